"""Decide what each cell is, and read the numbers, whatever their decimal mark and decoration."""

import functools
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..notes import Kind, Note, Severity
from ..numerics.compile import kernel
from ..support.limits import require_cells
from ..support.threads import run_tiles
from ..support.types import Bools, Floats, Ints
from .cells import Cells

EMPTY, MISSING, NUMBER, TEXT = range(4)

UNRECORDED = r"\[(not (available|applicable|evaluated|reported)|unknown|discrepancy|pending)\]"
"""As TCGA's and cBioPortal's clinical tables say it."""
_DIGITS_ALIKE = str.maketrans("23456789", "11111111")  # which leaves few different cells to look at
_MISSING = (
    r"(?i)^(na|n/a|n\.a\.?|-?nan|nat|null|none|nil|missing|<na>|\\n|n\.?d\.?|filtered|[-–—.?*]+|"
    rf"{UNRECORDED}|#(n/a|nv|value!|div/0!|num!|null!|ref!|name\?)|bdl|bql|<? ?l?lo[dq]|[<>≤≥]=? ?[0-9.,]+)$"
)
_INFINITE = r"(?i)^[-+]?(inf|infinity|∞)$"
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
# Applied in order to cells that are not plain numbers, after the decimal mark has become a point.
_DECORATIONS = (
    (r"^[\s\x{a0}\x{202f}\x{200b}']+|[\s\x{a0}\x{202f}\x{200b}]+$", ""),
    (r'^="(.*)"$', r"\1"),
    ("[−–]", "-"),
    (r"^\((.*\d.*)\)$", r"-\1"),
    (r"^([-+]?)[$€£¥][ \x{a0}]?", r"\1"),
    (r"[ \x{a0}\x{202f}]?[$€£¥%]$", ""),
    (r"^([\d,.]+)-$", r"-\1"),
)
_GROUPED = r"^[-+]?[1-9]\d{0,2}((,\d{2})*|([, '’\x{a0}\x{202f}]\d{3})*)[, '’\x{a0}\x{202f}]\d{3}(\.\d*)?$"


@dataclass(frozen=True)
class Grid:
    """Cells padded to a rectangle. ``values`` is NaN wherever ``kinds`` is not NUMBER."""

    cells: Cells
    kinds: Ints
    values: Floats
    decimal: str = "."

    @cached_property
    def first_cells(self) -> list[str]:
        return self.cells.column(0, np.arange(len(self.kinds)))

    def row(self, row: int) -> tuple[str, ...]:
        """Padded to the grid's width."""
        width = self.kinds.shape[1]
        return tuple((self.cells.row(row) + [""] * width)[:width])

    def filled_rows(self, start: int, stop: int | None = None) -> Ints:
        """Those with something in them, and more than one cell."""
        return start + np.flatnonzero(self.kinds[start:stop].any(axis=1) & (np.diff(self.cells.starts)[start:stop] > 1))

    def is_numeric(self, rows: Ints, column: int) -> bool:
        kinds = self.kinds[rows, column]
        return bool((kinds == NUMBER).sum() > (kinds == TEXT).sum())


def read_numbers(cells: Cells, decimal: str | None, notes: list[Note], fix: str = "set the decimal mark") -> Grid:
    """``fix`` is what a user can do about a doubtful decimal mark."""
    widths = np.diff(cells.starts)
    shape = (cells.n_rows, int(widths.max(initial=0)))
    require_cells(*shape)
    texts = cells.texts
    decimal = decimal or _decimal_mark(cells, notes, f"If that is wrong, {fix}.")
    if decimal == "," and len(texts):
        swapped = texts.buffers()[2].to_pybytes().translate(bytes.maketrans(b",.", b".,"))
        texts = pa.StringArray.from_buffers(len(texts), texts.buffers()[1], pa.py_buffer(swapped))
    kinds, values = np.empty(len(texts), np.uint8), np.empty(len(texts))
    if len(texts):
        ends = np.frombuffer(texts.buffers()[1], np.int32, len(texts) + 1)
        content = np.frombuffer(texts.buffers()[2] or b"", np.uint8)

        def read(start: int, stop: int) -> None:
            long = _read_plain(content, ends[start : stop + 1], kinds[start:stop], values[start:stop])
            if long.any():
                values[start:stop][long] = texts[start:stop].filter(pa.array(long)).cast(pa.float64()).to_numpy()

        run_tiles(read, len(texts), 200_000, "Reading numbers")
        _read_others(cells.texts, texts, kinds, values, notes)
    if (widths == shape[1]).all():
        grid = Grid(cells, kinds.reshape(shape), values.reshape(shape), decimal)
    else:
        grid = Grid(cells, np.full(shape, EMPTY, np.uint8), np.full(shape, np.nan), decimal)
        present = np.arange(shape[1]) < widths[:, None]
        grid.kinds[present], grid.values[present] = kinds, values
    for j in cells.labelling:
        grid.kinds[cells.categories[j].codes >= 0, j], grid.values[:, j] = TEXT, np.nan
    return grid


def _decimal_mark(cells: Cells, notes: list[Note], fix: str) -> str:
    """Vote among cells that can be read only one way; 1,234 and 1.234 count only if there are none."""
    size = len(cells.texts)
    picks = np.arange(size) if size <= 6000 else np.random.default_rng(0).integers(size, size=6000)
    votes: Counter[str] = Counter()
    example = {}
    kind_of = functools.cache(_kind_of_mark)
    for text in cells.texts.take(picks).to_pylist():
        kind = kind_of(text.translate(_DIGITS_ALIKE))
        votes[kind] += 1
        example[kind] = text
    # A few lists such as "1,5" in an annotation do not outvote a table of numbers such as 7.123.
    if votes[","] > votes["."] and (cells.separator == ";" or votes[","] + votes[",?"] >= votes[".?"]):
        notes.append(Note(f"The decimal mark is a comma, as in {example[',']}.", Kind.LAYOUT))
        return ","
    if votes[",?"] > votes[".?"] and not votes["."]:
        comma = cells.separator == ";" or (cells.separator != "," and votes["whole"] < 0.2 * votes[",?"])
        notes.append(
            Note(
                f"In {example[',?']} the comma was taken to mark {'decimals' if comma else 'thousands'}. {fix}",
                Kind.LAYOUT,
            )
        )
        return "," if comma else "."
    among_whole, semicolons = votes["whole"] > votes[".?"], cells.separator == ";"
    doubted = (semicolons and among_whole) or 10 * votes[","] > votes[".?"]
    if votes[".?"] and not votes["."] and (semicolons or among_whole or doubted):
        told = f"In {example['.?']} the point was taken to mark decimals, not thousands. {fix}"
        notes.append(Note(told, Kind.LAYOUT, Severity.WARNING if doubted else Severity.REMARK, topic="decimal-mark"))
    return "."


def _kind_of_mark(text: str) -> str:
    """The decimal mark that a cell shows, with a question mark if it could as well mark thousands."""
    bare = re.sub(r"[\s'’$€£¥%()+−-]|[eE][-+]?\d+$", "", text)
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", bare):
        return f"{bare[-4]}?"
    if found := re.fullmatch(r"(?:\d*|\d{1,3}(?:\.\d{3})+)(,)\d+|(?:\d*|\d{1,3}(?:,\d{3})+)(\.)\d+", bare):
        return found[1] or found[2]
    if found := re.fullmatch(r"\d{1,3}([.,])\d{3}(\1\d{3})+", bare):
        return "," if found[1] == "." else "."
    return "whole" if bare.isdigit() else "other"


def _read_others(original: pa.Array, texts: pa.Array, kinds: Ints, values: Floats, notes: list[Note]) -> None:
    places = np.flatnonzero(kinds == TEXT)
    spelled = original.take(places).dictionary_encode()
    missing = pc.match_substring_regex(pc.utf8_trim_whitespace(spelled.dictionary), _MISSING)
    kinds[places[missing.take(spelled.indices).to_numpy(zero_copy_only=False)]] = MISSING
    places = np.flatnonzero(kinds == TEXT)
    encoded = texts.take(places).dictionary_encode()
    bare = encoded.dictionary
    if pc.any(pc.match_substring_regex(bare, "[０-９]")).as_py():  # full-width digits
        bare = pc.utf8_normalize(bare, "NFKC")
    for pattern, replacement in _DECORATIONS:
        bare = pc.replace_substring_regex(bare, pattern, replacement)
    ungrouped = pc.replace_substring_regex(bare, r"[^-+.\d]", "")
    bare = pc.if_else(pc.match_substring_regex(bare, _GROUPED), ungrouped, bare)
    bare = pc.replace_substring(bare, "∞", "inf")
    numeric = pc.match_substring_regex(bare, f"{_PLAIN}|{_INFINITE}")
    found = pc.if_else(numeric, bare, "nan").cast(pa.float64()).take(encoded.indices).to_numpy()
    kinds[places[pc.equal(bare, "").take(encoded.indices).to_numpy(zero_copy_only=False)]] = EMPTY
    read = places[~np.isnan(found)]
    kinds[read], values[places] = NUMBER, found
    if len(decorated := places[np.isfinite(found)]):
        first = decorated[0]
        notes.append(
            Note(
                f"Currency and percent signs, thousands marks and the like were passed over in {len(decorated):,} "
                f"numbers: {original[first].as_py()} is {values[first]:.12g}.",
                Kind.LAYOUT,
            )
        )


@kernel
def _read_plain(content: Ints, ends: Ints, kinds: Ints, values: Floats) -> Bools:
    """Classify each cell, and read plain numbers of up to 15 digits, for which one division is exact.

    Returns the numbers that are left to a general parser: the longer ones, and those with an exponent.
    """
    long = np.zeros(len(kinds), np.bool_)
    for cell in range(len(kinds)):
        i, stop = ends[cell], ends[cell + 1]
        kinds[cell], values[cell] = (EMPTY if i == stop else TEXT), np.nan
        negative = i < stop and content[i] == 45  # "-"
        if negative or (i < stop and content[i] == 43):  # "+"
            i += 1
        digits, point, whole = 0, -1, 0
        while i < stop:
            byte = content[np.uint64(i)]
            if 48 <= byte <= 57:
                whole, digits = whole * 10 + (byte - 48), digits + 1
            elif byte == 46 and point < 0:  # "."
                point = digits
            else:
                break
            i += 1
        exponent = i + 1 < stop and content[i] | 32 == 101  # "e" or "E"
        if exponent:
            i += 2 if i + 2 < stop and (content[i + 1] == 43 or content[i + 1] == 45) else 1
            while i < stop and 48 <= content[i] <= 57:
                i += 1
        if digits and i == stop:
            kinds[cell], long[cell] = NUMBER, exponent or digits > 15
            if not long[cell]:
                values[cell] = (-whole if negative else whole) / _POWERS[digits - point if point >= 0 else 0]
    return long


_POWERS = np.array([float(10**power) for power in range(16)])
