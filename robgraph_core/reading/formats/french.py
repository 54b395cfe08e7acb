"""Kenneth French's tables: a preamble, no heading above the dates, dates such as 192607, and two missing codes."""

import re
from dataclasses import replace

from ..layout import Layout
from ..numbers import Grid


def recognise(grid: Grid, layout: Layout, _part: str | None) -> Layout | None:
    dated = all(re.fullmatch(r"(19|20)\d\d(\d\d){0,2}", grid.first_cells[row]) for row in layout.body[:50])
    return replace(layout, missing_codes=(-99.99, -999.0)) if layout.header and not layout.names[0] and dated else None
