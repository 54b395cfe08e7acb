"""What depends directly on what?"""

from functools import partial

import streamlit as st

from robgraph_ui import charts, compute, confidence, controls
from robgraph_ui.charts.network import criterion_chart
from robgraph_ui.network_tabs import network_tabs
from robgraph_ui.network_view import SIGN_STYLES, show_network, show_path, signed_panel
from robgraph_ui.pair_view import pair_dialog
from robgraph_ui.shell import EndOfPage, page, plain_errors
from robgraph_ui.sources import data_heading, data_sources
from robgraph_ui.state import visitor
from robgraph_ui.text import notice, warnings

with page():
    me = visitor()
    data_sources(me)
    with st.sidebar:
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
            confidence.drawn(me, result) if result else (signed_panel(me.picture.network.graph), SIGN_STYLES)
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
        if result:
            confidence.confidence_filter(result)
    chart_place = st.sidebar.container(height=175 if me.analysis.settings.select else 150, border=False)
    with st.sidebar:
        controls.advanced_controls(me, fit)
    if not result:
        raise EndOfPage

    if pair := me.kept.pop("clicked_edge", None):
        pair_dialog(result.prepared, pair[0], pair[1], me.analysis.settings.gamma)
    with st.container(key="tabs"):
        network_tabs(me, result)
    with chart_place:
        if selection := result.fit.selection:
            charts.show(criterion_chart(selection), "criterion")
        else:
            show_path(path_id, compute.path_ladder(result, controls.slider_reach(p)))
