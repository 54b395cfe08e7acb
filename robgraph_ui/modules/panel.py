"""The line above each chart: what it is, and the button for its figure."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from robgraph_core.exports.names import file_name
from robgraph_core.plotting.style import FigureStyle

from ..session.state import Visitor
from ..widgets.figure import figure_dialog


@dataclass(frozen=True)
class ChartFigure:
    name: str
    """Of its function in `module_figures`, without "_figure"."""
    content: Any
    title: str

    def make(self, kind: str, style: FigureStyle) -> bytes:
        from robgraph_core.plotting import module_figures  # Matplotlib takes a second to load.

        made: bytes = getattr(module_figures, f"{self.name}_figure")(self.content, kind, style)
        return made


def chart_heading(visitor: Visitor, heading: str, explanation: str, figure: ChartFigure | None = None) -> None:
    """``heading`` and ``explanation`` are Markdown, so they must hold no name of the user's."""
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.markdown(f"**{heading}**", help=explanation, width="content")
        if figure and st.button("Figure", type="tertiary", icon=":material/download:", key=f"{figure.name}_figure"):
            name = file_name(figure.title, ending=figure.name)
            figure_dialog(visitor, figure.make, name, figure.title, labels=False)
