"""One pair of variables up close, on the Outliers page and when an edge is clicked."""

import streamlit as st

from robgraph_core._wording import count
from robgraph_core.outliers import examine_pair
from robgraph_core.table import Table

from . import charts
from .charts.outliers import pair_scatter
from .shell import plain_errors
from .text import notice


def show_pair(table: Table, first: int, second: int, gamma: float) -> None:
    pair = examine_pair(table.data, first, second, gamma)
    notice(
        f"{table.names[first]} and {table.names[second]}: ordinary correlation {pair.ordinary.correlation:.2f}, "
        f"robust {pair.robust.correlation:.2f} (γ = {gamma:g}). Of {count(len(pair.weights), 'sample')}, "
        f"{int((pair.weights < 0.05).sum()):,} have a weight below 0.05.",
        "caption",
    )
    zoomed = st.toggle("Zoom in on the bulk", help="Leaves the far-out points off the chart.")
    charts.show(pair_scatter(pair, zoomed=zoomed), "pair", tools=True)


@st.dialog("The samples behind this edge", width="medium")
def pair_dialog(table: Table, first: int, second: int, gamma: float) -> None:
    with plain_errors():
        show_pair(table, first, second, gamma)
