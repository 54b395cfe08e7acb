"""Excel and OpenDocument workbooks."""

import datetime
import io
import re
from functools import partial
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...notes import Note
from ...support.limits import require_sheet
from ..cells import Cells
from ..delimited import split_text
from ..unpack import File
from .extents import require_extents
from .sheet import Sheet, Standing

_NUMBER_AS_TEXT = re.compile(r"\s*[-+−]?\d[\d.,]*([eE][-+]?\d+)?\s*")
_ROWS_COUNTED = 300


def sheets(file: File, _others: list[File]) -> list[Sheet]:
    if file.content.startswith(b"PK"):
        require_extents(file.content)
    book, found, cells = CalamineWorkbook.from_filelike(io.BytesIO(file.content)), [], 0
    for about in book.sheets_metadata:
        sheet = book.get_sheet_by_name(about.name) if about.typ == SheetTypeEnum.WorkSheet else None
        if sheet and sheet.end:
            height, width = sheet.end[0] + 1, sheet.end[1] + 1
            require_sheet(height, width, held=cells)
            cells += height * width
            rows = sheet.to_python(skip_empty_area=False)
            standing = Standing.USUAL if about.visible == SheetVisibleEnum.Visible else Standing.HIDDEN
            found.append(Sheet(about.name, _count_numbers(rows), partial(_cells, rows), standing))
    return found


def _count_numbers(rows: list[list[Any]]) -> int:
    stride = len(rows) // _ROWS_COUNTED + 1
    return stride * sum(
        bool(_NUMBER_AS_TEXT.fullmatch(cell)) if isinstance(cell, str) else type(cell) in (int, float)
        for row in rows[::stride]
        for cell in row
    )


def _cells(rows: list[list[Any]], notes: list[Note]) -> Cells:
    def text(cell: Any) -> str:
        if isinstance(cell, float):
            return repr(cell).removesuffix(".0")
        if isinstance(cell, datetime.datetime):
            return cell.isoformat(" ").removesuffix(" 00:00:00")
        return str(cell).strip()

    if rows and all(len(row) == 1 for row in rows):  # Delimited text that was opened into one column.
        return split_text("\n".join(text(row[0]) for row in rows).encode(), None, notes)
    return Cells.from_rows([text(cell) for cell in row] for row in rows)
