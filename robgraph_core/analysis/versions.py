"""Tell a corrected copy of a file from another file of the same name."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import PurePath

from ..errors import InputError
from .files import Given, Opened


def is_version_of(new: Given, old: Given) -> bool:
    """Whether most of their rows and of their columns have the same names."""
    if new.opened is old.opened or new.opened.digest == old.opened.digest:
        return True
    if new.opened.is_saved or old.opened.is_saved:
        return False
    ours, theirs = _labels(new), _labels(old)
    if not ours or not theirs:
        return not ours and not theirs and new.name == old.name
    return any(all(map(_mostly_shared, ours, way)) for way in (theirs, theirs[::-1]))


def _labels(one: Given) -> list[set[str]]:
    if table := one.opened.table_if_any(one.options):
        return [set(map(str, axis)) for axis in table.data.axes]
    try:
        texts = one.opened.texts([])
    except InputError:
        return []
    return [] if ".gm" in one.name.lower() else [set(texts.iloc[:, 0]), set(texts.columns[1:])]


def _mostly_shared(ours: set[str], theirs: set[str]) -> bool:
    return 2 * len(ours & theirs) > min(len(ours), len(theirs)) or ours == theirs


def with_distinct_names(files: Sequence[Given], new: Collection[Opened]) -> list[Given]:
    """A second data.csv, from another folder, becomes data (2).csv."""
    taken, found = {one.name for one in files if one.opened not in new}, []
    for one in files:
        name, number = one.name, 1
        while one.opened in new and name in taken:
            number += 1
            name = f"{one.opened.stem} ({number}){PurePath(one.name).name.removeprefix(one.opened.stem)}"
        taken.add(name)
        opened = one.opened if name == one.name else replace(one.opened, file=replace(one.opened.file, name=name))
        found.append(replace(one, opened=opened) if name != one.name else one)
    return found
