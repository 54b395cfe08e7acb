"""A picture's nodes and edges as GraphML and GEXF."""

import io
import re
from typing import TYPE_CHECKING

import pandas as pd

from ..networks.tables import as_networkx
from ..plotting.picture import Picture
from ..support.limits import require_graph_file

if TYPE_CHECKING:
    import networkx as nx

_PIXELS = 50  # for each layout unit
# What XML cannot hold in any form: most control characters, U+FFFE, U+FFFF, and half of a surrogate pair.
_NOT_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]|&#(5[5-7]\d{3});")


def _placed_graph(picture: Picture, edges: pd.DataFrame, measure: str, facts: pd.DataFrame | None) -> "nx.Graph":
    """Gephi reads label, x, y and r, g, b by those names, and wants weights that are positive."""
    require_graph_file(*edges.shape)
    legend = picture.colouring.legend
    entries = [legend[code] for code in picture.colouring.codes]
    nodes = pd.DataFrame({"variable": picture.names, "label": picture.labels}, dtype=object)
    nodes[["x", "y"]] = (_PIXELS * picture.positions).round(2)
    nodes["color"], nodes["color_group"] = [one.colour for one in entries], [one.label for one in entries]
    for place, part in enumerate("rgb"):
        nodes[part] = [bytes.fromhex(one.colour[1:])[place] for one in entries]
    if facts is not None and len(nodes):
        nodes = nodes.merge(facts.drop(columns="color_group", errors="ignore"), "left", "variable")
    return as_networkx(nodes, edges, measure)


def _well_formed(xml: bytes) -> bytes:
    r"""Such a character is spelt out, as \x01, so that two names which differ only in it stay two nodes."""
    return _NOT_XML.sub(
        lambda found: (chr(int(found[1])) if found[1] else found[0].decode()).encode("unicode_escape"), xml
    )


def graphml(picture: Picture, edges: pd.DataFrame, measure: str, facts: pd.DataFrame | None = None) -> bytes:
    """``edges`` has its weights in the column ``measure``. ``facts`` has further columns about each "variable"."""
    import networkx as nx

    nx.write_graphml_xml(_placed_graph(picture, edges, measure, facts), buffer := io.BytesIO(), named_key_ids=True)
    return _well_formed(buffer.getvalue())


def gexf(picture: Picture, edges: pd.DataFrame, measure: str, facts: pd.DataFrame | None = None) -> bytes:
    """Gephi's y axis points up, and that of Cytoscape and the screen down."""
    import networkx as nx

    graph = _placed_graph(picture, edges, measure, facts)
    for _, node in graph.nodes(data=True):
        position = {"x": node.pop("x"), "y": -node.pop("y"), "z": 0.0}
        node["viz"] = {"position": position, "color": {part: node.pop(part) for part in "rgb"} | {"a": 1.0}}
    nx.write_gexf(graph, buffer := io.BytesIO())
    return _well_formed(buffer.getvalue())
