"""The Downloads tab, and the figure above it. All are made from one result and one view."""

from functools import partial

import streamlit as st

from robgraph_core.exports.catalogue import EXPORTS
from robgraph_core.exports.names import file_name
from robgraph_core.exports.paragraph import figure_legend
from robgraph_core.plotting.style import FigureStyle
from robgraph_core.plotting.view import View
from robgraph_core.results.pictures import with_positions
from robgraph_core.results.result import Result
from robgraph_core.support.limits import MAX_EDGES_IN_APP, MAX_VARIABLES_IN_APP
from robgraph_core.support.wording import count

from ..session.state import Visitor
from ..widgets.buttons import download_button, extent_control
from ..widgets.figure import figure_dialog
from ..widgets.text import notice
from .picture import on_screen
from .state import NetworkState

_SAVED = "analysis.robgraph"
_DOWNLOADS = {
    "The network": ["edges.csv", "nodes.csv", "network.graphml", "network.gexf", "network.html"],
    "Modules": ["modules.csv", "members.csv", "eigengenes.csv", "enrichment.csv", "traits.csv"],
    "Matrices of all variables": ["covariance.csv", "correlation.csv", "precision.csv", "partial_correlation.csv"],
    "The analysis": ["report.html", _SAVED],
}


def _about(result: Result, view: View | None = None) -> list[str]:
    """Words for a file's name."""
    words = [result.analysis.title, "coexpression" if result.graph.plain else result.analysis.settings.graph]
    return words + ([view.focus.title] if view and view.focus else [])


def download_figure(visitor: Visitor, state: NetworkState, result: Result) -> None:
    view = on_screen(visitor, state)

    def make(kind: str, style: FigureStyle) -> bytes:
        from robgraph_core.plotting.figure import network_figure  # Matplotlib takes a second to load.

        return network_figure([result.picture(view)], kind, style)

    figure_dialog(visitor, make, file_name(*_about(result, view), ending="network"), result.analysis.title)


def _all_that_pass(result: Result) -> Result:
    too_many = result.fit.tests and result.fit.tests.passing(result.graph.fdr) > MAX_EDGES_IN_APP
    if too_many:
        return result.with_settings(result.analysis.settings.changed(fdr=result.graph.fdr, n_edges=MAX_EDGES_IN_APP))
    return result.with_all_that_pass()


def downloads(visitor: Visitor, state: NetworkState, result: Result) -> None:
    def chosen() -> tuple[Result, View]:
        """Read on the click, which may come straight after a gesture."""
        view = on_screen(visitor, state)
        return (_all_that_pass(result), view.of_everything()) if state.everything else (result, view)

    def make(name: str) -> bytes:
        if name == _SAVED:
            return EXPORTS[name].make(result, with_positions(result, visitor.analysis.view))
        return EXPORTS[name].make(*chosen())

    whole, view = chosen()
    with st.container(horizontal=True, vertical_alignment="center"):
        extent_control(state)
        notice(_contents(whole, view, state.everything), "caption")
    wide = len(result.prepared.names) > MAX_VARIABLES_IN_APP
    for column, (heading, names) in zip(st.columns(len(_DOWNLOADS)), _DOWNLOADS.items(), strict=True):
        column.caption(heading)
        for name in names:
            export, of_view = EXPORTS[name], heading == "The network" or name == "report.html"
            words = [*_about(result, view), "all" if state.everything else "shown"] if of_view else _about(result)
            with column:
                download_button(
                    export.label,
                    partial(make, name),
                    file_name(*words, export.units(result), ending=name),
                    help=export.help,
                    width="stretch",
                    disabled=heading.startswith("Matrices") and (wide or (result.graph.plain and name[0] == "p")),
                    icon=":material/download:",
                )
    st.caption("For a figure, use Download above the picture.")
    with (box := st.expander("Methods paragraph and figure legend", key="paragraph_box", on_change="rerun")):
        if box.open:
            for text in (result.methods, "\n".join(result.references), figure_legend(result, result.picture(view))):
                st.code(text, language=None, wrap_lines=True)
            st.caption("The report has every step and formula, as a supplement.")


def _contents(result: Result, view: View, everything: bool) -> str:
    if everything:
        beyond = result.fit.tests and result.fit.tests.passing(result.graph.fdr) > result.graph.n_edges
        sizes, more = (
            (len(result.prepared.names), result.graph.n_edges),
            ["The command line gives the rest"] * bool(beyond),
        )
    else:
        picture = result.picture(view)
        sizes, more = (len(picture.nodes), len(picture.edges)), list(picture.left_out)
    words = f"The network's files have {count(sizes[0], 'variable')} and {count(sizes[1], 'edge')}"
    return ". ".join([words, *more]) + "."
