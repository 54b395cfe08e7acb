"""Cut the measurements out of a framed grid, name them, and say what was left aside."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..notes import Kind, Note
from ..support.types import Floats, Ints
from ..support.wording import count, listing
from ..tables import vocabulary as vocab
from ..tables.table import Reading, Table
from . import roles
from .cells import cell_name
from .numbers import MISSING, NUMBER, TEXT, Grid
from .options import ReadOptions
from .orientation import find_orientation
from .structure import Frame

_USUAL_CODES = (-999.0, -9999.0, -99999.0, -999.9, -99.99)


@dataclass(frozen=True)
class _Axis:
    """The grid rows or columns that hold measurements, and their names."""

    places: Ints
    names: list[str]

    def without(self, dropped: dict[int, str]) -> "_Axis":
        kept = [j for j in range(len(self.names)) if j not in dropped]
        return _Axis(self.places[kept], [self.names[j] for j in kept])


def assemble(grid: Grid, frame: Frame, options: ReadOptions, notes: list[Note]) -> Table:
    columns, side, label = split_columns(grid, frame, options)
    if not len(columns):
        raise InputError(
            "No column holds measurements, only names or labels. Check the separator and the decimal mark."
        )
    row_names = _row_names(grid, frame, label, side, notes)
    headings = [frame.names[j] or f"V{place + 1}" for place, j in enumerate(columns)]
    rows, across = _Axis(frame.body, row_names or []), _Axis(columns, headings)
    values = _cut(grid.values, frame.body, columns)
    if options.variables != "auto":
        place, reason, guessed = options.variables, "that was asked for", False
    else:
        named_rows = [grid.cells.row(row)[0] for row in frame.label_rows[:1]] + rows.names if row_names else None
        place, reason, guessed = (
            (*frame.orientation, False)
            if frame.orientation
            else find_orientation(
                frame.names[label] if label is not None else "",
                named_rows,
                headings if frame.header is not None else None,
                [frame.names[j] for j in side],
                values,
            )
        )
    in_rows = place == "rows"
    if not row_names:
        rows = _Axis(frame.body, [f"{'V' if in_rows else ''}{i + 1}" for i in range(len(frame.body))])
    variables, samples = (rows, across) if in_rows else (across, rows)

    not_variables: dict[int, str] = {}
    not_samples: dict[int, str] = {}
    if frame.value_columns is None:
        by_variable = values if in_rows else values.T
        not_variables = roles.find_non_variables(variables.names, by_variable)
        not_samples = roles.find_non_samples(samples.names, by_variable.T, in_rows)
    elif in_rows:
        totals = [j for j, name in enumerate(variables.names) if vocab.COUNTER_SUMMARY.fullmatch(name)]
        not_variables = dict.fromkeys(totals, "the counting program's totals")
    set_aside = [frame.names[j] for j in side if frame.names[j] and _is_numeric(grid, frame.body, j)]
    for axis, found in ((variables, not_variables), (samples, not_samples)):
        for j in [j for j in found if axis.names[j] in options.keep]:
            del found[j]
        for role in dict.fromkeys(found.values()):
            names = [axis.names[j] for j in found if found[j] == role]
            notes.append(Note(f"Set aside as {role}: {listing(names, 12)}.", Kind.SET_ASIDE))
            set_aside += names
    _note_sides(grid, frame, [j for j in side if j != label], notes)
    describing = [int(samples.places[i]) for i in not_samples]
    variables, samples = variables.without(not_variables), samples.without(not_samples)
    rows, across = (variables, samples) if in_rows else (samples, variables)
    if not_variables or not_samples:
        values = _cut(grid.values, rows.places, across.places)
    _note_gaps(grid, rows, across, values, notes)
    _blank_codes(values, options.missing_codes, frame.missing_codes, notes)
    if in_rows and (odd := roles.unlike_the_rest(values.T, range(len(samples.names)))).any():
        notes.append(
            Note(
                f"The values of {listing(np.array(samples.names)[odd])} lie far from those of the other samples. "
                "Exclude any that is not a sample.",
                Kind.NAMES,
            )
        )
    notes.insert(0, Note(f"Variables are in {place}, because {reason}{' (a guess)' * guessed}.", Kind.ORIENTATION))

    if in_rows:
        fields = sorted({*side, *describing} - {label})
        about = {frame.names[j] or f"column {j + 1}": grid.cells.column(j, rows.places) for j in fields}
    else:
        texts = {row: grid.cells.row(row) + [""] * len(frame.names) for row in frame.label_rows + describing}
        about = {
            (row_texts[label] if label is not None else "") or f"row {row + 1}": [row_texts[j] for j in across.places]
            for row, row_texts in texts.items()
        }
    data = pd.DataFrame(values.T if in_rows else values, index=samples.names, columns=variables.names, copy=False)
    reading = Reading(place, guessed, numeric_set_aside=tuple(set_aside) if frame.value_columns is None else ())
    return Table(data, notes, pd.DataFrame(about, index=variables.names), reading)


def _cut(matrix: Floats, rows: Ints, columns: Ints) -> Floats:
    """A view where the places are consecutive, as they usually are."""

    def compact(places: Ints) -> slice | Ints:
        return slice(places[0], places[-1] + 1) if len(places) and places[-1] - places[0] == len(places) - 1 else places

    return matrix[:, compact(columns)][compact(rows)]


def _is_numeric(grid: Grid, body: Ints, column: int) -> bool:
    kinds = grid.kinds[body, column]
    return bool((kinds == NUMBER).sum() > (kinds == TEXT).sum())


def split_columns(grid: Grid, frame: Frame, options: ReadOptions) -> tuple[Ints, list[int], int | None]:
    """The columns of measurements, the other columns that hold anything, and the one that names the rows."""
    kinds = grid.kinds[frame.body]
    numbers, texts = np.count_nonzero(kinds == NUMBER, axis=0), np.count_nonzero(kinds == TEXT, axis=0)
    filled, named = kinds.any(axis=0), np.array([bool(name) for name in frame.names])
    label = frame.label_column
    if options.label_column is not None:
        if options.label_column > len(named):
            raise InputError(f"The table has no column {options.label_column} to take row names from. Choose another.")
        label = options.label_column - 1 if options.label_column else None
    if frame.value_columns is not None:
        measured = np.isin(np.arange(len(named)), frame.value_columns)
        side = np.flatnonzero(filled & ~measured & ((texts > numbers) | (not frame.parts))).tolist()
    else:
        measured = (numbers > texts) | ((texts == 0) & (named | filled))
        measured |= np.array([name in options.keep for name in frame.names]) & (numbers > 0)
        leading = True
        for j in np.flatnonzero(filled)[:30]:
            if measured[j] and numbers[j] and frame.names[j] not in options.keep:
                name, values = frame.names[j], grid.values[frame.body, j]
                measured[j] = not roles.labelling_role(name, values, leading)
                if j == filled.argmax() and measured[j]:
                    headless = frame.header is not None and not name
                    measured[j] = not (headless or roles.are_row_names(values, grid.values[frame.body, j + 1 : j + 9]))
            leading &= not measured[j]
        side = np.flatnonzero(filled & ~measured).tolist()
    if label is None and options.label_column is None:
        label = _best_label(grid, frame, side, int(measured.argmax()))
    if label is not None:
        measured[label] = False
    return np.flatnonzero(measured), side, label


def _best_label(grid: Grid, frame: Frame, side: list[int], first_measured: int) -> int | None:
    """The first column of mostly distinct names. A plain row count gives way to real names."""
    rows = frame.body[:2000]
    distinct = [j for j in side[:20] if 2 * len(set(grid.cells.column(j, rows))) > len(rows)]
    distinct = [j for j in distinct if j < first_measured or not _is_numeric(grid, rows, j)]
    named = [j for j in distinct if not roles.is_counter(grid.values[rows, j], least=2)]
    headed = [j for j in side[:1] if vocab.VARIABLE_HEADING.fullmatch(vocab.words(frame.names[j]))]
    return next(iter(named + distinct + headed), None)


def _row_names(grid: Grid, frame: Frame, label: int | None, side: list[int], notes: list[Note]) -> list[str] | None:
    if label is None:
        return None
    names = grid.cells.column(label, frame.body)
    if label or _is_numeric(grid, frame.body, label):
        notes.append(
            Note(
                f"Rows are named by column {label + 1}" + (f" ({frame.names[label]})." if frame.names[label] else "."),
                Kind.NAMES,
            )
        )
    if nameless := [i for i, name in enumerate(names) if not name]:
        spare = next((j for j in side if j != label and vocab.IDENTIFIER.fullmatch(vocab.words(frame.names[j]))), label)
        for i, name in zip(nameless, grid.cells.column(spare, frame.body[nameless]), strict=True):
            names[i] = name or f"row {frame.body[i] + 1}"
        notes.append(
            Note(
                f"{count(len(nameless), 'row')} without a name got one: {listing(names[i] for i in nameless)}.",
                Kind.NAMES,
            )
        )
    return names


def _note_sides(grid: Grid, frame: Frame, side: list[int], notes: list[Note]) -> None:
    if side:
        names = [frame.names[j] or f"column {j + 1}" for j in side]
        notes.append(
            Note(
                f"Set aside {count(len(side), 'column')} of text, labels or identifiers: {listing(names, 12)}.",
                Kind.SET_ASIDE,
            )
        )
    if with_units := [
        frame.names[j] for j in side[:200] if vocab.share(vocab.QUANTITY, grid.cells.column(j, frame.body[:50])) > 0.8
    ]:
        notes.append(
            Note(
                f"Numbers with a unit in each cell count as text. To use {listing(with_units)}, move the unit to the "
                "heading.",
                Kind.LAYOUT,
            )
        )
    if frame.label_rows:
        names = [grid.cells.row(row)[0] or f"row {row + 1}" for row in frame.label_rows]
        notes.append(Note(f"Set aside {count(len(names), 'row')} of labels: {listing(names)}.", Kind.SET_ASIDE))


def _note_gaps(grid: Grid, rows: _Axis, columns: _Axis, values: Floats, notes: list[Note]) -> None:
    """Make stray text and infinities missing, and name the cells."""
    if np.isfinite(values).all():
        return

    def text(i: int, j: int) -> str:
        return grid.cells.column(columns.places[j], rows.places[i : i + 1])[0]

    def named(found: Ints) -> str:
        shown = "; ".join(
            f"“{text(i, j)[:30]}” at {cell_name(rows.places[i], columns.places[j])} ({rows.names[i]}, "
            f"{columns.names[j]})"
            for i, j in found[:4]
        )
        return shown + (f"; and {len(found) - 4:,} more" if len(found) > 4 else "")

    kinds = _cut(grid.kinds, rows.places, columns.places)  # type: ignore[arg-type]
    if len(stray := np.argwhere(kinds == TEXT)):
        notes.append(Note(f"Text among the numbers counts as missing: {named(stray)}.", Kind.MISSING))
    if len(infinite := np.argwhere(np.isinf(values))):
        notes.append(Note(f"Infinite values count as missing: {named(infinite)}.", Kind.MISSING))
        values[np.isinf(values)] = np.nan
    if len(spelled := np.argwhere(kinds == MISSING)):
        places = grid.cells.starts[rows.places[spelled[:, 0]]] + columns.places[spelled[:, 1]]
        spellings = grid.cells.texts.take(places).unique().to_pylist()
        notes.append(
            Note(f"Read as missing: {count(len(spelled), 'cell')} written as {listing(spellings, 6)}.", Kind.MISSING)
        )
        if limits := [spelling for spelling in spellings if spelling[0] in "<>≤≥"]:
            where = spelled[np.isin(grid.cells.texts.take(places).to_numpy(zero_copy_only=False), limits)]
            notes.append(Note(f"Values beyond a detection limit are among them: {named(where)}.", Kind.MISSING))


def _blank_codes(
    values: Floats, asked: tuple[float, ...] | None, declared: tuple[float, ...], notes: list[Note]
) -> None:
    """Numbers that stand for a missing value. The usual ones count only if nothing else is near them."""
    codes = declared if asked is None else asked
    if asked is None and not declared and np.fmin.reduce(values, axis=None, initial=0) in _USUAL_CODES:
        present = [code for code in _USUAL_CODES if (values == code).any()]
        others = values[(values < 0) & ~np.isin(values, present)]
        codes = tuple(code for code in present if others.min(initial=0) > code / 3)
    for code, number in Counter(values[np.isin(values, codes)].tolist() if codes else []).items():
        values[values == code] = np.nan
        notes.append(
            Note(f"Read as missing: {count(number, 'cell')} of {code:g}, which is a code for no value.", Kind.MISSING)
        )
