"""Match the names of samples between files, which seldom write them alike."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..support.types import Ints
from . import vocabulary as vocab
from .spellings import loose

_FILE_ENDING = re.compile(
    r"(?i)(\.(sorted|bam|sam|cel|raw|mzml|mzxml|fastq|fq|gz|rcc|txt|d|wiff2?|cdf|fcs))*( peak (area|height))?$"
)
_FOLDER_OR_X = re.compile(r"^.*[/\\](?=.*\.\w+$)|^X(?=\d)")
_BARCODE = re.compile(r"tcga-\w\w-\w{4}")
_BREAK = re.compile(r"-|(?<=\d)(?=aligned)")  # STAR adds its suffix with no mark before it.
_DAY = re.compile(r"((19|20)?\d\d[01]\d[0-3]\d|(19|20)\d\d-\d\d-\d\d)-")
_VIAL = re.compile(r"(?<=^tcga-\w\w-\w{4}-\d\d)(?=[a-z])")


def places_in(labels: Sequence[str], wanted: Sequence[str], by_patient: bool = False) -> Ints:
    """For each wanted name, its place among the labels, or −1.

    An exact name wins. Then come names that differ in case, punctuation or a file's ending, and last those of
    which one begins the other, as barcodes and names with a pipeline's suffix do, or ends it, as after a date.
    Such a match counts only if it is the only one, from both sides. With ``by_patient``, a patient's barcode may stand
    for several samples.
    """
    exact = {label: place for place, label in enumerate(labels)}
    places = np.array([exact.get(name, -1) for name in wanted], np.int64)
    if (places >= 0).all():
        return places
    theirs, ours = [_bare(label) for label in labels], [_bare(name) for name in wanted]
    their_counts, our_counts = Counter(theirs), Counter(ours)
    near = {key: place for place, key in enumerate(theirs) if their_counts[key] == 1 == our_counts[key]}
    places = np.where(places < 0, [near.get(key, -1) for key in ours], places)
    if (places >= 0).all():
        return places
    found = _beginnings(ours, theirs) + [(i, place, rest) for place, i, rest in _beginnings(theirs, ours)]
    rows, names = Counter(place for _, place, _ in found), Counter(i for i, _, _ in found)
    found = [
        (i, place, rest)
        for i, place, rest in found
        if places[i] < 0 and names[i] == 1
        if (rows[place] == 1 and theirs[place] not in our_counts and their_counts[theirs[place]] == 1)
        or (by_patient and _BARCODE.fullmatch(theirs[place]))
    ]
    # A suffix is words that most of the names share. "1" does not begin "1-2".
    suffixes = Counter(vocab.mask(rest) for _, _, rest in found)
    for i, place, rest in found:
        if _BARCODE.match(ours[i]) or (
            re.search("[a-z]", rest) and 2 * suffixes[vocab.mask(rest)] >= max(len(found), 4)
        ):
            places[i] = place
    files = any(re.search(r"[/\\]", name) or _FILE_ENDING.sub("", name) != name for name in (*labels, *wanted))
    return _with_prefixed(places, ours, theirs, files)


def _with_prefixed(places: Ints, ours: list[str], theirs: list[str], files: bool) -> Ints:
    """A prefix is a date or, of ``files``, what most names start with. In other names it may tell cohorts apart."""
    if (places >= 0).all():
        return places
    found = _endings(ours, theirs) + [(i, place, start) for place, i, start in _endings(theirs, ours)]
    rows, names = Counter(place for _, place, _ in found), Counter(i for i, _, _ in found)
    prefixes, taken = Counter(vocab.mask(start) for _, _, start in found), set(places.tolist())
    for i, place, start in found:
        worded = re.search("[a-z]", min(ours[i], theirs[place], key=len))
        shared = 2 * prefixes[vocab.mask(start)] > max(min(len(ours), len(theirs)), 3)
        free = places[i] < 0 and place not in taken and rows[place] == 1 == names[i]
        if free and (_DAY.match(start) or (files and worded and shared)):
            places[i] = place
    return places


def _endings(longer: Sequence[str], shorter: Sequence[str]) -> list[tuple[int, int, str]]:
    """Places in both lists, and the prefix, for the longest of the shorter that ends each of the longer."""
    known: dict[str, list[int]] = {}
    for place, key in enumerate(shorter):
        known.setdefault(key, []).append(place)
    found = []
    for i, key in enumerate(longer):
        starts = (mark.end() for mark in re.finditer(r"[-\\]", key) if key[mark.end() :] in known)
        if key not in known and (start := next(starts, 0)):
            found += [(i, place, key[:start]) for place in known[key[start:]]]
    return found


def are_unnamed(names: Sequence[str]) -> bool:
    """Whether they are only the rows' numbers."""
    return list(names) in ([str(i + first) for i in range(len(names))] for first in (0, 1))


def _bare(name: str) -> str:
    return _VIAL.sub("-", loose(_FILE_ENDING.sub("", _FOLDER_OR_X.sub("", name))))


def _beginnings(longer: Sequence[str], shorter: Sequence[str]) -> list[tuple[int, int, str]]:
    """Places in both lists, and what is left over, wherever one of the shorter begins one of the longer."""
    known: dict[str, list[int]] = {}
    for place, key in enumerate(shorter):
        known.setdefault(key, []).append(place)
    return [
        (i, place, key[mark.start() :])
        for i, key in enumerate(longer)
        for mark in _BREAK.finditer(key)
        for place in known.get(key[: mark.start()], ())
    ]
