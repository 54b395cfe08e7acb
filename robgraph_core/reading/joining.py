"""Join an archive that has one file for each sample or security."""

import re
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..notes import Kind, Note
from ..support.limits import require_cells
from ..support.wording import listing
from ..tables import vocabulary as vocab
from ..tables.dates import parse_dates
from ..tables.table import Reading, Table
from .containers.sheet import Sheet
from .rules.securities import closing_price

# Of a quantifier's columns, the most useful first.
_COUNTS = ("num reads", "est counts", "expected count", "unstranded", "new est reads", "counts?", "tpm", "fpkm")
_OF_ONE_SAMPLE = re.compile(
    rf"{'|'.join(_COUNTS)}|(eff(ective)? )?length|iso pct|coverage|stranded (first|second)|(tpm|fpkm|"
    rf"fpkm uq) unstranded|"
    r"(kraken assigned|added) reads|fraction total reads"
)
_STAR_TOTAL = "N_unmapped"


class Series(NamedTuple):
    values: pd.Series
    kind: str
    """Either "sample" or "security"."""


def single_series(table: Table) -> Series | None:
    """If a file holds one sample's counts or one security's prices: those."""
    data = table.data
    if (close := closing_price(data)) is not None:
        return Series(data.iloc[:, close], "security")
    assert table.reading
    in_rows = table.reading.variables == "rows"
    measures = data if in_rows else data.T
    if len(measures) == 1:
        return Series(measures.iloc[0], "sample" if in_rows or parse_dates(data.index) is None else "security")
    if len(measures) > len(_COUNTS):
        return None
    # STAR writes three unnamed counts of one sample: unstranded, forward and reverse.
    if _STAR_TOTAL in table.reading.numeric_set_aside and list(measures.index) == ["V1", "V2", "V3"]:
        return Series(measures.iloc[0], "sample")
    headings = [vocab.words(name) for name in measures.index]
    best = next((place for kind in _COUNTS for place, name in enumerate(headings) if re.fullmatch(kind, name)), None)
    return (
        Series(measures.iloc[best], "sample")
        if best is not None and all(map(_OF_ONE_SAMPLE.fullmatch, headings))
        else None
    )


def join_files(sheets: list[Sheet], kind: str, variables: str, read: Callable[[Sheet], Table]) -> Table | None:
    """None if fewer than two of the sheets hold a series of that kind."""
    series, skipped, notes = {}, [], []
    for sheet in sheets:
        try:
            table = read(sheet)
        except InputError:
            skipped.append(sheet.name)
            continue
        if (single := single_series(table)) and single.kind == kind:
            series[sheet.name] = single.values
            told = [note for note in table.notes if note.kind is not Kind.ORIENTATION]
            notes += [
                note.prefixed(f"{sheet.name}: ") for note in told if len(series) == 1 or note.kind is Kind.MISSING
            ]
        else:
            skipped.append(sheet.name)
    if len(series) < 2:
        return None
    if repeated := [name for name, one in series.items() if one.index.has_duplicates]:
        raise InputError(f"Row names are repeated in {listing(repeated)}, so the files cannot be joined. Mend them.")
    require_cells(len(set().union(*(one.index for one in series.values()))), len(series))
    joined = pd.concat(dict(zip(_short_names(list(series)), series.values(), strict=True)), axis=1, sort=False)
    if kind == "security":
        dates = parse_dates(joined.index)
        joined = joined.sort_index() if dates is None else joined.iloc[np.argsort(dates, kind="stable")]
    place = variables if variables != "auto" else "rows" if kind == "sample" else "columns"
    taken = listing(dict.fromkeys(f"“{one.name}”" for one in series.values()), 3)
    notes.insert(0, Note(f"The {len(series)} files were joined, one {kind} each, by the column {taken}.", Kind.LAYOUT))
    if skipped:
        notes.append(Note(f"Files of another kind were left out: {listing(skipped)}.", Kind.SET_ASIDE))
    return Table(joined.T if place == "rows" else joined, notes, reading=Reading(place))


def _short_names(names: list[str]) -> list[str]:
    """The files' own names or, where all are called quant.sf, their folders'."""
    paths = [PurePosixPath(name) for name in names]
    choices = [path.stem for path in paths], [path.parent.name for path in paths]
    return next((short for short in choices if len(set(short)) == len(short)), names)
