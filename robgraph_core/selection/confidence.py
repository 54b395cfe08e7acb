"""Edge confidence: how often each edge is chosen again on subsamples."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..graphs.graph import Graph
from ..inference.edge_tests import examined
from ..registry import GRAPHS
from ..settings import Settings, whole_number
from ..support.execution import Execution, run_tasks
from ..support.types import Floats, Ints
from .edge_count import graph_with_edges
from .rules import path_for, require_samples

SUBSAMPLE_SHARE = 0.5


@dataclass(frozen=True)
class Confidence:
    """Selection frequencies. They describe stability; they are not p-values."""

    pair_codes: Ints
    frequencies: Floats
    subsamples: int

    def of(self, graph: Graph) -> Floats:
        """The frequency of each of the graph's edges."""
        known = dict(zip(self.pair_codes.tolist(), self.frequencies.tolist(), strict=True))
        return np.array([known.get(code, 0.0) for code in graph.pair_codes.tolist()])


def edge_confidence(X: Floats, settings: Settings, n_edges: int, subsamples: int, execution: Execution) -> Confidence:
    """Refit to random halves of the samples, each time at the same number of edges.

    The same λ would not do: with half the samples, noise alone lets more edges through it.
    """
    whole_number(subsamples, "The number of subsamples", 2)
    require_samples(X, "Edge confidence")
    work = partial(_subsample_edges, X, settings, n_edges)
    chosen = [edges for _, edges in run_tasks(work, range(subsamples), execution, "Refitting to subsamples")]
    codes, counts = np.unique(np.concatenate(chosen), return_counts=True)
    return Confidence(codes, counts / subsamples, subsamples)


def _subsample_edges(X: Floats, settings: Settings, n_edges: int, draw: int) -> Ints:
    rows = np.random.default_rng([settings.random_state, draw]).permutation(len(X))[: int(SUBSAMPLE_SHARE * len(X))]
    if settings.tested:
        run = GRAPHS[settings.graph].load()
        return run(X[rows], settings.method, settings.gamma, examined(X.shape[1], n_edges)).pair_codes(n_edges)
    return graph_with_edges(path_for(X[rows], settings), n_edges).pair_codes
