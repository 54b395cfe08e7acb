"""How the edges of several graphs on the same variables agree."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ..graphs.graph import Graph
from ..support.types import Ints
from .network import Network


def support(graphs: Sequence[Graph]) -> list[Ints]:
    """For each edge of each graph, the number of graphs that have it."""
    codes, counts = np.unique(np.concatenate([graph.pair_codes for graph in graphs]), return_counts=True)
    return [counts[np.searchsorted(codes, graph.pair_codes)] for graph in graphs]


def shared_edges(one: Graph, other: Graph) -> int:
    return len(np.intersect1d(one.pair_codes, other.pair_codes))


def overlap(networks: Mapping[str, Network]) -> pd.DataFrame:
    """The number of edges that each two have in common."""
    graphs = [network.graph for network in networks.values()]
    counts = [[shared_edges(one, other) for other in graphs] for one in graphs]
    return pd.DataFrame(counts, index=list(networks), columns=list(networks))


def edges_between_groups(networks: Mapping[str, Network]) -> pd.DataFrame:
    """Each edge that joins two groups in any network, with its weight in each; the most agreed first."""
    keys = ["source", "source_group", "target", "target_group"]
    columns = {}
    for label, network in networks.items():
        edges = network.grouped_edge_table().dropna(subset=keys)
        columns[label] = edges[edges.source_group != edges.target_group].set_index(keys).partial_correlation
    table = pd.concat(columns, axis=1)
    order = np.lexsort((-table.abs().max(axis=1).to_numpy(), table.isna().sum(axis=1).to_numpy()))
    return table.iloc[order].reset_index()
