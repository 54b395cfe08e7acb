"""What keeps the files of a large network in bounds. Pages draw its best edges; other files have all or are refused."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..drawing.picture import Picture
from ..support.limits import require_memory
from .spreadsheet import csv_bytes

# Bytes at the peak, which benchmarks/limits.py measures.
BYTES_A_GRAPH_CELL, BYTES_A_DRAWN_EDGE, BYTES_A_TABLE_CELL = 800, 2_500, 100

_FEWER = "Keep fewer edges (--edges, or a lower --fdr)"


def best_edges(picture: Picture, most: int) -> Picture:
    """With at most so many, and saying so: the strongest, unless they were tested and so are in order of rank."""
    if (total := len(picture.edges)) <= most:
        return picture
    tested, kept = "q_value" in picture.evidence, np.zeros(total, bool)
    kept[np.argsort(picture.edges if tested else -np.abs(picture.weights), kind="stable")[:most]] = True
    which = "highest-ranked" if tested else "strongest"
    return picture.part(edges=kept, saying=f"Drawn: the {most:,} {which} of {total:,} edges")


def require_graph_file(n_edges: int, n_columns: int) -> None:
    """Each cell of the table of edges becomes an element of XML."""
    fix = f"{_FEWER}, or save them as CSV, which Cytoscape and Gephi read too."
    require_memory(BYTES_A_GRAPH_CELL * n_edges * n_columns, f"A graph file of {n_edges:,} edges", fix)


def figure_file(panels: Sequence[Picture], kind: str) -> bytes:
    from ..drawing.figure import network_figure  # Matplotlib takes a second to load.

    n_edges = sum(len(panel.edges) for panel in panels)
    fix = f"{_FEWER}, or save the report, which draws only the best."
    require_memory(BYTES_A_DRAWN_EDGE * n_edges, f"A figure of {n_edges:,} edges", fix)
    return network_figure(panels, kind)


def edge_file(edges: pd.DataFrame, separator: str = ",") -> bytes:
    require_memory(BYTES_A_TABLE_CELL * edges.size, f"A table of {len(edges):,} edges", f"{_FEWER}.")
    return csv_bytes(edges, separator=separator)
