"""Split delimited text into cells.

pandas and Arrow want a rectangle with a known header. Real files have titles, footers and rows of
several lengths, so a small compiled scanner takes them as they are, and later steps find the table.
"""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from ..notes import Kind, Note
from ..numerics.compile import kernel
from ..support.limits import require_cell, require_text
from ..support.types import Ints
from .cells import Cells
from .options import SEPARATORS

_QUOTE, _SPACE, _TAB, _NEWLINE = b'" \t\n'
_SNIFFED_LINE = 90_000  # Fewer bytes than any limit has cells.
_HEADINGS_WITHIN = 12
_BLOCK = 4096
_NUMBER_LIKE = re.compile(r"[-+]?[.,]?\d+([.,\xa0\u202f]\d{3})*([.,]\d*)?([eE][-+]?\d+)?|NA|NaN|nan|null")

Limit = Callable[[int, int, int], None]
"""Refuses a text by its numbers of lines, of cells, and of cells in the widest line, before it is split."""


def split_text(text: bytes, separator: str | None, notes: list[Note], limit: Limit = require_text) -> Cells:
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if declared := re.match(rb'"?sep=([,;|\t])"?[,;]*(?=\n)', text):  # Excel's hint
        separator, text = separator or declared[1].decode(), text[declared.end() :]
    if separator is None:
        separator = _sniff(text)
        if separator in ";| ":
            name = next(name for name, mark in SEPARATORS.items() if mark == separator)
            notes.append(Note(f"Cells are separated by {name}s.", Kind.NAMES))
    return _split(text, SEPARATORS.get(separator, separator), limit)


def _split(text: bytes, separator: str, limit: Limit = require_text) -> Cells:
    raw = np.frombuffer(text, np.uint8)
    marks, lines, widest, longest = _count_marks(raw, ord(separator))
    require_cell(longest)
    filled = lines - text.endswith(b"\n")
    limit(filled, filled if separator == " " else marks + filled, widest)  # A run of spaces is one separator.
    content, ends = np.empty(len(raw), np.uint8), np.empty(marks + lines + 1, np.int32)
    starts = np.empty(lines + 1, np.int64)
    rows = _scan(raw, ord(separator), content, ends, starts)
    size = int(starts[rows])
    texts = pa.StringArray.from_buffers(size, pa.py_buffer(ends[: size + 1]), pa.py_buffer(content))
    return Cells(texts, starts[: rows + 1], separator)


def _sniff(text: bytes) -> str:
    """The separator that gives rows of one length and cells that look like numbers."""
    lines = text[:2_000_000].split(b"\n")
    lines = [line for line in (lines[:-1] if len(text) > 2_000_000 else lines) or lines if line.strip()]
    lines = [line for line in lines if not line.startswith((b"#", b"!"))] or lines
    sample = b"\n".join(line[:_SNIFFED_LINE] for line in lines[:: max(len(lines) // 40, 1)])

    def score(separator: str, preference: float) -> float:
        if separator.encode() not in sample:
            return 0.0
        cells = _split(sample, separator)
        widths = Counter(np.diff(cells.starts).tolist())
        width = max(widths, key=lambda width: (widths[width], width))
        if width < 2:
            return 0.01 * preference
        if separator == " " and all(re.search(rb",[A-Za-z]", line) for line in (lines[0], lines[-1])):
            return 0.01 * preference  # The spaces are inside cells, as in "TP53,cluster 1".
        texts = cells.texts.take(np.arange(0, len(cells.texts), len(cells.texts) // 1500 + 1)).to_pylist()
        filled = [cell for cell in texts if cell] or [""]
        numeric = sum(bool(_NUMBER_LIKE.fullmatch(cell)) for cell in filled) / len(filled)
        # In a;b;1,5 the comma also gives rows of one length, but no row of headings to match.
        top = (line[:_SNIFFED_LINE].decode(errors="replace").split(separator) for line in lines[:_HEADINGS_WITHIN])
        if any(len(row) == width and not any(map(_NUMBER_LIKE.fullmatch, row)) for row in top):
            preference *= 1.2
        return preference * (0.5 + widths[width] / widths.total()) * (0.5 + numeric)

    preferences = {",": 1.0, "\t": 1.5, ";": 1.1, "|": 0.95, " ": 0.7}
    return max(preferences, key=lambda separator: score(separator, preferences[separator]))


@kernel
def _count_marks(raw: Ints, separator: int) -> tuple[int, int, int, int]:
    """Separators and lines; and, to the nearest block, the most cells in a line and bytes in a cell."""
    other = _TAB if separator == _SPACE else separator
    marks, lines, width, widest, length, longest = 0, 1, 1, 1, 0, 0
    for start in range(0, len(raw), _BLOCK):
        found = ends = 0
        for i in range(np.uint64(start), np.uint64(min(start + _BLOCK, len(raw)))):
            found += (raw[i] == separator) | (raw[i] == other)
            ends += raw[i] == _NEWLINE
        marks, lines = marks + found, lines + ends
        width, length = 1 if ends else width + found, 0 if found or ends else length + _BLOCK
        widest, longest = max(widest, width), max(longest, length)
    return marks, lines, widest, longest


@kernel
def _scan(raw: Ints, separator: int, content: Ints, ends: Ints, starts: Ints) -> int:
    """Write trimmed, unquoted cells end to end. A space as separator means any run of blanks.

    A quote that does not close at the end of a cell is an ordinary character, as in 5" or 3"UTR.
    """
    n = len(raw)
    other = _TAB if separator == _SPACE else separator
    blank = _SPACE if separator == _TAB else _TAB
    i = written = cell = row = 0
    ends[0] = starts[0] = 0
    while i < n:
        while True:
            while i < n and (raw[i] == _SPACE or raw[i] == blank):
                i += 1
            if separator == _SPACE and (i == n or raw[i] == _NEWLINE) and cell > starts[row]:
                break
            first, quoted = written, False
            if i < n and raw[i] == _QUOTE:
                k = i + 1
                while k < n and (raw[k] != _QUOTE or (k + 1 < n and raw[k + 1] == _QUOTE)):
                    if written > first or raw[k] != _SPACE:
                        content[written] = raw[k]
                        written += 1
                    k += 2 if raw[k] == _QUOTE else 1
                k += 1
                while k < n and raw[k] == _SPACE and separator != _SPACE:
                    k += 1
                quoted = k == n or (k < n and (raw[k] == separator or raw[k] == other or raw[k] == _NEWLINE))
                if quoted:
                    i = k
                else:
                    written = first
            while not quoted and i < n:
                byte = raw[np.uint64(i)]
                if (byte == separator) | (byte == other) | (byte == _NEWLINE):
                    break
                content[np.uint64(written)] = byte
                written += 1
                i += 1
            while written > first and (content[written - 1] == _SPACE or content[written - 1] == _TAB):
                written -= 1
            cell += 1
            ends[cell] = written
            if i == n or raw[i] == _NEWLINE:
                break
            i += 1
        i += 1
        row += 1
        starts[row] = cell
    return row
