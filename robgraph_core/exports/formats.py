"""From a plain value to the bytes of a file."""

from dataclasses import dataclass

import pandas as pd

from ..plotting.drawings import Chart, Panels, best_edges
from ..plotting.picture import Picture
from ..plotting.style import FigureStyle
from ..support.limits import MAX_EDGES_IN_APP, require_edge_file
from .graph_files import gexf, graphml
from .spreadsheet import csv_bytes


@dataclass(frozen=True, eq=False)
class GraphFile:
    picture: Picture
    edges: pd.DataFrame
    measure: str
    """The column of ``edges`` that has their weights."""
    nodes: pd.DataFrame | None = None


def rendered(value: object, kind: str, style: FigureStyle) -> bytes:
    """A table's index is written if it has a name. ``style`` is for a figure, and its title for a page too."""
    if isinstance(value, pd.DataFrame):
        if "source" in value:
            require_edge_file(*value.shape)
        return csv_bytes(value, index=value.index.name is not None, separator="\t" if kind == "tsv" else ",")
    if isinstance(value, GraphFile):
        return (graphml if kind == "graphml" else gexf)(value.picture, value.edges, value.measure, value.nodes)
    if isinstance(value, Panels) and kind == "html":
        from ..plotting.standalone import standalone_html

        return standalone_html(best_edges(value.pictures[-1], MAX_EDGES_IN_APP), style.title or value.title).encode()
    if isinstance(value, Panels | Chart):
        return value.figure(kind, style)
    assert isinstance(value, bytes)
    return value
