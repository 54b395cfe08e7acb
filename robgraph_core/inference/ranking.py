"""The tested pairs of a table, in order, and the graphs that they make."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..graphs.graph import Evidence, Graph
from ..notes import Note
from ..settings import USUAL_FDR
from ..support.types import Floats, Ints
from .cells.scores import unit_rows
from .cells.verdicts import Verdicts
from .copies import Copies
from .steps import Acted
from .tester import Tester

_Z_95 = 1.959964


@dataclass(frozen=True)
class EdgeTests:
    """The pairs worth a close look, by evidence and strength together. All others count as p = 1."""

    samples: int
    pairs: int
    """How many were tested."""
    first: Ints
    second: Ints
    z: Floats
    """Each pair's own statistic, before its p-value is corrected and weighted."""
    p_values: Floats
    q_values: Floats
    """They go by evidence alone, so they are not in order."""
    chances: Floats
    """Each pair's own probability of being chance."""
    tester: Tester | None
    verdicts: Verdicts | None
    """On the cells of the variables that took part."""
    places: Ints
    """Each variable's number in the tester, or −1 if it took no part."""
    copies: Copies
    acted: Acted
    notes: tuple[Note, ...]
    _weighed: dict[int, tuple[float, float, float]] = field(default_factory=dict, repr=False)

    @property
    def size(self) -> int:
        """The number of variables in the table."""
        return len(self.places)

    def passing(self, fdr: float) -> int:
        return int((self.q_values <= fdr).sum())

    def passing_degrees(self, fdr: float) -> Ints:
        """How many of each variable's pairs pass."""
        passes = self.q_values <= fdr
        return np.bincount(np.r_[self.first[passes], self.second[passes]], minlength=self.size)

    def pair_codes(self, n_edges: int | None = None) -> Ints:
        return self.first[:n_edges] * self.size + self.second[:n_edges]

    def correlation(self) -> Floats:
        """Of the filled table. Variables that took no part have 0s."""
        if self.tester and (self.places >= 0).all():
            return self.tester.correlations(slice(None))
        matrix = np.eye(self.size)
        if self.tester:
            matrix[np.ix_(self.places >= 0, self.places >= 0)] = self.tester.correlations(slice(None))
        return matrix

    def correlations_of(self, j: int) -> Floats:
        """One row of it, which a wide table can afford."""
        row = np.zeros(self.size)
        if self.tester and self.places[j] >= 0:
            row[self.places >= 0] = self.tester.correlations(self.places[[j]])[0]
        return row

    def correlations_among(self) -> Callable[[Ints], Floats]:
        """Gives a function for a few variables at a time. A copy is its original."""
        rows, signs = self.places.copy(), np.ones(self.size)
        rows[self.copies.copies], signs[self.copies.copies] = self.places[self.copies.originals], self.copies.signs
        unit = unit_rows(self.tester.cells.filled) if self.tester else np.ones((1, 1))
        return lambda some: (part := unit[rows[some]] * signs[some, None]) @ part.T

    def q_of(self, graph: Graph) -> Floats:
        """The q-values of another graph's edges."""
        wanted = np.isin(codes := self.pair_codes(), graph.pair_codes)
        known = dict(zip(codes[wanted].tolist(), self.q_values[wanted].tolist(), strict=True))
        return np.array([known.get(code, 1.0) for code in graph.pair_codes.tolist()])

    def weights_of(self, graph: Graph) -> Floats:
        """The partial correlations of another graph's edges, or NaN where an end took no part."""
        first, second, weights = self.places[graph.first], self.places[graph.second], np.full(graph.n_edges, np.nan)
        if self.tester and (both := np.minimum(first, second) >= 0).any():
            weights[both] = self.tester.weigh(first[both], second[both])[0]
        return weights

    def best(self, n_edges: int, fdr: float = USUAL_FDR) -> Graph:
        """The first ``n_edges``, or all that could be tested."""
        return self._graph(np.arange(min(n_edges, len(self.first))), fdr)

    def passed(self, fdr: float, n_edges: int | None = None) -> Graph:
        """The pairs that pass at a false discovery rate of ``fdr``, in order. With ``n_edges``, the first so many of
        them, and beyond the last that passes the best of the others."""
        order = np.argsort(self.q_values > fdr, kind="stable")
        return self._graph(order[: self.passing(fdr) if n_edges is None else n_edges], fdr)

    def _graph(self, chosen: Ints, fdr: float) -> Graph:
        weights, low, high = self._weights(chosen)
        evidence = Evidence(low, high, self.p_values[chosen], self.q_values[chosen])
        diagonal = np.ones(self.size)
        if self.tester:
            diagonal[self.places >= 0] = 1 / self.tester.unexplained
        first, second = self.first[chosen], self.second[chosen]
        entries = -weights * np.sqrt(diagonal[first] * diagonal[second])
        return Graph(
            math.nan, diagonal, first, second, entries, math.nan, evidence, fdr, self.chances[chosen], z=self.z[chosen]
        )

    def _weights(self, chosen: Ints) -> Floats:
        """With their intervals, worked out when first asked for. Threads may share them: an entry never changes."""
        new = np.array([e for e in chosen.tolist() if e not in self._weighed], np.int64)
        found, copied = np.empty((3, len(new))), self.places[self.second[new]] < 0
        which = np.searchsorted(self.copies.copies, self.second[new[copied]])
        signs, least = self.copies.signs[which], self.copies.signs[which] * self.copies.least[which]
        found[:, copied] = signs * self.copies.sizes[which], np.minimum(signs, least), np.maximum(signs, least)
        if self.tester and len(plain := new[~copied]):
            weights, variances = self.tester.weigh(self.places[self.first[plain]], self.places[self.second[plain]])
            found[:, ~copied] = weights, *interval(weights, variances)
        self._weighed.update(zip(new.tolist(), zip(*found.tolist(), strict=True), strict=True))
        return np.array([self._weighed[e] for e in chosen.tolist()]).reshape(-1, 3).T


def interval(weights: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """95%, from the variance of Fisher's transform."""
    centre, reach = np.arctanh(weights), _Z_95 * np.sqrt(variances)
    return np.tanh(centre - reach), np.tanh(centre + reach)
