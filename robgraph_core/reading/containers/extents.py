"""How far the sheets of a zipped workbook reach, found before the workbook library sees them.

That library fills in every cell up to the furthest, and aborts the process if it runs out of memory.
"""

import io
import re
import zipfile
from typing import NamedTuple
from xml.parsers import expat

import numpy as np

from ...numerics.compile import kernel
from ...support.limits import require_sheet
from ...support.types import Ints


class Extent(NamedTuple):
    rows: int
    columns: int
    filled: int


def require_extents(content: bytes) -> None:
    cells = 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in archive.namelist():
            if member == "content.xml":
                extents = _open_document(archive.read(member))
            elif member.endswith(".xml"):
                extents = [_excel_xml(xml)] if b"sheetData" in (xml := archive.read(member)) else []
            elif member.endswith(".bin") and "sheets/" in member.lower():
                extents = [Extent(*_excel_binary(np.frombuffer(archive.read(member), np.uint8)))]
            else:
                continue
            for rows, columns, filled in extents:
                require_sheet(rows, columns, filled, cells)
                cells += rows * columns


def _excel_xml(xml: bytes) -> Extent:
    """Cells that are only formatted close their own tag, and do not count."""
    places = re.findall(rb"""\sr=["']([A-Z]+)(\d+)["'][^>/]*>(?!</)""", xml)
    if not places:
        return Extent(0, 0, 0)
    letters = max({letters for letters, _ in places}, key=lambda letters: (len(letters), letters))
    width = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
    return Extent(max(map(int, {row for _, row in places})), width, len(places))


def _open_document(xml: bytes) -> list[Extent]:
    """A row or a cell can be repeated any number of times, empty or not."""
    extents: list[Extent] = []
    row = column = repeats = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, repeats
        if tag == "table:table":
            row = 0
            extents.append(Extent(0, 0, 0))
        elif tag == "table:table-row":
            repeats = int(attributes.get("table:number-rows-repeated", 1))
            row, column = row + repeats, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += (span := int(attributes.get("table:number-columns-repeated", 1)))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                extents[-1] = Extent(row, max(extents[-1].columns, column), extents[-1].filled + span * repeats)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(xml, True)
    return extents


@kernel
def _excel_binary(raw: Ints) -> tuple[int, int, int]:
    """A record is its type and its length, seven bits a byte, then its content. Type 0 opens a row, and
    types 2 to 11 are cells with a value; both start with their place, in four bytes."""
    at = row = rows = columns = filled = 0
    header = np.zeros(2, np.int64)
    while at < len(raw):
        for part in range(2):
            header[part] = 0
            for shift in range(0, 14 * (part + 1), 7):
                byte = np.int64(raw[at]) if at < len(raw) else 0
                header[part] += (byte & 127) << shift
                at += 1
                if byte < 128:
                    break
        if header[0] <= 11 and header[0] != 1 and at + 4 <= len(raw):
            place = 1
            for i in range(4):
                place += int(raw[at + i]) << (8 * i)
            if header[0] == 0:
                row = place
            else:
                rows, columns, filled = max(rows, row), max(columns, place), filled + 1
        at += header[1]
    return rows, columns, filled
