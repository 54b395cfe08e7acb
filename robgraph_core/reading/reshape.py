"""Tables that are not yet samples × variables: one value a row, or one file a sample."""

import re
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from ..errors import InputError
from ..notes import Kind, Note
from ..support.limits import require_cells
from ..support.wording import listing
from ..tables import vocabulary as vocab
from ..tables.table import Reading, Table
from .assemble import split_columns
from .formats import PRICE_FIELDS
from .numbers import TEXT, Grid
from .options import ReadOptions
from .orientation import find_orientation
from .structure import Frame

_VALUE = re.compile(
    r"\b(value|npx|intensity|counts?|expression|abundance|tpm|fpkm|area|concentration|ct|cq|close|price|return)\b"
)
_STAR_COLUMNS = ("unstranded", "stranded_first", "stranded_second")


def price_column(names: list[str]) -> int | None:
    """The closing price, if these are the headings of one security's open, high, low and close."""
    fields = [PRICE_FIELDS.get(vocab.words(name)) for name in names[:20]]
    if not {"Open", "High", "Low", "Close"} <= set(fields):
        return None
    return fields.index("Adj Close" if "Adj Close" in fields else "Close")


def pivot_long(grid: Grid, frame: Frame, options: ReadOptions, notes: list[Note]) -> Table | None:
    """Spread a table with a row for each pair of sample and variable; None if this is no such table."""
    if len(frame.names) > 25 or frame.value_columns is not None:
        return None
    measured, side, _ = split_columns(grid, frame, ReadOptions())
    headings = [vocab.words(name) for name in frame.names]
    value = int(measured[0]) if len(measured) == 1 else price_column(frame.names)
    if value is None:  # With several numeric columns, it takes headings that name the samples and variables.
        side = [
            j
            for j in side
            if vocab.SAMPLE_HEADING.fullmatch(headings[j]) or vocab.VARIABLE_HEADING.fullmatch(headings[j])
        ]
        named = any(vocab.VARIABLE_HEADING.fullmatch(headings[j]) for j in side)
        value = next((int(j) for j in measured if named and _VALUE.search(headings[j])), None)
    if value is None:
        return None
    parts = [frame.names[j] for j in measured] if len(measured) > 1 else []
    if options.sheet in parts:
        value = int(measured[parts.index(str(options.sheet))])
    keys = {j: pd.factorize(np.array(grid.cells.column(j, frame.body), object)) for j in side}
    repeated = [j for j, (_, levels) in keys.items() if 2 <= len(levels) <= len(frame.body) / 2]
    for first, second in ((a, b) for a in repeated for b in repeated if a < b):
        (rows, row_names), (columns, column_names) = keys[first], keys[second]
        size = len(row_names) * len(column_names)
        if len(np.unique(rows * len(column_names) + columns)) < len(rows) or len(rows) < 0.3 * size:
            continue
        require_cells(len(row_names), len(column_names))
        values = np.full((len(row_names), len(column_names)), np.nan)
        values[rows, columns] = grid.values[frame.body, value]
        unusable = (grid.kinds[frame.body, value] == TEXT) | np.isinf(values[rows, columns])
        values[np.isinf(values)] = np.nan
        place = options.variables
        if place == "auto":
            second_is_variable = vocab.VARIABLE_HEADING.fullmatch(headings[second])
            corner = "sample" if second_is_variable else frame.names[first]
            place = find_orientation(corner, list(row_names), list(column_names), [], values)[0]
        data = pd.DataFrame(values, index=row_names, columns=column_names)
        variable, sample = (first, second) if place == "rows" else (second, first)
        notes.insert(
            0,
            Note(
                f"The file has one value a row. It was spread out with variables from “{frame.names[variable]}”, "
                f"samples from “{frame.names[sample]}” and values from “{frame.names[value]}”.",
                Kind.NAMES,
            ),
        )
        if parts:
            frame.parts, frame.part = parts, frame.names[value]
        if unusable.any():
            notes.append(
                Note(f"Text or infinity counts as missing in rows {listing(frame.body[unusable] + 1)}.", Kind.MISSING)
            )
        return Table(data.T if place == "rows" else data, notes, reading=Reading(place))
    return None


def single_series(table: Table) -> tuple[pd.Series, str] | None:
    """If a file holds one sample's counts or one security's prices: those, and which it is."""
    data = table.data
    if (close := price_column(table.names)) is not None:
        return data.iloc[:, close], "security"
    in_rows = table.reading is not None and table.reading.variables == "rows"
    star = "N_unmapped" in (table.reading.numeric_set_aside if table.reading else ())
    if in_rows and (len(data) == 1 or _STAR_COLUMNS[0] in data.index or (star and _are_strands(data))):
        return data.iloc[0], "sample"
    return (data.iloc[:, 0], "sample") if data.shape[1] == 1 else None


def _are_strands(data: pd.DataFrame) -> bool:
    """STAR writes three unnamed counts of one sample: unstranded, forward and reverse."""
    return list(data.index) == ["V1", "V2", "V3"]


def join_files(series: dict[str, pd.Series], kind: str, variables: str) -> Table:
    names = [PurePosixPath(name).stem for name in series]
    if len(set(names)) < len(names):
        names = list(series)
    if repeated := [name for name, one in series.items() if one.index.has_duplicates]:
        raise InputError(f"Row names are repeated in {listing(repeated)}, so the files cannot be joined. Mend them.")
    joined = pd.concat(dict(zip(names, series.values(), strict=True)), axis=1, sort=kind == "security")
    place = variables if variables != "auto" else "rows" if kind == "sample" else "columns"
    taken = "closing price, adjusted if there is one" if kind == "security" else "first column of numbers"
    note = f"The archive's {len(series)} files were joined, one {kind} each, by the {taken}."
    return Table(joined.T if place == "rows" else joined, [Note(note, Kind.LAYOUT)], reading=Reading(place))
