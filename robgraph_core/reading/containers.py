"""Open any supported file as named sheets of cells: text, workbooks, Parquet and R data."""

import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..errors import InputError
from ..notes import Note
from ..support.limits import require_cells
from .cells import Cells
from .delimited import split_text
from .encoding import to_utf8
from .options import ReadOptions
from .unpack import File, require_size


@dataclass(frozen=True)
class Sheet:
    name: str
    size: int
    """Roughly how many cells it holds, to choose the main one by."""
    open: Callable[[list[Note]], Cells]
    """Takes the list of notes to add to."""


def sheets_in(file: File, options: ReadOptions) -> list[Sheet]:
    content = file.content
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        with _reading("workbook"):
            return _workbook(content)
    if content.startswith(b"PAR1"):
        with _reading("Parquet file"):
            return [_frame_sheet(file.name, _parquet(content))]
    if re.match(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}\r?\n", content):
        with _reading("R data file"):
            return _r_objects(file)

    def split(notes: list[Note]) -> Cells:
        return split_text(to_utf8(content, options.encoding, notes), options.separator, notes)

    return [Sheet(file.name, len(content) // 8, split)]


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """Other libraries' parsers raise all kinds of errors on damaged files, Rust panics among them."""
    try:
        yield
    except BaseException as error:
        parse_failure = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if isinstance(error, InputError) or not parse_failure:
            raise
        raise InputError(
            f"The {kind} cannot be read: it is damaged, protected or of an unusual kind. Save it again, or as CSV."
        ) from error


def _workbook(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    if content.startswith(b"PK"):
        _check_extent(content)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    for name in book.sheet_names:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        numbers = sum(isinstance(cell, float) for row in rows for cell in row)
        if rows:
            sheets.append(Sheet(name, numbers, partial(_workbook_cells, rows)))
    return sheets


def _check_extent(content: bytes) -> None:
    """One stray cell at XFD1048576 would make the workbook library fill in all those before it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in archive.namelist():
            if member.startswith("xl/worksheets/") and member.endswith(".xml"):
                xml = archive.read(member)
                filled = set(re.findall(rb' r="([A-Z]{1,3})\d+"[^>/]*>', xml))
                last = xml.rfind(b"</c>")
                rows = re.findall(rb' r="[A-Z]{1,3}(\d+)"', xml[xml.rfind(b"<c ", 0, last) : last])
                if filled and rows:
                    letters = max(filled, key=lambda letters: (len(letters), letters))
                    width = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
                    require_cells(int(rows[-1]), width)


def _workbook_cells(rows: list[list[Any]], notes: list[Note]) -> Cells:
    def text(cell: Any) -> str:
        if isinstance(cell, float):
            return repr(cell).removesuffix(".0")
        if isinstance(cell, datetime.datetime):
            return cell.isoformat(" ").removesuffix(" 00:00:00")
        return str(cell).strip()

    if rows and all(len(row) == 1 for row in rows):  # Delimited text that was opened into one column.
        return split_text("\n".join(text(row[0]) for row in rows).encode(), None, notes)
    return Cells.from_rows([text(cell) for cell in row] for row in rows)


def _parquet(content: bytes) -> pd.DataFrame:
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(pa.BufferReader(content))
    about = file.metadata
    require_cells(about.num_rows, about.num_columns)
    require_size(sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)))
    return file.read().to_pandas()


def _r_objects(file: File) -> list[Sheet]:
    import rdata

    workspace = file.content.startswith(b"RD")
    parsed = rdata.parser.parse_data(file.content, extension=".rda" if workspace else ".rds")
    classes: dict[Any, Any] = {
        "Date": lambda days, _: np.asarray(pd.to_datetime(days, unit="D").astype(str)),
        "ts": lambda series, _: series,
    }
    found = rdata.conversion.convert(
        parsed, {**rdata.conversion.DEFAULT_CLASS_MAP, **classes}, default_encoding="utf-8"
    )
    sheets = [_frame_sheet(name, frame) for name, frame in _r_tables(found, "")]
    if not sheets:
        raise InputError(
            "The R file holds no matrix or data frame. Save the measurements alone, as in "
            'saveRDS(as.matrix(x), "data.rds").'
        )
    return sheets


def _r_tables(value: Any, name: str) -> Iterator[tuple[str, pd.DataFrame]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _r_tables(inner, f"{name}${key}" if name else str(key))
    elif isinstance(value, pd.DataFrame):
        yield name, value
    elif getattr(value, "ndim", 0) == 2:
        yield name, value.to_pandas() if hasattr(value, "to_pandas") else pd.DataFrame(value)


def _frame_sheet(name: str, frame: pd.DataFrame) -> Sheet:
    numeric = sum(dtype.kind in "iuf" for dtype in frame.dtypes)
    return Sheet(name, len(frame) * numeric, lambda _notes: _frame_cells(frame))


def _frame_cells(frame: pd.DataFrame) -> Cells:
    """Typed tables go through text as well, so that one set of rules finds labels in every format.

    Arrow writes the shortest text that reads back to the same number, so nothing is lost.
    """
    require_cells(*frame.shape)
    names = frame.columns
    if isinstance(names, pd.RangeIndex):
        names = pd.Index([f"V{j + 1}" for j in range(len(names))])
    headers = [[str(name) for name in names.get_level_values(level)] for level in range(names.nlevels)]
    columns = [frame.iloc[:, j] for j in range(frame.shape[1])]
    counter = frame.index.name is None and any(
        frame.index.tolist() == list(range(first, first + len(frame))) for first in (0, 1)
    )
    for level in range(0 if counter else frame.index.nlevels)[::-1]:
        labels = frame.index.get_level_values(level)
        columns.insert(0, labels.to_series())
        for header in headers:
            header.insert(0, "" if labels.name is None or labels.name == "dim_0" else str(labels.name))
    pieces = []
    for j, column in enumerate(columns):
        if column.dtype.kind in "iuf":
            texts = pa.array(column.to_numpy(float, na_value=np.nan), from_pandas=True).cast(pa.string())
        else:
            if column.dtype == "category" and all(
                isinstance(level, str) and level.isdigit() for level in column.cat.categories
            ):
                column = column.cat.rename_categories("level {}".format)  # R's factors are labels, even 1 and 2.
            texts = pa.array(column.astype("str").to_numpy(object, na_value=None), pa.string())
        pieces += [pa.array([header[j] for header in headers], pa.string()), texts.fill_null("NA")]
    if not pieces:
        return Cells.from_rows([])
    height, width = len(frame) + len(headers), len(columns)
    by_row = np.arange(height * width).reshape(width, height).T.ravel()
    return Cells(pa.concat_arrays(pieces).take(by_row), np.arange(height + 1) * width, has_header=True)
