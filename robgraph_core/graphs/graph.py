"""One solution of a graph estimator, and what every solver offers."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..errors import InputError
from ..settings import USUAL_FDR
from ..support.limits import require_memory
from ..support.types import Bools, Floats, Ints

CERTIFIED = 1e-4
"""No answer with a larger KKT residual, relative to the mean diagonal, is returned."""


class Evidence(NamedTuple):
    """For each edge of a tested graph. The fields are named as its columns in an edge table."""

    ci_low: Floats
    ci_high: Floats
    p_value: Floats
    q_value: Floats


@dataclass(frozen=True)
class Graph:
    """A sparse precision matrix: its diagonal, and an entry for each edge ``first`` < ``second``."""

    alpha: float
    diagonal: Floats
    first: Ints
    second: Ints
    entries: Floats
    residual: float
    """A bound on the violation of the optimality conditions, relative to the mean diagonal."""
    evidence: Evidence | None = None
    """Only a tested graph has it, and has NaN for ``alpha`` and ``residual``."""
    fdr: float = USUAL_FDR
    """The q-value beyond which an edge of a tested graph is drawn as a guess."""
    chances: Floats | None = None
    """For each edge of a tested graph, the probability that it is chance."""
    plain: bool = False
    """Whether its weights are plain correlations, with nothing held fixed."""
    z: Floats | None = None
    """For each edge of a tested graph, its test statistic."""

    @property
    def measure(self) -> str:
        return "correlation" if self.plain else "partial correlation"

    @property
    def n_edges(self) -> int:
        return len(self.first)

    @property
    def weights(self) -> Floats:
        """Its `measure` for each edge. Only the graphical lasso keeps them within ±1 by itself."""
        root = np.sqrt(np.abs(self.diagonal))
        with np.errstate(divide="ignore"):
            return np.clip(-self.entries / root[self.first] / root[self.second], -1, 1)

    @property
    def pair_codes(self) -> Ints:
        """One whole number for each edge, for set operations between graphs on the same variables."""
        return self.first.astype(np.int64) * len(self.diagonal) + self.second

    @property
    def unproven(self) -> Bools:
        """The edges that were tested and did not pass."""
        return self.evidence.q_value > self.fdr if self.evidence else np.zeros(self.n_edges, bool)

    @property
    def expected_false(self) -> float:
        """How many edges of a tested graph may be chance."""
        return math.nan if self.chances is None else float(self.chances.sum())

    def degrees(self) -> Ints:
        return np.bincount(np.concatenate([self.first, self.second]), minlength=len(self.diagonal))

    def neighbourhood(self, centre: Bools, steps: int) -> Bools:
        reached = centre.copy()
        for _ in range(steps):
            touching = reached[self.first] | reached[self.second]
            reached[self.first[touching]] = reached[self.second[touching]] = True
        return reached

    def among(self, nodes: Bools) -> "Graph":
        """Those variables alone, without any evidence."""
        place, kept = np.cumsum(nodes) - 1, nodes[self.first] & nodes[self.second]
        first, second = place[self.first[kept]], place[self.second[kept]]
        return Graph(self.alpha, self.diagonal[nodes], first, second, self.entries[kept], self.residual)

    def precision(self) -> Floats:
        return self._dense(self.diagonal, self.entries)

    def partial_correlations(self) -> Floats:
        return self._dense(np.ones(len(self.diagonal)), self.weights)

    def _dense(self, diagonal: Floats, entries: Floats) -> Floats:
        if self.plain:
            raise InputError(
                "The co-expression network has no precision matrix or partial correlations. Use its edges, or the "
                "correlation matrix."
            )
        require_memory(
            8 * len(diagonal) ** 2, f"A full matrix of {len(diagonal):,} variables", "Use the list of edges."
        )
        matrix = np.diag(diagonal)
        matrix[self.first, self.second] = matrix[self.second, self.first] = entries
        return matrix


class Solver(Protocol):
    """Solves one estimator's problem on one matrix, starting from its last answer."""

    alpha_max: float
    """The graph is empty from this λ up."""

    def guess(self, n_edges: int) -> float:
        """A λ that gives about ``n_edges`` edges, or fewer."""

    def solve(self, alpha: float) -> Graph: ...


def ranked_entry(matrix: Floats, rank: int) -> float:
    """The off-diagonal size that ``rank`` pairs exceed, or the smallest that is not 0."""
    largest = np.empty(0)
    for start in range(0, len(matrix), 256):  # in strips, to spare a copy of a large matrix
        sizes = np.abs(np.triu(matrix[start : start + 256, start:], 1))
        if rank == 0:
            sizes = sizes.max(axis=1)
        cut = largest.min() if len(largest) > rank else 0.0
        largest = np.concatenate([largest, sizes[sizes > cut]])
        if len(largest) > rank + 1:
            largest = np.partition(largest, -rank - 1)[-rank - 1 :]
    return float(largest.min()) if len(largest) else 0.0
