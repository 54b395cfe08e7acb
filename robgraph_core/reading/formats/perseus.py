"""Perseus: a row under the headings gives each column's type, and E marks the measurements."""

import re
from itertools import takewhile

import numpy as np

from ...data import vocabulary as vocab
from ..layout import Layout, Orientation
from ..numbers import Grid

_MARK = re.compile(r"#!\{(?:[CN]:)?(.*?)\}")


def recognise(grid: Grid) -> Layout | None:
    marks = [*takewhile(lambda cell: cell.startswith("#!{"), grid.first_cells[1:50])]
    facts = {
        found[1]: (cell[found.end() :], *grid.row(row)[1:])
        for row, cell in enumerate(marks, 1)
        if (found := _MARK.match(cell))
    }
    if "E" not in (types := facts.pop("Type", ())):
        return None
    names = grid.row(0)
    texts = [j for j, kind in enumerate(types) if kind == "T"]
    return Layout(
        names,
        grid.filled_rows(1 + len(marks)),
        0,
        label_column=next((j for j in texts if vocab.VARIABLE_HEADING.fullmatch(vocab.words(names[j]))), None),
        value_columns=np.flatnonzero(np.array(types) == "E"),
        orientation=Orientation("rows", "this is a Perseus matrix"),
        column_facts=facts,
    )
