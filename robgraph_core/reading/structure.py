"""Find the table among a file's rows: titles, comments, header rows, body and footers."""

from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError
from ..notes import Kind, Note
from ..support.types import Bools, Ints
from ..support.wording import count, listing
from ..tables import vocabulary as vocab
from .numbers import EMPTY, MISSING, NUMBER, TEXT, Grid


@dataclass
class Frame:
    """Where a table lies in a grid. The recognisers of special formats fill in more of it."""

    names: list[str]
    """A heading for each column of the grid; empty where there is none."""
    body: Ints
    header: int | None = None
    label_rows: list[int] = field(default_factory=list)
    """Rows of text that describe the columns."""
    label_column: int | None = None
    value_columns: Ints | None = None
    orientation: tuple[str, str] | None = None
    """Where the variables are, and how that is known."""
    missing_codes: tuple[float, ...] = ()
    parts: list[str] = field(default_factory=list)
    part: str | None = None


class Rows:
    """What each row looks like, judged on the columns that hold mostly numbers."""

    def __init__(self, grid: Grid) -> None:
        self.grid, kinds = grid, grid.kinds
        self.first_cells = grid.cells.column(0, np.arange(len(kinds)))
        self.widths = np.diff(grid.cells.starts)
        self.blank: Bools = kinds.max(axis=1) == EMPTY
        self.comment = np.array([cell.startswith(("#", "!", "//")) for cell in self.first_cells], bool)
        number, text = kinds == NUMBER, kinds == TEXT
        has_numbers = number.any(axis=1)
        self.numeric = number[has_numbers].sum(axis=0) > text[has_numbers].sum(axis=0)
        if self.numeric[1:].any() and self.numeric.sum() > 2:
            self.numeric[0] = False  # It may be numbered labels, with titles and footnotes among them.
        self.numbers = np.count_nonzero(number & self.numeric, axis=1)
        self.texts = np.count_nonzero(text & self.numeric, axis=1)
        self.filled = np.count_nonzero((kinds != EMPTY) & self.numeric, axis=1)
        self.data = (self.numbers > 0) & (self.numbers >= self.texts)
        self.comment &= ~self.data | (self.filled < self.numeric.sum()) & (kinds[:, 0] == TEXT)
        self.data &= ~self.comment

    def text(self, row: int) -> str:
        line = " ".join(filter(None, self.grid.cells.row(row)))
        return line if len(line) <= 50 else line[:49] + "…"

    def describe(self, rows: Ints | list[int]) -> str:
        shown = ", ".join(f"row {row + 1} ({self.text(row)})" for row in rows[:3])
        return shown + (f" and {len(rows) - 3:,} more" if len(rows) > 3 else "")


def find_frame(grid: Grid, header: int | None, part: str | None, notes: list[Note]) -> Frame:
    rows = Rows(grid)
    if not rows.data.any():
        raise InputError(
            "The file holds no table of numbers. It needs a row or column for each variable, with numbers "
            "in it. If it lists groups, give it as the groups; if it has numbers, set the separator."
        )
    if header is not None and header >= len(rows.data):
        raise InputError(f"The header cannot be row {header}: no row follows it. Choose an earlier row.")
    spans = _spans(rows, header - 1 if header else 0)
    parts = [_title(rows, start, number) for number, (start, _) in enumerate(spans, 1)] if spans[1:] else []
    chosen = parts.index(part) if part in parts else 0
    start, stop = spans[chosen]
    frame = _frame(rows, start, stop, header if chosen == 0 else None, notes)
    if parts:
        frame.parts, frame.part = parts, parts[chosen]
        notes.append(
            Note(
                f"The file holds {len(parts)} tables, and {parts[chosen]} was read. Any can be chosen as the sheet.",
                Kind.LAYOUT,
            )
        )
    return frame


def _spans(rows: Rows, first: int) -> list[tuple[int, int]]:
    """Several tables in one file: a new one has a blank row, then a title or new headings, then data."""
    heading = (rows.texts > rows.numbers) & (rows.texts >= 0.5 * rows.numeric.sum()) & ~rows.comment
    heading[: first + 1] = False
    data_rows, starts = np.flatnonzero(rows.data), [first]
    for row in np.flatnonzero(heading).tolist():
        place = int(np.searchsorted(data_rows, row))
        if place - np.searchsorted(data_rows, starts[-1]) < 3 or len(data_rows) - place < 2:
            continue
        gap = np.arange(data_rows[place - 1] + 1, row)
        earlier = np.flatnonzero(heading[starts[-1] : data_rows[place - 1]]) + starts[-1]
        repeats = any(rows.grid.cells.row(row) == rows.grid.cells.row(top) for top in [starts[-1], *earlier[:5]])
        if rows.blank[gap].any() and not (repeats and rows.blank[gap].all()):
            starts.append(int(gap[0]))
    return list(zip(starts, [*starts[1:], len(rows.data)], strict=True))


def _title(rows: Rows, start: int, number: int) -> str:
    top = start + int(np.argmax(rows.filled[start:] >= 0.5 * rows.numeric.sum()))
    titled = top > start and not rows.blank[top - 1]
    return f"table {number}" + (f" ({rows.text(top - 1)})" if titled else "")


def _frame(rows: Rows, start: int, stop: int, header: int | None, notes: list[Note]) -> Frame:
    span = np.arange(start, stop)
    if header is None:
        headings, first = _find_headings(rows, span)
    else:
        headings, first = ([start], start + 1) if header else ([], start)
    while headings and first < stop and not rows.data[first] and _is_label_row(rows, first):
        headings.append(first)
        first += 1
    body, label_rows = _find_body(rows, np.arange(first, stop), headings, notes)
    above = [row for row in range(0 if header else start, first) if row not in headings and not rows.blank[row]]
    if above:
        notes.append(Note(f"Set aside above the table: {rows.describe(above)}.", Kind.SET_ASIDE))
    if not len(body):
        raise InputError("The table has headings but no rows of numbers below them. Check the header row.")
    frame = Frame([""] * rows.grid.kinds.shape[1], body)
    if headings:
        _name_columns(rows, frame, headings[:1] if header else headings)
    else:
        notes.append(Note("No header row was found, so the columns are named V1, V2 and so on.", Kind.NAMES))
    frame.label_rows = [row for row in headings if row != frame.header] + label_rows
    _check_widths(rows, frame, notes)
    return frame


def _is_label_row(rows: Rows, row: int) -> bool:
    return bool(rows.texts[row]) and not rows.comment[row]


def _find_headings(rows: Rows, span: Ints) -> tuple[list[int], int]:
    """The first row that names the columns, if there is one, and the row after it."""
    data = span[rows.data[span]]
    if rows.grid.cells.has_header:
        return [int(span[0])], int(span[0]) + 1
    top = _first_full_row(rows, span, data) if len(data) else None
    if top is None:
        return [], int(span[0])
    if not rows.data[top] or _is_numeric_header(rows, top, data[data > top]):
        return [top], top + 1
    while top > span[0] and rows.data[top - 1]:  # The first rows had gaps.
        top -= 1
    if top == span[0]:
        return [], top
    extra = rows.widths[top - 1] - rows.widths[top]
    if rows.comment[top - 1]:  # as in "#OTU ID", or what NumPy writes
        is_header = extra in (0, 1) and rows.widths[top] > 1
    else:  # with many headings left blank
        is_header = extra >= -1 and rows.texts[top - 1] > 0
    return [top - 1] if is_header else [], top


def _first_full_row(rows: Rows, span: Ints, data: Ints) -> int | None:
    """The top of the table: titles and "name, value" lines fill fewer of its columns."""
    usual = np.quantile(rows.filled[data], 0.9)
    enough = max(0.7 * usual if usual > 3 else usual - 1, 1)  # R's short header leaves one column bare.
    wide = rows.widths[span] + 1 >= np.median(rows.widths[data])
    full = span[(rows.filled[span] >= enough) & wide & ~rows.comment[span]]
    if not len(full):
        return None
    texts = full[full < next(iter(full[rows.data[full]]), 0)]
    if len(texts) > 1:  # Prose can be full too, but headings stand close above the numbers.
        gaps = span[rows.blank[span] & (span < texts[-1])]
        start = texts[-1] if rows.grid.cells.separator == " " else max(gaps, default=0)
        full = full[full >= start]
    top = int(full[0])
    for row in full[1:6]:  # A fuller row of text just below shows that this was still the preamble.
        if not rows.data[row] and rows.filled[top] < min(rows.filled[row], usual - (rows.filled[top] > 1)):
            top = int(row)
    return top


def _is_numeric_header(rows: Rows, top: int, below: Ints) -> bool:
    """Whether a row of numbers is headings: years, time points, gene identifiers or a plain count."""
    if not len(below):
        return False
    grid, below = rows.grid, below[:200]
    corner = vocab.words(rows.first_cells[top])
    if rows.widths[top] + 1 == np.median(rows.widths[below]):
        return True
    if grid.kinds[top, 0] != NUMBER and (grid.kinds[below, 0] != EMPTY).all():
        if vocab.IDENTIFIER.fullmatch(corner) or vocab.TIME.fullmatch(corner):
            return True
        if grid.kinds[top, 0] == TEXT and (grid.kinds[below, 0] == NUMBER).all():
            return True
    if rows.texts[top] > rows.texts[below].sum():
        return True
    values, rest = grid.values[top, rows.numeric], grid.values[below][:, rows.numeric]
    if not np.isfinite(values).all() or len(set(values)) < len(values):
        return False
    whole_rows = ((rest == rest.round()) | np.isnan(rest)).all(axis=1).mean()
    steps = np.diff(values)
    even = len(values) >= 4 and np.allclose(steps, steps[0])
    return bool(even or (len(values) >= 2 and (values == values.round()).all() and whole_rows < 0.02))


def _find_body(rows: Rows, span: Ints, headings: list[int], notes: list[Note]) -> tuple[Ints, list[int]]:
    grid, data = rows.grid, span[rows.data[span]]
    if not len(data):
        return data, []
    keep = rows.data.copy()
    masks = {vocab.mask(rows.first_cells[row]) for row in data[:: len(data) // 500 + 1]}
    header_texts = [grid.cells.row(row) for row in headings]
    usual_width = np.median(rows.widths[data])
    label_rows, others = [], []
    keep[_footnotes(rows, span, data, usual_width)] = False
    for row in span[~keep[span] & ~rows.blank[span]]:
        label = rows.first_cells[row]
        if rows.comment[row] or rows.data[row] or grid.cells.row(row) in header_texts:
            others.append(row)
        elif rows.texts[row] >= 0.5 * rows.numeric.sum() and rows.widths[row] >= usual_width:
            label_rows.append(int(row))
        else:  # It has no values. It is a row of the table if it says "missing", or is named like one.
            named_alike = vocab.mask(label) in masks or (len(masks) > 10 and label and " " not in label)
            keep[row] = rows.widths[row] >= usual_width and (
                ((grid.kinds[row, rows.numeric] == MISSING).any()) or (named_alike and not rows.texts[row])
            )
            others += [] if keep[row] else [row]
    body = span[keep[span]]
    if others:
        notes.append(Note(f"Set aside as comments, headings or footers: {rows.describe(others)}.", Kind.SET_ASIDE))
    if len(body) and (gaps := int(rows.blank[body[0] : body[-1]].sum())):
        notes.append(Note(f"Skipped {count(gaps, 'blank row')} inside the table.", Kind.LAYOUT))
    return body, label_rows


def _footnotes(rows: Rows, span: Ints, data: Ints, usual_width: float) -> Ints:
    """Lines after the table can hold a number or two. They follow a gap or prose, and are named otherwise."""
    full = data[rows.numbers[data] > 0.5 * rows.numeric.sum()]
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


def _name_columns(rows: Rows, frame: Frame, headings: list[int]) -> None:
    """Of several header rows, the first whose headings are distinct gives the names."""
    grid, width = rows.grid, len(frame.names)
    usual = int(np.median(rows.widths[frame.body]))

    def padded(row: int) -> list[str]:
        return (grid.cells.row(row) + [""] * width)[:width]

    def distinct(row: int) -> int:
        return len({name for name, wanted in zip(padded(row), rows.numeric, strict=True) if wanted and name})

    most = max(map(distinct, headings))
    frame.header = next(row for row in headings if distinct(row) >= 0.8 * most)
    names = grid.cells.row(frame.header)
    if rows.comment[frame.header]:
        names = names[1:] if len(names) > usual else [names[0].lstrip("#!/ "), *names[1:]]
    if len(names) == usual - 1:
        ends_empty = not grid.kinds[frame.body, usual - 1].any()
        if not ends_empty:  # R writes no heading above the row names.
            names, frame.label_column = ["", *names], 0
    frame.names = (names + [""] * width)[:width]


def _check_widths(rows: Rows, frame: Frame, notes: list[Note]) -> None:
    """A row of the wrong length may have slipped sideways, which no reader can put right."""
    grid, widths = rows.grid, rows.widths[frame.body]
    if not grid.cells.separator:
        return
    usual = int(np.bincount(widths).argmax())
    named = max((j + 1 for j, name in enumerate(frame.names) if name), default=0)
    expected = max(usual, named)
    wrong = grid.kinds[frame.body, expected:].any(axis=1)
    if grid.cells.separator == " ":
        wrong |= widths != expected
    elif frame.header is not None and usual > max(named, rows.widths[frame.header] + 1):
        wrong |= grid.kinds[frame.body, named:].any(axis=1)
        expected = named
    if wrong.any():
        row = frame.body[wrong.argmax()]
        raise InputError(
            f"Row {row + 1} ({rows.text(row)}) has {rows.widths[row]} cells where {expected} are expected. "
            "Put quotes round cells that contain the separator, write NA in empty ones, or set the separator."
        )
    if len(short := frame.body[widths < min(expected, named or expected)]):
        notes.append(
            Note(
                f"{count(len(short), 'row')} ended early, and the cells left out count as missing: "
                f"{listing((f'row {row + 1}' for row in short), 5)}. Check that the file is whole.",
                Kind.MISSING,
            )
        )
