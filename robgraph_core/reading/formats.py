"""Formats that say for themselves where the measurements are."""

import re

import numpy as np

from ..errors import InputError
from ..notes import Kind, Note
from ..support.wording import count, listing
from ..tables import vocabulary as vocab
from .numbers import NUMBER, Grid
from .structure import Frame

PRICE_FIELDS = {
    "adj close": "Adj Close", "adjusted": "Adj Close", "adjusted close": "Adj Close", "close": "Close",
    "close last": "Close", "open": "Open", "high": "High", "low": "Low", "volume": "Volume",
    "dividends": "Dividends", "stock splits": "Stock Splits", "capital gains": "Capital Gains",
}  # fmt: skip

_FIELD = "(adj[ ._]?close|adjusted|close|open|high|low|volume)"
_MAXQUANT_FAMILIES = ("LFQ intensity", "Reporter intensity corrected", "Intensity", "iBAQ")
# Kinds of number that are given for each sample, the most useful first.
_MEASURES = (
    "max ?lfq intensity", "lfq intensity", "normali[sz]ed(?: counts?| abundances?)?", "tpm", "abundances?", "fpkm",
    "rpkm", "cpm", "(?:raw |read |expected )?counts?", "(?:avg )?signal", "intensity", "(?:peak )?area",
    "(?:peak )?height", "(?:unique |total )?spectral count", "(?:effective )?length", "detection(?: p ?val(?:ue)?)?",
)  # fmt: skip
_FRENCH_CODES = (-99.99, -999.0)


def declared_frame(grid: Grid, notes: list[Note]) -> Frame | None:
    """GEO series matrices and GCT files, whose preamble says where the table is."""
    first_cells = grid.cells.column(0, np.arange(len(grid.kinds)))
    if "!series_matrix_table_begin" in first_cells:
        return _geo(grid, first_cells, notes)
    if first_cells[0] in ("#1.2", "#1.3") and len(first_cells) > 3:
        return _gct(grid, notes)
    return None


def narrow(grid: Grid, frame: Frame, part: str | None, notes: list[Note]) -> None:
    """Where a file has several numbers for each sample or security, keep one family of columns."""
    headings = [vocab.words(name) for name in frame.names]
    if {"protein ids", "majority protein ids"}.intersection(headings):
        _maxquant(grid, frame, headings, part, notes)
    elif _prices(grid, frame, part, notes) or _measures(frame, part, notes):
        return
    elif _is_french(grid, frame):
        frame.missing_codes = _FRENCH_CODES


def _padded_row(grid: Grid, row: int) -> list[str]:
    return (grid.cells.row(row) + [""] * grid.kinds.shape[1])[: grid.kinds.shape[1]]


def _geo(grid: Grid, first_cells: list[str], notes: list[Note]) -> Frame:
    header = first_cells.index("!series_matrix_table_begin") + 1
    if "!series_matrix_table_end" not in first_cells[header:]:
        raise InputError("The GEO series matrix is cut short: its closing line is missing. Download it again.")
    body = np.arange(header + 1, first_cells.index("!series_matrix_table_end", header))
    body = body[grid.kinds[body].any(axis=1)]
    if not len(body):
        raise InputError(
            "This GEO series matrix describes its samples but holds no values, as is usual for sequencing "
            "studies. Use the table of counts among the series' supplementary files."
        )
    notes.append(
        Note(
            f"GEO series matrix: the {header - 1} lines that describe the series and samples were set aside.",
            Kind.SET_ASIDE,
        )
    )
    names = _padded_row(grid, header)
    columns = np.flatnonzero([bool(name) and j > 0 for j, name in enumerate(names)])
    return Frame(names, body, header, [], 0, columns, ("rows", "this is a GEO series matrix"))


def _gct(grid: Grid, notes: list[Note]) -> Frame:
    sizes = grid.values[1][grid.kinds[1] == NUMBER]
    if len(sizes) not in (2, 4) or not ((sizes >= 0) & (sizes < 1e9)).all():
        raise InputError("Line 2 of a GCT file gives its numbers of rows and columns, and this one does not. Mend it.")
    n_rows, n_columns, extra_columns, extra_rows = (*map(int, sizes), 1, 0)[:4]
    names = _padded_row(grid, 2)
    body = np.arange(3 + extra_rows, len(grid.kinds))
    body = body[grid.kinds[body].any(axis=1)]
    columns = np.arange(1 + extra_columns, max((j + 1 for j, name in enumerate(names) if name), default=0))
    if not len(body) or not len(columns):
        raise InputError("The GCT file holds no values after its metadata. Get the whole file again.")
    if (len(body), len(columns)) != (n_rows, n_columns):
        notes.append(
            Note(
                f"The GCT file announces {n_rows:,} × {n_columns:,} values but holds {len(body):,} × "
                f"{len(columns):,}. Check that it is whole.",
                Kind.LAYOUT,
            )
        )
    return Frame(names, body, 2, list(range(3, 3 + extra_rows)), 0, columns, ("rows", "this is a GCT file"))


def _choose_family(frame: Frame, families: dict[str, dict[int, str]], part: str | None) -> None:
    """``families`` maps a family's name to its columns and their short names, best family first."""
    frame.parts = list(families)
    frame.part = part if part in families else frame.parts[0]
    chosen = families[frame.part or ""]
    frame.value_columns = np.array(list(chosen))
    for column, name in chosen.items():
        frame.names[column] = name


def _maxquant(grid: Grid, frame: Frame, headings: list[str], part: str | None, notes: list[Note]) -> None:
    families = {}
    for family in _MAXQUANT_FAMILIES:
        pattern = re.compile(family.replace(" ", "[ ._]") + r"[ ._](?!peptides$)(.+)", re.IGNORECASE)
        if found := {j: match[1] for j, name in enumerate(frame.names) if (match := pattern.fullmatch(name))}:
            families[family] = found
    if not families:
        return
    _choose_family(frame, families, part)
    frame.label_column = headings.index("protein ids" if "protein ids" in headings else "majority protein ids")
    frame.orientation, frame.missing_codes = ("rows", "this is MaxQuant's table of proteins"), (0.0,)
    notes.append(Note(f"MaxQuant table: only the {frame.part} columns were read.", Kind.LAYOUT))
    flagged = np.zeros(len(frame.body), bool)
    for j, heading in enumerate(headings):
        if heading in vocab.MAXQUANT_FLAGS:
            flagged |= np.array(grid.cells.column(j, frame.body)) == "+"
    if flagged.any():
        notes.append(
            Note(
                f"{count(int(flagged.sum()), 'protein')} marked as reverse, contaminant or identified only by site "
                "stayed in the table, and can be excluded.",
                Kind.LAYOUT,
            )
        )


def _prices(grid: Grid, frame: Frame, part: str | None, notes: list[Note]) -> bool:
    """Yahoo's fields for several securities: in two header rows, or joined as in AAPL.Close."""
    headers = [frame.names] + [_padded_row(grid, row) for row in frame.label_rows[:2]]
    found: dict[str, dict[int, str]] = {}
    for j, texts in enumerate(zip(*headers, strict=True)):
        pieces = [text for text in texts if text]
        if len(pieces) == 1:
            bare = re.sub(r"[()']", "", pieces[0])
            joined = re.fullmatch(f"(?i){_FIELD}[ ._,]+(.+)", bare) or re.fullmatch(f"(?i)(.+?)[ ._,]+{_FIELD}", bare)
            pieces = list(joined.groups()) if joined and vocab.words(bare) not in PRICE_FIELDS else []
        # Lowe's ticker is LOW, so a field in capitals gives way to one that is not.
        fields = sorted((text for text in pieces if vocab.words(text) in PRICE_FIELDS), key=str.isupper)
        if len(pieces) == 2 and fields:
            pieces.remove(fields[0])
            found.setdefault(PRICE_FIELDS[vocab.words(fields[0])], {})[j] = pieces[0]
    if not {"Adj Close", "Close"}.intersection(found) or 2 * sum(map(len, found.values())) < len(frame.names):
        return False
    _choose_family(frame, {name: found[name] for name in PRICE_FIELDS.values() if name in found}, part)
    frame.label_rows, frame.orientation = [], ("columns", "these are prices by date")
    others = [name for name in frame.parts if name != frame.part]
    notes.append(
        Note(
            f"Price table: {frame.part} was read for each security" + (f", not {listing(others)}." if others else "."),
            Kind.LAYOUT,
        )
    )
    return True


def _measures(frame: Frame, part: str | None, notes: list[Note]) -> bool:
    """Several kinds of number for each sample, as in S1_count and S1_FPKM, or abundance.s1 and length.s1."""
    kinds = "|".join(f"({kind.replace(' ', '[ ._]')})" for kind in _MEASURES)
    before, after = re.compile(f"(?i)(?:{kinds})[ ._:]+(.+)"), re.compile(f"(?i)(.+?)[ ._:]+(?:{kinds})")
    found: dict[tuple[int, str], dict[int, str]] = {}
    for j, name in enumerate(frame.names if len(frame.names) <= 5000 else []):
        if match := after.fullmatch(name):
            sample, *spelled = match.groups()
        elif match := before.fullmatch(name):
            *spelled, sample = match.groups()
        else:
            continue
        rank = next(rank for rank, kind in enumerate(spelled) if kind)
        found.setdefault((rank, spelled[rank]), {})[j] = sample
    families = {name: columns for (_, name), columns in sorted(found.items()) if len(columns) >= 3}
    samples = [set(columns.values()) for columns in families.values()]
    # Lengths and areas alone are a morphologist's variables.
    if (
        len(families) < 2
        or samples[0] != samples[1]
        or not re.search("(?i)int|pm|km|count|abund|sig|norm|peak", "".join(families))
    ):
        return False
    _choose_family(frame, families, part)
    frame.orientation = "rows", "each sample has several kinds of column"
    notes.append(
        Note(
            f"Each sample has {listing(families)} columns. Only {frame.part} was read; any can be chosen as the sheet.",
            Kind.LAYOUT,
        )
    )
    return True


def _is_french(grid: Grid, frame: Frame) -> bool:
    """Kenneth French's tables: a preamble, no heading above the dates, and dates such as 192607."""
    dates = grid.cells.column(0, frame.body[:50])
    return bool(frame.header) and not frame.names[0] and all(re.fullmatch(r"(19|20)\d\d(\d\d){0,2}", d) for d in dates)
