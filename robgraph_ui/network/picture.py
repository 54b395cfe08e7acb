"""The picture on the Network page, and what the viewer's gestures do to the view."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from robgraph_core.plotting.placement import node_layout
from robgraph_core.plotting.view import Focus, View
from robgraph_core.results.pictures import before_filters, laid_out_afresh
from robgraph_core.results.result import Result

from ..session import compute
from ..session.state import Visitor
from ..widgets.viewer import show_pictures
from . import confidence
from .state import NetworkState
from .verdict import path_id


def bring_up_to_date(visitor: Visitor, state: NetworkState) -> Result:
    """The picture follows from the analysis alone, so the same settings always give the same."""
    result = confidence.attach(state, compute.result(visitor.analysis))
    if state.wants_layout:
        view = laid_out_afresh(result, visitor.analysis.view, state.new_layouts + 1)
        visitor.analysis = replace(visitor.analysis, view=view)
        state.new_layouts, state.wants_layout = state.new_layouts + 1, False
    analysis, table = replace(result.analysis, view=visitor.analysis.view), result.prepared
    key = (table.fingerprint, *result.variables.key, analysis.settings, analysis.known, analysis.view)
    if (drawn_from := (*key, id(result.confidence))) != state.drawn_from:
        state.picture, state.drawn_from = before_filters(result, analysis.view), drawn_from
    visitor.on_screen = state.result = replace(result, analysis=analysis)
    return state.result


def on_screen(visitor: Visitor, state: NetworkState) -> View:
    """With the zoom, if the viewer has reported that."""
    return state.reported.over(visitor.analysis.view)


def show_picture(visitor: Visitor, state: NetworkState, current: bool, selected: int | None) -> None:
    """``current`` is false for a picture that is left over from earlier input."""
    picture, result = state.picture, state.result
    if not picture or not result:
        return

    def focus_on(node: int) -> None:
        visitor.change_view(focus=Focus(picture.labels[node], (picture.names[node],)))

    def move(to: list[float]) -> None:
        if 0 <= (node := int(to[0])) < len(positions := picture.positions.copy()):
            positions[node] = to[1:]
            layout = node_layout(picture.names, positions, result.graph.degrees()[picture.nodes], picture.layout_id)
            visitor.analysis = replace(
                visitor.analysis, view=visitor.analysis.view.with_layout(layout, picture.in_focus)
            )

    def take_view(report: dict[str, Any]) -> None:
        state.reported.take(report)
        visitor.change_view(**state.reported.filters())

    events: dict[str, Callable[[Any], object]] = {
        "view": take_view,
        "moved": move,
        "edge": state.click_edge,
        "focus": focus_on,
        "relayout": lambda _: setattr(state, "wants_layout", True),
        "find": lambda sought: setattr(state, "sought", str(sought[0])[:200]),
    }
    sets, graph, tests = result.variables.own_sets, result.graph, result.fit.tests
    show_pictures(
        "network",
        [picture],
        result.variables,
        on_screen(visitor, state),
        state.reported.serial,
        events,
        reportsAll=st.session_state.get("network_tab") == "Downloads",
        fillScreen=True,
        pathId=path_id(result) if current and not picture.in_focus else "",
        totalEdges=graph.n_edges,
        alpha=graph.alpha if result.fit.problem else None,
        passing=tests and tests.passing(graph.fdr),
        passingDegrees=tests and tests.passing_degrees(graph.fdr)[picture.nodes].tolist(),
        chance=sets.chance_within if sets and not picture.in_focus else None,
        select=selected,
    )
