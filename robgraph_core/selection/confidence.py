"""Edge confidence: how often each edge is chosen again on subsamples."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..graphs.graph import Graph
from ..settings import MAX_REPEATS, whole_number
from ..support.execution import Execution, run_tasks
from ..support.types import Floats, Ints
from .rules import require_samples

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


def edge_confidence(
    X: Floats, refit: Callable[[Floats], Ints], seed: int, subsamples: int, execution: Execution
) -> Confidence:
    """``refit`` gives the pair codes of the edges that a random half of the samples has."""
    whole_number(subsamples, "The number of subsamples", 2, MAX_REPEATS)
    require_samples(X, "Edge confidence")
    work = partial(_subsample_edges, X, refit, seed)
    chosen = [edges for _, edges in run_tasks(work, range(subsamples), execution, "Refitting to subsamples")]
    codes, counts = np.unique(np.concatenate(chosen), return_counts=True)
    return Confidence(codes, counts / subsamples, subsamples)


def _subsample_edges(X: Floats, refit: Callable[[Floats], Ints], seed: int, draw: int) -> Ints:
    return refit(X[np.random.default_rng([seed, draw]).permutation(len(X))[: int(SUBSAMPLE_SHARE * len(X))]])
