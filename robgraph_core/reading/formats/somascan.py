"""SomaScan's ADAT: after ^TABLE_BEGIN, rows that describe each reagent, then the samples' headings and rows."""

from itertools import takewhile

import numpy as np

from ..layout import Layout, Orientation
from ..numbers import Grid


def recognise(grid: Grid) -> Layout | None:
    if "^TABLE_BEGIN" not in grid.first_cells[:500]:
        return None
    rows = grid.filled_rows(grid.first_cells.index("^TABLE_BEGIN") + 1)
    described = [grid.row(row) for row in takewhile(lambda row: not grid.first_cells[row], rows)]
    corner = next((row.index("SeqId") for row in described if "SeqId" in row), None)
    if corner is None or len(rows) < len(described) + 2:
        return None
    header, facts = int(rows[len(described)]), {row[corner]: row for row in described}
    headings = grid.row(header)[: corner + 1]
    return Layout(
        (*headings, *facts["SeqId"][corner + 1 :]),
        rows[len(described) + 1 :],
        header,
        label_column=headings.index("SampleId") if "SampleId" in headings else None,
        value_columns=np.flatnonzero([bool(name) and j > corner for j, name in enumerate(facts.pop("SeqId"))]),
        orientation=Orientation("columns", "this is a SomaScan file"),
        column_facts=facts,
    )
