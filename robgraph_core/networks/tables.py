"""The tables that people read of a graph."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..graphs.graph import Graph
from ..support.text_columns import text_column
from ..support.types import Floats, Ints

if TYPE_CHECKING:
    import networkx as nx


def strongest_first(graph: Graph) -> Ints:
    """The order of its edges. Rounding keeps that of equal weights apart from solver noise."""
    return np.lexsort((graph.second, graph.first, -np.abs(graph.weights).round(5)))


def edge_table(graph: Graph, names: Sequence[str], order: Ints) -> pd.DataFrame:
    """source, target, the weight and any evidence, of the edges in ``order``. A tested graph has its own in order of
    rank."""
    texts, evidence = np.array(names, dtype=object), graph.evidence
    return pd.DataFrame(
        {
            "source": text_column(texts[graph.first[order]]),
            "target": text_column(texts[graph.second[order]]),
            graph.measure.replace(" ", "_"): graph.weights[order],
        }
        | {name: values[order] for name, values in (evidence._asdict() if evidence else {}).items()}
        | ({} if graph.z is None else {"rank": order + 1, "z": graph.z[order]})
    )


def node_sums(graph: Graph, of_each_edge: Floats) -> Floats:
    ends = np.r_[graph.first, graph.second]
    return np.bincount(ends, np.tile(of_each_edge, 2), len(graph.diagonal)).astype(float)


def between_groups(first: Ints, second: Ints, codes: Ints, n_groups: int) -> np.ndarray:
    """For each edge, whether its ends have groups, and not the same. The code for none is ``n_groups``."""
    return (codes[first] != codes[second]) & (np.maximum(codes[first], codes[second]) < n_groups)


def group_edge_counts(graph: Graph, codes: Ints, labels: Sequence[str]) -> pd.DataFrame:
    """Group × group numbers of edges; the diagonal counts those within a group."""
    counts = np.zeros((len(labels),) * 2, dtype=int)
    np.add.at(counts, (codes[graph.first], codes[graph.second]), 1)
    return pd.DataFrame(counts + counts.T - np.diag(counts.diagonal()), index=list(labels), columns=list(labels))


def share_within_groups(graph: Graph, groups: Sequence[str | None]) -> tuple[float, float] | None:
    """Of the edges whose ends both have a group, the share inside one; and that share among all pairs, which is what
    edges drawn at random would have. None if there is no such edge."""
    codes = pd.factorize(np.array(groups, object))[0]
    first, second = codes[graph.first], codes[graph.second]
    if not (grouped := np.minimum(first, second) >= 0).any():
        return None
    sizes = np.bincount(codes[codes >= 0])
    return float(np.mean(first[grouped] == second[grouped])), float(
        sizes @ (sizes - 1) / sizes.sum() / (sizes.sum() - 1)
    )


def as_networkx(nodes: pd.DataFrame, edges: pd.DataFrame, measure: str) -> "nx.Graph":
    """``nodes`` has a column "variable". Every other cell that is not empty becomes an attribute, and the size of the
    column ``measure`` an edge's ``weight``."""
    import networkx as nx

    def filled(row: dict[str, object]) -> dict[str, object]:
        return {name: value for name, value in row.items() if not pd.isna(value)}

    graph = nx.Graph()
    graph.add_nodes_from((row.pop("variable"), filled(row)) for row in nodes.to_dict("records"))
    graph.add_edges_from(
        (row.pop("source"), row.pop("target"), filled(row) | {"weight": abs(row[measure])})
        for row in edges.to_dict("records")
    )
    return graph
