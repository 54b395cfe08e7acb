"""Which of another table's variables are this one's, whatever their order and their kind of identifier."""

import re
from collections.abc import Sequence

import numpy as np

from ..support.types import Floats, Ints
from .matching import are_unnamed
from .spellings import loose
from .table import Table
from .variable_names import matcher_of

_BY_CHANCE = 0.05  # Two lists of numbers, or of short words, can share this many names and mean nothing by them.


def identifiers_of(table: Table) -> list[list[str]]:
    return matcher_of(table).identifiers()


def probe_levels(values: Floats) -> Floats:
    """Each column's upper quartile, which is low for a probe that sees nothing. Bad cells do not move it far."""
    places = np.maximum(np.count_nonzero(~np.isnan(values), axis=0) - 1, 0) * 3 // 4
    return np.nan_to_num(np.sort(values, axis=0)[places, np.arange(values.shape[1])], nan=-np.inf)


def best_first(table: Table) -> tuple[Ints, list[list[str]]]:
    """The variables in order of `probe_levels`, and their identifiers in that order. Rows of one name were numbered
    as they came in the file, and are numbered afresh."""
    values, known = table.data.to_numpy(float), set(table.names)
    order = np.lexsort((np.array(table.names), -np.nansum(values, axis=0), -probe_levels(values)))
    lists, seen = [[texts[j] for j in order] for texts in identifiers_of(table)], dict[str, int]()
    for place, name in enumerate(lists[0]):
        if (plain := re.sub(r" \(\d+\)$", "", name)) in known:
            seen[plain] = seen.get(plain, 0) + 1
            lists[0][place] = plain if seen[plain] == 1 else f"{plain} ({seen[plain]})"
    return order, lists


def match_variables(ours: Sequence[list[str]], theirs: Sequence[list[str]]) -> Ints:
    """For each of our variables, its place among theirs, or −1. Each side has lists of identifiers, its names first.

    Exact names win; then each two lists match what is left, despite case, punctuation and versions. No variable is
    matched twice, so several probes of a gene pair off in their order.
    """
    exact = {name: place for place, name in enumerate(theirs[0])}
    places = np.array([exact.get(name, -1) for name in ours[0]], np.int64)
    if (places >= 0).all():
        return places
    numbered = are_unnamed(ours[0]) or are_unnamed(theirs[0])
    their_keys = [list(map(loose, texts)) for texts in theirs[numbered:]]
    for keys in (list(map(loose, texts)) for texts in ours[numbered:]):
        for others in their_keys:
            shared = (set(keys) & set(others)) - {""}
            if len(shared) <= _BY_CHANCE * min(len(keys), len(others)):
                continue
            free: dict[str, list[int]] = {}
            for place in np.setdiff1d(np.arange(len(others)), places).tolist():
                free.setdefault(others[place], []).append(place)
            for j in np.flatnonzero(places < 0):
                if keys[j] in shared and free.get(keys[j]):
                    places[j] = free[keys[j]].pop(0)
    return places
