"""How the edges of several graphs on the same variables agree."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ..graphs.graph import Graph
from ..support.types import Ints


def support(graphs: Sequence[Graph]) -> list[Ints]:
    """For each edge of each graph, the number of graphs that have it."""
    codes, counts = np.unique(np.concatenate([graph.pair_codes for graph in graphs]), return_counts=True)
    return [counts[np.searchsorted(codes, graph.pair_codes)] for graph in graphs]


def shared_edges(one: Graph, other: Graph) -> int:
    return len(np.intersect1d(one.pair_codes, other.pair_codes))


def overlap(graphs: Mapping[str, Graph]) -> pd.DataFrame:
    """The number of edges that each two have in common."""
    counts = [[shared_edges(one, other) for other in graphs.values()] for one in graphs.values()]
    return pd.DataFrame(counts, index=list(graphs), columns=list(graphs))
