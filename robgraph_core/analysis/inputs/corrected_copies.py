"""Tell a corrected copy of a file from another file of the same name, or of the same samples and variables."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from ...data.layers import layers_of
from ...data.matching import are_unnamed
from ...data.table import OWN_NAME, Table
from ...errors import InputError
from .files import Given, Opened

_COMPARED = 200  # variables
_SAME_MEASURE = 0.7  # Counts and their normalised form agree better; RNA and protein, or copy number, far less.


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


def agreement(one: Given, table: Table) -> float:
    """The median rank correlation of the variables that both have, over the samples that both have; NaN if none."""
    if not one.opened.table_if_any(one.options):
        return np.nan
    ours, theirs = (
        part.data.loc[~part.data.index.duplicated()].rename(index=str) for part in (one.table_like(table), table)
    )
    samples, names = ours.index.intersection(theirs.index), ours.columns.intersection(theirs.columns)
    ours, theirs = (part.loc[samples, names[:: len(names) // _COMPARED + 1]].rank() for part in (ours, theirs))
    varying = (ours.nunique() > 1) & (theirs.nunique() > 1)
    return float(ours.loc[:, varying].corrwith(theirs.loc[:, varying]).median())


def measures_something_else(one: Given, table: Table) -> bool:
    """Of a table with the same samples and variables, as copy number does beside expression."""
    return agreement(one, table) < _SAME_MEASURE


def corrected_layer(one: Given, table: Table) -> str | None:
    """The layer of ``table`` that the file is another version of: "" if the table has no layers, and None for none."""
    if not (labels := _labels(one)) or not one.opened.table_if_any(one.options):
        return None
    for name, part in layers_of(table).items():
        own = [set(map(str, part.data.index)), set(part.annotations.get(OWN_NAME, part.names))]
        same_names = any(all(map(_mostly_shared, labels, way)) for way in (own, own[::-1]))
        if same_names and (name == one.opened.stem or not measures_something_else(one, _under_own_names(part))):
            return name
    return None


def _under_own_names(part: Table) -> Table:
    return Table(part.data.set_axis(list(part.annotations.get(OWN_NAME, part.names)), axis=1))


def has_most_samples_of(one: Given, table: Table) -> bool:
    ours, theirs = (list(map(str, part.data.index)) for part in (one.table_like(table), table))
    return not are_unnamed(ours) and _mostly_shared(set(ours), set(theirs)) and not measures_something_else(one, table)


def _labels(one: Given) -> list[set[str]]:
    if table := one.opened.table_if_any(one.options):
        return [set(map(str, axis)) for axis in table.data.axes]
    try:
        texts = one.opened.texts([])
    except InputError:
        return []
    return [] if one.opened.lists_sets else [set(texts.iloc[:, 0]), set(texts.columns[1:])]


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
