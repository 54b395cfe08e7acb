"""The interactive network: a component that stays in the page and is handed each picture as data."""

import base64
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from robgraph_core.graphs.graph import Graph
from robgraph_core.modules.set_titles import full_title
from robgraph_core.plotting import marks
from robgraph_core.plotting.picture import Picture, hides_isolated
from robgraph_core.plotting.view import View
from robgraph_core.results.variables import Variables
from robgraph_core.support.types import Floats, Ints

from ..components import component
from ..session.reported import FILTERS, FLEETING
from ..session.state import guarded


def packed(values: Floats | Ints, dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


def _edges(first: Ints, second: Ints, weights: Floats, styles: Ints, measure: str) -> dict[str, Any]:
    return {
        "first": packed(first, "<u2"),
        "second": packed(second, "<u2"),
        "weights": packed(weights, "<f4"),
        "styles": packed(styles, "u1"),
        "measure": measure.capitalize(),
    }


def preview_of(graph: Graph) -> dict[str, Any]:
    """Edges for the viewer to show while a slider is held, in the order of `signed_styles`."""
    edges = _edges(graph.first, graph.second, graph.weights, (graph.weights < 0) + 2 * graph.unproven, graph.measure)
    return edges | ({"qValues": packed(graph.evidence.q_value, "<f4")} if graph.evidence else {"alpha": graph.alpha})


def _panel(picture: Picture, style_codes: Ints) -> dict[str, Any]:
    edges = _edges(picture.first, picture.second, picture.weights, style_codes[picture.styles], picture.measure)
    columns = {"qValues": "q_value", "frequencies": "confidence"}
    edges |= {key: packed(picture.evidence[name], "<f4") for key, name in columns.items() if name in picture.evidence}
    return edges | {"title": picture.title, "caption": picture.caption, "onlyLinked": picture.only_linked}


def _nodes(picture: Picture, variables: Variables | None) -> dict[str, Any]:
    colouring, sets = picture.colouring, variables and variables.own_sets
    data = {
        "names": list(picture.names),
        "symbols": None if list(picture.labels) == list(picture.names) else list(picture.labels),
        "x": picture.positions[:, 0].tolist(),
        "y": picture.positions[:, 1].tolist(),
        "group": colouring.codes.tolist(),
        "legend": [vars(entry) for entry in colouring.legend],
        "groupCount": len(colouring.groups),
        "colouredBy": colouring.title,
        "layer": None if picture.layers is None else picture.layers.tolist(),
        "moduleLabels": [vars(title) for title in marks.module_titles(picture)],
        "module": None if picture.modules is None else picture.modules.tolist(),
        "everyLabel": bool(picture.every_label),
        "sets": sets and list(map(sets.of, picture.nodes)),
    }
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
    handlers, styles = on or {}, list(dict.fromkeys(style for panel in panels for style in panel.edge_styles))
    data = _nodes(panels[0], variables) | {
        "layoutId": panels[0].layout_id,
        "panels": [_panel(one, np.array([styles.index(style) for style in one.edge_styles])) for one in panels],
        "edgeStyles": [vars(style) for style in styles],
        "fold": bool(hides_isolated(panels, View())),
        "view": view and {name: getattr(view, name) for name in (*FILTERS, *FLEETING)} | {"serial": serial},
        "events": list(handlers),
        "hasCards": bool(variables and variables.sets),
        "card": _card(variables, view.selected) if variables and view else None,
    }
    callbacks: dict[str, Any] = {
        f"on_{event}_change": guarded(partial(_deliver, key, event, handlers[event])) for event in handlers
    }
    component("viewer")(key=key, data=data | options, **callbacks)


def _deliver(key: str, event: str, handler: Callable[[Any], object]) -> None:
    if (value := st.session_state[key].get(event)) is not None:
        handler(value)
