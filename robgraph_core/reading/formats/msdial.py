"""MS-DIAL's alignment table: four rows describe the samples, and each class's Average and Stdev follow them."""

import re

import numpy as np

from ..layout import Layout, Orientation
from ..numbers import Grid

_HEAD = 8
_UNNAMED = re.compile(r"(?i)unknown|null|(w/o ms2|no ms2|low score).*|")


def recognise(grid: Grid) -> Layout | None:
    if "Alignment ID" not in grid.first_cells[1:_HEAD]:
        return None
    header = grid.first_cells.index("Alignment ID")
    above = [grid.row(row) for row in range(header)]
    corner = next((row.index("Class") for row in above if "Class" in row), None)
    if corner is None:
        return None
    names, body = grid.row(header), grid.filled_rows(header + 1)
    samples = [
        j for j in range(corner + 1, len(names)) if names[j] and not {"Average", "Stdev"} & {row[j] for row in above}
    ]
    label = names.index("Metabolite name") if "Metabolite name" in names else 0
    if any(map(_UNNAMED.fullmatch, grid.cells.column(label, body))):
        label = 0
    orientation = Orientation("rows", "this is MS-DIAL's alignment table")
    return Layout(
        names,
        body,
        header,
        (),
        label,
        np.array(samples, int),
        orientation,
        {row[corner]: row for row in above if row[corner]},
    )
