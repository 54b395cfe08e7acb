"""Test every pair for a direct link, and rank the pairs by their evidence.

docs/tested.md gives the steps, and the reason for each.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..covariance.estimate import thin_note
from ..graphs.graph import Evidence, Graph
from ..notes import Note
from ..settings import USUAL_FDR
from ..support.checks import data_matrix, spent_degrees
from ..support.limits import require_fit_memory
from ..support.types import Bools, Floats, Ints
from . import calibration
from .basis import least_shared
from .measured import measure, participants
from .tester import Tester, build_tester

_EXAMINED_A_VARIABLE, _EXAMINED_AT_LEAST = 16, 5000
_Z_95 = 1.959964


@dataclass(frozen=True)
class EdgeTests:
    """The pairs worth a close look, most evidence first. All others count as p = 1."""

    size: int
    """The number of variables in the table."""
    samples: int
    pairs: int
    """How many were tested."""
    first: Ints
    second: Ints
    p_values: Floats
    q_values: Floats
    tester: Tester | None
    places: Ints
    """Each variable's number in the tester, or −1 if it took no part."""
    copy_signs: Floats
    """For each variable, ±1 if it copies another, and otherwise 0."""
    skewed: Bools
    notes: tuple[Note, ...]
    _weighed: list[tuple[Floats, Floats]] = field(default_factory=lambda: [(np.empty(0), np.empty(0))], repr=False)

    def passing(self, fdr: float) -> int:
        return int(np.searchsorted(self.q_values, fdr, side="right"))

    def pair_codes(self, n_edges: int | None = None) -> Ints:
        return self.first[:n_edges] * self.size + self.second[:n_edges]

    def correlation(self) -> Floats:
        """The matrix that the tests rest on. Variables that took no part have 0s."""
        if self.tester and (self.places >= 0).all():
            return self.tester.basis.correlation.dense()
        matrix = np.eye(self.size)
        if self.tester:
            matrix[np.ix_(self.places >= 0, self.places >= 0)] = self.tester.basis.correlation.dense()
        return matrix

    def correlations_of(self, j: int) -> Floats:
        """One row of it, which a wide table can afford."""
        row = np.zeros(self.size)
        if self.tester and self.places[j] >= 0:
            row[self.places >= 0] = self.tester.basis.correlation.with_all(int(self.places[j]))
        return row

    def q_of(self, graph: Graph) -> Floats:
        """The q-values of another graph's edges."""
        known = dict(zip(self.pair_codes().tolist(), self.q_values.tolist(), strict=True))
        return np.array([known.get(code, 1.0) for code in graph.pair_codes.tolist()])

    def graph(self, n_edges: int, fdr: float = USUAL_FDR) -> Graph:
        """The best ``n_edges``, or all that could be tested, in the order of their evidence."""
        best = slice(0, min(n_edges, len(self.first)))
        weights, variances = (part[best] for part in self._weights(best.stop))
        evidence = Evidence(*interval(weights, variances), self.p_values[best], self.q_values[best])
        diagonal = np.ones(self.size)
        if self.tester:
            diagonal[self.places >= 0] = 1 / self.tester.neighbourhoods.unexplained
        first, second = self.first[best], self.second[best]
        entries = -weights * np.sqrt(diagonal[first] * diagonal[second])
        return Graph(math.nan, diagonal, first, second, entries, math.nan, evidence, fdr)

    def _weights(self, n_edges: int) -> tuple[Floats, Floats]:
        """Computed as far as they are asked for. The pair of arrays is replaced whole, so threads may share it."""
        weights, variances = self._weighed[0]
        if len(weights) < n_edges:
            first, second = self.first[len(weights) : n_edges], self.second[len(weights) : n_edges]
            more, their = self.copy_signs[second], np.zeros(len(first))
            if self.tester and (plain := more == 0).any():
                more[plain], their[plain] = self.tester.weigh(self.places[first[plain]], self.places[second[plain]])
            weights, variances = self._weighed[0] = np.r_[weights, more], np.r_[variances, their]
        return weights, variances


def interval(weights: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """95%, from the variance of Fisher's transform."""
    with np.errstate(divide="ignore"):
        centre, reach = np.arctanh(weights), _Z_95 * np.sqrt(variances)
    return np.tanh(centre - reach), np.tanh(centre + reach)


def examined(p: int, n_edges: int | None) -> int:
    """How many pairs get a close look. It is the same for any usual number of edges, so their ranking is too."""
    return max(_EXAMINED_A_VARIABLE * p, _EXAMINED_AT_LEAST, 2 * (n_edges or 0))


def run_edge_tests(X: ArrayLike, method: str, gamma: float, most: int, scored: Bools | None = None) -> EdgeTests:
    """``most`` is the number of pairs to examine closely, from `examined`. ``scored`` says which variables
    take normal scores, if the data is not to decide."""
    values, names = data_matrix(X)
    n, p = values.shape
    require_fit_memory(n, p, method, "tested")
    free = max(n - spent_degrees(X), 2)
    columns = np.ascontiguousarray(values.T)
    taking_part = participants(columns, names)
    kept, copies, notes = taking_part.kept, taking_part.copies, list(taking_part.notes)
    places, signs, skewed = np.full(p, -1), np.zeros(p), np.zeros(p, bool)
    places[kept], signs[copies.copies] = np.arange(len(kept)), copies.signs
    first, second, p_values = copies.originals, copies.copies, copies.p_values
    tester, pairs, sizes = None, len(first), np.full(len(first), np.inf)
    if len(kept) > 1:
        basis, skewed[kept] = measure(
            columns[kept], method, float(gamma), free, None if scored is None else scored[kept]
        )
        tester, codes, quick = build_tester(basis, free)
        tested, observed = len(kept) * (len(kept) - 1) // 2, ~np.isnan(columns[kept])
        if not observed.all():
            least = least_shared(observed.sum(axis=1))
            thin = _shared_samples(observed, codes) < least
            if thin.any():
                notes.append(thin_note(np.divmod(codes[thin], len(kept)), names[kept], least, "could not be tested"))
            codes, quick, tested = codes[~thin], quick[~thin], tested - int(thin.sum())
        ends = np.divmod(
            np.sort(codes[np.argpartition(-quick, most)[:most]]) if len(codes) > most else codes, len(kept)
        )
        pairs += tested
        z = tester.z_scores(*ends)
        found = tester.p_values(z)
        found = np.minimum(found / calibration.hub_weights(found, *ends, len(kept), max(tested, 1)), 1.0)
        first, second = np.r_[first, kept[ends[0]]], np.r_[second, kept[ends[1]]]
        p_values, sizes = np.r_[p_values, found], np.r_[sizes, np.abs(z)]
    order = np.lexsort((second, first, -sizes, p_values))
    q_values = calibration.q_values(p_values[order], pairs)
    return EdgeTests(
        p, n, pairs, first[order], second[order], p_values[order], q_values, tester, places, signs, skewed, tuple(notes)
    )


def _shared_samples(observed: Bools, codes: Ints) -> Ints:
    bits = np.packbits(observed, axis=1)
    parts = (np.divmod(part, len(bits)) for part in np.array_split(codes, len(codes) * bits.shape[1] // 10**7 + 1))
    return np.concatenate([np.bitwise_count(bits[j] & bits[k]).sum(axis=1) for j, k in parts])
