"""The interactive network: a component that stays in the page and is handed each picture as data."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from robgraph_core.graphs.graph import Graph
from robgraph_core.modules.set_titles import full_title
from robgraph_core.plotting.picture import Picture
from robgraph_core.plotting.view import View
from robgraph_core.plotting.viewer.data import packed, packed_edges, viewer_data
from robgraph_core.plotting.viewer.sources import FOLDER
from robgraph_core.results.variables import Variables

from ..components import component
from ..session.reported import FILTERS, FLEETING
from ..session.state import guarded


def preview_of(graph: Graph) -> dict[str, Any]:
    """Edges for the viewer to show while a slider is held, in the order of `signed_styles`."""
    styles = (graph.weights < 0) + 2 * graph.unproven
    edges = packed_edges(graph.first, graph.second, graph.weights, styles, graph.measure)
    return edges | ({"qValues": packed(graph.evidence.q_value, "<f4")} if graph.evidence else {"alpha": graph.alpha})


def _relations(picture: Picture, variables: Variables | None) -> dict[str, Any]:
    """Each variable's sets, and the variables that it is most correlated with."""
    sets = variables and variables.own_sets
    data: dict[str, Any] = {"sets": sets and list(map(sets.of, picture.nodes))}
    if variables and not picture.in_focus:
        data["partners"] = packed(variables.partition.partners.ravel(), "<u2")
        data["closeness"] = packed(variables.partition.correlations.ravel(), "<f4")
    return data


def _card(variables: Variables, name: str | None) -> dict[str, Any] | None:
    """What is known of the selected variable. That of all would be megabytes, so the viewer reports its selection."""
    if not variables.sets or name not in variables.names:
        return None
    gene, sets = variables.gene(j := variables.names.index(str(name))), variables.sets.names_of(j)
    card = {"of": name, "sets": list(map(full_title, sets)), "links": gene.links() if gene else {}}
    if gene and gene.symbol.upper() != variables.labels[j].upper():
        return card | {"about": f"Now {gene.symbol}" + f": {gene.name}" * bool(gene.name)}
    return card | {"about": gene.name if gene else ""}


def show_pictures(
    key: str,
    panels: Sequence[Picture],
    variables: Variables | None = None,
    view: View | None = None,
    serial: int = 0,
    on: Mapping[str, Callable[[Any], object]] | None = None,
    **options: Any,
) -> None:
    """Panels have the same nodes, and share their zoom and selection, which last for as long as their layout does.

    ``view`` and ``serial`` are what the viewer is known to show. It reports any difference by the event "view": of its
    filters at once, and of the rest only with the option ``reportsAll`` or when its figure is asked for, to spare the
    reruns. ``on`` maps its events, "view", "relayout", "moved", "edge", "focus" and "find", to what should happen.
    """
    handlers = on or {}
    data = viewer_data(panels) | _relations(panels[0], variables)
    data |= {
        "view": view and {name: getattr(view, name) for name in (*FILTERS, *FLEETING)} | {"serial": serial},
        "events": list(handlers),
        "hasCards": bool(variables and variables.sets),
        "card": _card(variables, view.selected) if variables and view else None,
    }
    callbacks: dict[str, Any] = {
        f"on_{event}_change": guarded(partial(_deliver, key, event, handlers[event])) for event in handlers
    }
    component("viewer", FOLDER)(key=key, data=data | options, **callbacks)


def _deliver(key: str, event: str, handler: Callable[[Any], object]) -> None:
    if (value := st.session_state[key].get(event)) is not None:
        handler(value)
