"""The interactive network: a component that stays in the page and is handed each graph as data."""

import base64
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import streamlit as st

from robgraph_core.drawing import palette
from robgraph_core.drawing.scene import node_data
from robgraph_core.graphs.graph import Graph
from robgraph_core.networks.comparison import support
from robgraph_core.networks.network import Network
from robgraph_core.support.types import Bools, Floats, Ints
from robgraph_core.support.wording import count

from .shell import frontend_file

SIGN_STYLES: list[dict[str, Any]] = [
    {"label": "Positive", "colour": palette.POSITIVE},
    {"label": "Negative", "colour": palette.NEGATIVE},
]
# Edges on which methods differ are mostly the weakest, so they get a fixed width to be seen by.
AGREEMENT_STYLES: list[dict[str, Any]] = [
    {"label": "In all", "colour": "#98A2AE"},
    {"label": "In some", "colour": "#3D9BD9", "opacity": 0.75, "strength": 0.7},
    {"label": "Only here", "colour": "#B84FC4", "opacity": 0.75, "strength": 0.7},
]
_SCRIPTS = ("wording.js", "edges.js", "painter.js", "gestures.js", "viewer.js")


def packed(values: Floats | Ints, dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


def panel(
    first: Ints, second: Ints, weights: Floats, styles: Ints, title: str = "", caption: str = ""
) -> dict[str, Any]:
    """One picture's edges. ``styles`` index the view's list of edge styles."""
    return {
        "title": title,
        "caption": caption,
        "first": packed(first, "<u2"),
        "second": packed(second, "<u2"),
        "weights": packed(weights, "<f4"),
        "styles": packed(styles, "u1"),
    }


def signed_panel(graph: Graph, shown: Bools | slice = slice(None), dashed: Bools | None = None) -> dict[str, Any]:
    """Styled by `signed_styles`. Edges that fail their test are always dashed."""
    weights = graph.weights
    styles = (weights < 0) + 2 * (graph.unproven if dashed is None else dashed | graph.unproven)
    edges = panel(graph.first[shown], graph.second[shown], weights[shown], styles[shown])
    if graph.evidence:
        return edges | {"qValues": packed(graph.evidence.q_value[shown], "<f4")}
    return edges | {"alpha": graph.alpha}


def signed_styles(dashed_label: str = "") -> list[dict[str, Any]]:
    thin = {"dashed": True, "strength": 0.2, "label": ""}
    return [*SIGN_STYLES, SIGN_STYLES[0] | thin | {"label": dashed_label}, SIGN_STYLES[1] | thin]


def agreement_panels(networks: Mapping[str, Network]) -> list[dict[str, Any]]:
    """Styled by `AGREEMENT_STYLES`, without its middle entry when there are only two."""
    graphs = [network.graph for network in networks.values()]
    panels = []
    for label, graph, found in zip(networks, graphs, support(graphs), strict=True):
        styles = np.select([found == len(graphs), found == 1], [0, min(len(graphs) - 1, 2)], 1)
        caption = f"{count(graph.n_edges, 'edge')}: {(styles == 0).sum():,} in all, {(found == 1).sum():,} only here"
        panels.append(panel(graph.first, graph.second, graph.weights, styles, label, caption))
    return panels


def show_network(
    key: str,
    network: Network,
    positions: Floats,
    layout_id: str,
    panels: Sequence[dict[str, Any]],
    edge_styles: Sequence[dict[str, Any]] = SIGN_STYLES,
    on: dict[str, Callable[[Any], object]] | None = None,
    **options: Any,
) -> None:
    """Panels share positions, zoom and selection, which last for as long as ``layout_id`` does.

    ``on`` maps the viewer's events, "relayout", "moved" and "edge", to what should happen.
    """
    handlers = on or {}
    component = st.components.v2.component(
        "robgraph_network",
        html=frontend_file("viewer.html"),
        css=frontend_file("viewer.css"),
        js="\n".join(map(frontend_file, _SCRIPTS)),
    )
    data = node_data(network, positions) | options
    data |= {"layoutId": layout_id, "panels": panels, "edgeStyles": edge_styles, "events": list(handlers)}
    callbacks: dict[str, Any] = {
        f"on_{event}_change": lambda event=event: _deliver(key, event, handlers[event]) for event in handlers
    }
    component(key=key, data=data, **callbacks)


def _deliver(key: str, event: str, handler: Callable[[Any], object]) -> None:
    if (value := st.session_state[key].get(event)) is not None:
        handler(value)


def show_path(path_id: str, graphs: Sequence[Graph]) -> None:
    """The chart of edges against λ. Its solutions are also what the network shows while a slider is held."""
    component = st.components.v2.component(
        "robgraph_path", html=frontend_file("path.html"), js=frontend_file("slider.js") + frontend_file("path.js")
    )
    frames = [signed_panel(graph) | {"count": graph.n_edges} for graph in graphs]
    component(key="path", data={"pathId": path_id, "frames": frames})


def show_ranking(path_id: str, graph: Graph, shown: Graph, passing: int) -> None:
    """What share of the edges may be chance. ``graph`` is as far as the slider reaches, so that both this and
    the network can follow it while it is held."""
    component = st.components.v2.component(
        "robgraph_ranking",
        html=frontend_file("ranking.html"),
        js="\n".join(map(frontend_file, ("wording.js", "slider.js", "ranking.js"))),
    )
    facts = {"count": shown.n_edges, "expected": shown.expected_false, "passing": passing, "fdr": shown.fdr}
    component(key="ranking", data={"pathId": path_id, "edges": signed_panel(graph)} | facts)
