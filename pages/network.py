"""What depends directly on what?"""

from functools import partial

import streamlit as st

from robgraph_core.settings import USUAL_FDR
from robgraph_ui.common import charts, compute, controls
from robgraph_ui.common.pair_view import pair_dialog
from robgraph_ui.common.shell import EndOfPage, page, plain_errors
from robgraph_ui.common.sources import data_heading, data_sources
from robgraph_ui.common.state import visitor
from robgraph_ui.common.text import notice, warnings
from robgraph_ui.common.viewer import show_network, show_path, show_ranking, signed_panel, signed_styles
from robgraph_ui.network import confidence
from robgraph_ui.network.charts import criterion_chart
from robgraph_ui.network.tabs import network_tabs

with page():
    me = visitor()
    data_sources(me)
    with st.sidebar:
        controls.network_switch(me)
        controls.gamma_slider(me)
        density = st.container()

    result = None
    with st.container():
        data_heading(me)
        with plain_errors():
            result = confidence.attach(me, compute.result(me))
            warnings(result.fit.notes)
        if me.picture and not result:
            notice(f"Shown below is the last network that could be drawn, of {me.picture.title}.")

    # The network goes out first, and always to the same place, so that it keeps its zoom.
    path_id = compute.path_id(result) if result else ""
    if me.picture:
        edges, styles = (
            confidence.drawn(me, result) if result else (signed_panel(me.picture.network.graph), signed_styles())
        )
        show_network(
            "network",
            me.picture.network,
            me.picture.positions,
            me.picture.layout_id,
            [edges],
            styles,
            on={
                "relayout": lambda _: compute.lay_out_afresh(me),
                "moved": partial(compute.move_node, me),
                "edge": lambda pair: me.kept.update(clicked_edge=pair),
            },
            fillScreen=True,
            pathId=path_id,
            totalEdges=me.picture.network.graph.n_edges,
        )

    fit = result.fit if result else None
    p = len(me.picture.network.names) if me.picture else len(me.analysis.table.names)
    with density:
        controls.density_controls(me, fit, p)
        verdict_place = st.container(height=64 if me.analysis.settings.tested else 48, border=False)
        if result:
            confidence.confidence_filter(result)
    with st.sidebar:
        controls.advanced_controls(me, fit)
    if not result:
        raise EndOfPage

    table, settings, fit = result.prepared, result.analysis.settings, result.fit
    if pair := me.kept.pop("clicked_edge", None):
        pair_dialog(table, settings, pair[0], pair[1])
    with st.container(key="tabs"):
        network_tabs(me, result)
    if fit.tests:
        with verdict_place:
            reach = fit.tests.graph(controls.slider_reach(p), fit.graph.fdr)
            show_ranking(path_id, reach, fit.graph, fit.tests.passing(fit.graph.fdr))
    if fit.problem:
        with st.sidebar:
            if fit.selection:
                charts.show(criterion_chart(fit.selection), "criterion")
            else:
                show_path(path_id, compute.path_ladder(table, fit.problem, controls.slider_reach(p)))
        passing = int((compute.tests_beside(table, settings).q_of(fit.graph) <= USUAL_FDR).sum())
        verdict_place.caption(
            f"λ = {fit.graph.alpha:.5g} gives {fit.graph.n_edges:,} edges, with shrunk weights. "
            f"{passing:,} of them pass the test of a direct link."
        )
