"""Several methods' networks of one table, on one layout."""

from dataclasses import replace

import streamlit as st

from robgraph_core.exports.formats import rendered
from robgraph_core.exports.outputs import file_name
from robgraph_core.networks.overlap import overlap
from robgraph_core.notes import Severity, at_least
from robgraph_core.plotting.colouring import GROUPS
from robgraph_core.plotting.picture import narrowed
from robgraph_core.plotting.style import FigureStyle
from robgraph_core.results.methods_compared import (
    method_choices,
    method_edges,
    method_panels,
    settings_of_method,
    usual_methods,
)
from robgraph_core.results.result import Result
from robgraph_core.settings import Settings

from ..session import compute
from ..session.page_states import CompareState
from ..session.state import Visitor
from ..widgets import charts
from ..widgets.buttons import download_button, extent_control
from ..widgets.charts import count_matrix
from ..widgets.controls import EDGE_COLUMNS
from ..widgets.figure import figure_dialog
from ..widgets.text import warnings, with_symbols_first
from ..widgets.viewer import show_pictures
from .charts import share_bars


def chosen_methods(state: CompareState, settings: Settings) -> list[str]:
    """A browser may have kept a label that this version does not have."""
    if state.compared is None:
        return usual_methods(settings)
    return [label for label in state.compared if label in method_choices()]


def _result(visitor: Visitor, label: str, n_edges: int) -> Result:
    settings = settings_of_method(visitor.analysis.settings, label, n_edges)
    return compute.result(replace(visitor.analysis, settings=settings))


def show_methods(visitor: Visitor, state: CompareState, labels: list[str], n_edges: int) -> None:
    results = {label: _result(visitor, label, n_edges) for label in labels}
    panels, variables, title = (
        method_panels(results, state.layout_seed),
        results[labels[0]].variables,
        visitor.analysis.title,
    )
    show_pictures(
        "compare",
        panels,
        variables,
        state.reported.view,
        state.reported.serial,
        {"view": state.reported.take, "relayout": lambda _: state.lay_out_afresh()},
        reportsAll=True,
        panelHeight=430 if len(labels) < 4 else 370,
    )
    warnings(at_least(Severity.CAUTION, dict.fromkeys(note for one in results.values() for note in one.fit.notes)))

    def figure(kind: str, style: FigureStyle) -> bytes:
        from robgraph_core.plotting.figure import network_figure  # Matplotlib takes a second to load.

        return network_figure(narrowed(panels, state.reported.view), kind, style)

    def edges() -> bytes:
        return rendered(
            method_edges(panels if state.everything else narrowed(panels, state.reported.view)), "csv", FigureStyle()
        )

    with st.container(horizontal=True, vertical_alignment="center"):
        extent_control(state)
        name = file_name(title, "methods", "all" if state.everything else "shown", ending="edges.csv")
        download_button("Edges of each method (CSV)", edges, name, icon=":material/download:")
    graphs = {label: result.graph for label, result in results.items()}
    *beside, last = st.columns(1 + (len(labels) > 2), gap="large")
    for column in beside:  # Of two methods, the panels' captions say it all.
        with column:
            st.subheader("Edges in common", anchor=False)
            charts.show(count_matrix(overlap(graphs), "edges in common"), "overlap")
    with last:
        st.subheader("Edges within groups", anchor=False)
        if sets := variables.own_sets:
            shares = {label: sets.share_within(graph) or 0.0 for label, graph in graphs.items()}
            charts.show(share_bars(shares | {"By chance": sets.chance_within}), "shares")
        else:
            st.caption("Upload groups to see how well each method keeps to them, and which edges cross them.")
    if panels[0].colouring.title == GROUPS:
        st.subheader("Edges between groups", anchor=False)
        st.caption("Each method's weight; blank where it has no such edge.")
        between = method_edges(narrowed(panels, replace(state.reported.view.of_everything(), between_groups=True)))
        numbers = {label: st.column_config.NumberColumn(format="%.3f") for label in labels}
        st.dataframe(with_symbols_first(between), hide_index=True, placeholder="", column_config=EDGE_COLUMNS | numbers)
    if state.reported.figure_wanted():
        figure_dialog(visitor, figure, file_name(title, ending="methods"), title)
