"""SPSS and Stata. Both keep one variable in each column."""

import io
from dataclasses import replace

import pyreadstat

from ...notes import Note
from ...support.limits import require_cells
from ..cells import Cells
from ..unpack import File
from .frames import frame_sheet, period_names
from .sheet import Matrix, Sheet

_PERIODS = {"%tq": 4, "%tm": 12}  # Stata counts quarters and months from 1960.


def sheets(file: File, _others: list[File]) -> list[Sheet]:
    read = pyreadstat.read_sav if file.content.startswith(b"$FL") else pyreadstat.read_dta
    _, about = read(io.BytesIO(file.content), metadataonly=True)
    # A compressed file need not state its number of cases, but has at least a byte for each cell.
    width = about.number_columns or 1
    require_cells(about.number_rows or len(file.content) // width, width)
    frame, about = read(io.BytesIO(file.content))
    for name, form in about.original_variable_types.items():
        if (a_year := _PERIODS.get((form or "")[:3])) and frame[name].dtype.kind in "if" and frame[name].count():
            frame[name] = period_names(frame[name].to_numpy(float) + 1960 * a_year, a_year) or frame[name]
    sheet = frame_sheet(file.name, frame, "columns")

    def open_sheet(notes: list[Note]) -> Cells | Matrix:
        cells = sheet.open(notes)
        assert isinstance(cells, Cells)
        labels = {name: label for name, label in about.column_names_to_labels.items() if label}
        return replace(cells, descriptions=labels, level_names=about.variable_value_labels)

    return [replace(sheet, open=open_sheet)]
