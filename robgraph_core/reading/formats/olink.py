"""Olink's wide NPX export: rows that describe each assay, the samples, then LOD and other rows of QC."""

import re

import numpy as np

from ...data import vocabulary as vocab
from ..layout import Layout, Orientation
from ..numbers import Grid

_HEAD = 15
_AFTER_THE_SAMPLES = re.compile(
    r"(?i)((max|plate|assay) )?lod|missing data.*|normali[sz]ation|[ul]loq|lowest quant.*|assay warning"
)


def recognise(grid: Grid) -> Layout | None:
    top = [vocab.words(cell) for cell in grid.first_cells[:_HEAD]]
    if "assay" not in top or "olink id" not in top:
        return None
    header, identifiers = top.index("assay"), top.index("olink id")
    first = max(header, identifiers) + 1 + ("unit" in top)
    described = [row for row, cell in enumerate(top[:first]) if cell in ("panel", "uniprot id", "olink id", "unit")]
    rows = grid.filled_rows(first)
    below = [int(row) for row in rows if _AFTER_THE_SAMPLES.fullmatch(grid.first_cells[row])]
    return Layout(
        grid.row(header),
        np.setdiff1d(rows, below),
        header,
        (*described, *below),
        0,
        np.flatnonzero([cell.startswith("OID") for cell in grid.row(identifiers)]),
        Orientation("columns", "this is Olink's table of assays"),
    )
