"""Typed tables as cells of text, so that one set of rules finds the labels in every format."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from ...support.limits import require_cells
from ..cells import Cells
from .sheet import Sheet


def frame_sheet(name: str, frame: pd.DataFrame, variables_in: str | None = None) -> Sheet:
    numeric = sum(dtype.kind in "iuf" for dtype in frame.dtypes)
    return Sheet(name, len(frame) * numeric, lambda _notes: replace(_frame_cells(frame), variables_in=variables_in))


def as_texts(column: pd.Series) -> list[str]:
    """Empty where missing. Binary cells and lists are only marked, as they can be of any size."""

    def text(cell: object) -> str:
        if isinstance(cell, bytes | list | dict | tuple | np.ndarray):
            return "(binary)" if isinstance(cell, bytes) else "(list)"
        return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)

    texts = column.astype("str") if column.dtype.kind in "mM" else column
    return ["" if gap else text(cell) for cell, gap in zip(texts.tolist(), column.isna().tolist(), strict=True)]


def period_names(periods: np.ndarray, a_year: float) -> list[str | None] | None:
    """For periods counted from the year 0, if they are years, quarters or months."""
    forms = {1: "{}", 4: "{}-Q{}", 12: "{}-{:02}"}
    if a_year not in forms or not np.nanmin(periods) > 1000 * a_year:
        return None
    parts = zip(*np.divmod(np.round(periods), a_year), strict=True)
    return [None if np.isnan(year) else forms[int(a_year)].format(int(year), int(part) + 1) for year, part in parts]


def _frame_cells(frame: pd.DataFrame) -> Cells:
    """Arrow writes the shortest text that reads back to the same number, so nothing is lost."""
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
            texts = pa.array([text or None for text in as_texts(column)], pa.string())
        pieces += [pa.array([header[j] for header in headers], pa.string()), texts.fill_null("NA")]
    if not pieces:
        return Cells.from_rows([])
    height, width = len(frame) + len(headers), len(columns)
    by_row = np.arange(height * width).reshape(width, height).T.ravel()
    return Cells(pa.concat_arrays(pieces).take(by_row), np.arange(height + 1) * width, has_header=True)
