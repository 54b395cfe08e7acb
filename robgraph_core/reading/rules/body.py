"""Find a table's rows of measurements among its comments, labels and footers."""

import re
from typing import NamedTuple

import numpy as np

from ...data import vocabulary as vocab
from ...errors import InputError
from ...notes import Kind, Note
from ...support.types import Ints
from ...support.wording import count, listing
from ..layout import Layout
from ..numbers import MISSING
from .rows import HALF, Rows

_END_MARKER = re.compile(
    r"(?i)[#!^\[<]*/?(\w+[ _]end|end([ _]of)?([ _](table|data|matrix|file))?|end[A-Z]\w+|eof)[\]>]?"
)
_LIMIT = re.compile(r"(LOD|[UL]?LOQ)\b")
_LIMITS_WITHIN = 30
_MANY_FORMS = 10  # With names of more forms than this, any one word may be a name.


class Body(NamedTuple):
    rows: Ints
    label_rows: list[int]
    notes: list[Note]


def _before_end_marker(rows: Rows, span: Ints) -> tuple[Ints, list[Note]]:
    """A marker stands alone on its row, below some of the data."""
    below = span[np.cumsum(rows.data[span]) > 0]
    for row in below[~rows.data[below] & ~rows.blank[below]]:
        if _END_MARKER.fullmatch(rows.first_cells[row]) and not rows.grid.kinds[row, 1:].any():
            told = f"The table ends at {rows.describe([row])}. What follows was set aside."
            return span[span < row], [Note(told, Kind.SET_ASIDE)]
    return span, []


def find_body(rows: Rows, span: Ints, headings: list[int]) -> Body:
    span, notes = _before_end_marker(rows, span)
    grid, data = rows.grid, span[rows.data[span]]
    if not len(data):
        return Body(data, [], notes)
    keep = rows.data.copy()
    masks = {vocab.mask(rows.first_cells[row]) for row in data[:: len(data) // 500 + 1]}
    header_texts = [grid.cells.row(row) for row in headings]
    usual_width = np.median(rows.widths[data])
    label_rows, others = [], []
    limits = [row for row in data[:_LIMITS_WITHIN].tolist() if headings and _gives_limits(rows, row)]
    keep[_footnotes(rows, span, data, usual_width)] = False
    for row in span[~keep[span] & ~rows.blank[span]]:
        label = rows.first_cells[row]
        if rows.comment[row] or rows.data[row] or grid.cells.row(row) in header_texts:
            others.append(row)
        elif rows.texts[row] >= HALF * rows.numeric.sum() and rows.widths[row] >= usual_width:
            label_rows.append(int(row))
        else:  # It has no values. It is a row of the table if it says "missing", or is named like one.
            named_alike = vocab.mask(label) in masks or (len(masks) > _MANY_FORMS and label and " " not in label)
            keep[row] = rows.widths[row] >= usual_width and (
                ((grid.kinds[row, rows.numeric] == MISSING).any()) or (named_alike and not rows.texts[row])
            )
            others += [] if keep[row] else [row]
    # Nameless rows of numbers between two rows of headings describe the columns too.
    limits += [
        row for row in data[data < min(label_rows, default=0)][:_LIMITS_WITHIN].tolist() if not rows.first_cells[row]
    ]
    keep[limits] = False
    body, label_rows = span[keep[span]], sorted({*limits, *label_rows})
    if others:
        notes.append(Note(f"Set aside as comments, headings or footers: {rows.describe(others)}.", Kind.SET_ASIDE))
    if len(body) and (gaps := int(rows.blank[body[0] : body[-1]].sum())):
        notes.append(Note(f"Skipped {count(gaps, 'blank row')} inside the table.", Kind.LAYOUT))
    return Body(body, label_rows, notes)


def _gives_limits(rows: Rows, row: int) -> bool:
    """A row of detection limits, which is labelled beside its numbers and not where the samples are."""
    return not rows.first_cells[row] and any(_LIMIT.match(cell) for cell in rows.grid.cells.row(row)[:_LIMITS_WITHIN])


def _footnotes(rows: Rows, span: Ints, data: Ints, usual_width: float) -> Ints:
    """Lines after the table can hold a number or two. They follow a gap or prose, and are named otherwise."""
    full = data[rows.numbers[data] > HALF * rows.numeric.sum()]
    tail = span[span > full[-1]] if len(full) else span[:0]
    masks = {vocab.mask(rows.first_cells[row]) for row in full[:20]}
    for row in tail:
        label = rows.first_cells[row]
        if rows.blank[row] or (
            " " in label
            and vocab.mask(label) not in masks
            and not (rows.filled[row] and rows.widths[row] >= usual_width)
        ):
            return np.array(
                [later for later in tail[tail >= row] if vocab.mask(rows.first_cells[later]) not in masks], int
            )
    return span[:0]


def check_widths(rows: Rows, layout: Layout) -> list[Note]:
    """A row of the wrong length may have slipped sideways, which no reader can put right."""
    grid, widths = rows.grid, rows.widths[layout.body]
    if not grid.cells.separator:
        return []
    notes = []
    usual = int(np.bincount(widths).argmax())
    named = max((j + 1 for j, name in enumerate(layout.names) if name), default=0)
    expected = max(usual, named)
    wrong = grid.kinds[layout.body, expected:].any(axis=1)
    if grid.cells.separator == " ":
        wrong |= widths != expected
    elif layout.header is not None and usual > max(named, rows.widths[layout.header] + 1):
        wrong |= grid.kinds[layout.body, named:].any(axis=1)
        expected = named
    if wrong.any():
        row = layout.body[wrong.argmax()]
        raise InputError(
            f"Row {row + 1} ({rows.text(row)}) has {rows.widths[row]} cells where {expected} are expected. "
            "Put quotes round cells that contain the separator, write NA in empty ones, or set the separator."
        )
    if len(short := layout.body[widths < min(expected, named or expected)]):
        notes.append(
            Note(
                f"{count(len(short), 'row')} ended early, and the cells left out count as missing: "
                f"{listing((f'row {row + 1}' for row in short), 5)}. Check that the file is whole.",
                Kind.MISSING,
            )
        )
    return notes
