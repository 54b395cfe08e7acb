"""The line above each chart: what it is, and the button for its figure."""

from dataclasses import dataclass

import streamlit as st

from robgraph_core.plotting.module_profile import ModuleProfile
from robgraph_core.results.request import Request
from robgraph_core.results.result import Result

from ..session.state import Visitor
from ..widgets.figure import output_dialog


@dataclass(frozen=True)
class ChartFigure:
    """One of the result's figures, by its name."""

    name: str
    result: Result
    profile: ModuleProfile | None = None


def chart_heading(visitor: Visitor, heading: str, explanation: str, figure: ChartFigure | None = None) -> None:
    """``heading`` and ``explanation`` are Markdown, so they must hold no name of the user's."""
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.markdown(f"**{heading}**", help=explanation, width="content")
        if figure and st.button("Figure", type="tertiary", icon=":material/download:", key=f"{figure.name}_figure"):
            profile = figure.profile
            title = profile.name if profile else "Modules and traits"
            trait = profile.trait.name if profile and profile.trait else None
            request = Request(module=profile.name, trait=trait) if profile else Request()
            output_dialog(visitor, figure.result, figure.name, request, [title], title)
