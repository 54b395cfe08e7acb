"""Test every pair for a direct link, and rank the pairs by their evidence.

docs/tested.md gives the steps, and the reason for each.
"""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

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
from .copies import best_match_chances
from .measured import measure, participants
from .shuffling import chance_p_values
from .tester import Tester, build_tester

_EXAMINED_A_VARIABLE, _EXAMINED_AT_LEAST = 16, 5000
_FEW_SAMPLES = 25  # With fewer, two variables that are each either on or off often match by chance.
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
    copy_least: Floats
    """For a copy, `Copies.least`."""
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
        (low, high), signs = interval(weights, variances), self.copy_signs[self.second[best]]
        least = signs * self.copy_least[self.second[best]]
        low, high = np.where(signs > 0, least, low), np.where(signs < 0, least, high)
        evidence = Evidence(low, high, self.p_values[best], self.q_values[best])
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
    places, signs, sure, skewed = np.full(p, -1), np.zeros(p), np.zeros(p), np.zeros(p, bool)
    places[kept], signs[copies.copies], sure[copies.copies] = np.arange(len(kept)), copies.signs, copies.least
    first, second, p_values = copies.originals, copies.copies, copies.p_values
    tester, pairs, sizes = None, len(first), np.full(len(first), np.inf)
    if len(kept) > 1:
        run = partial(_examine, method=method, gamma=float(gamma), free=free, most=most)
        found = run(columns[kept], None if scored is None else scored[kept])
        tester, skewed[kept], pairs, own = found.tester, found.skewed, pairs + found.pairs, found.p_values
        if len(found.thin):
            least = least_shared((~np.isnan(columns[kept])).sum(axis=1))
            notes.append(thin_note(np.divmod(found.thin, len(kept)), names[kept], least, "could not be tested"))
        if n < _FEW_SAMPLES and scored is None and tester.basis.tails is None:
            ordered = np.sort(columns[kept], axis=1)
            chance = chance_p_values(own, found.pairs, lambda rng: run(rng.permuted(ordered, axis=1), None).p_values, 2)
            own = np.maximum(own, chance)
        first, second = np.r_[first, kept[found.first]], np.r_[second, kept[found.second]]
        p_values, sizes = np.r_[p_values, own], np.r_[sizes, np.abs(found.z)]
    order = np.lexsort((second, first, -sizes, p_values))
    q_values = calibration.q_values(p_values[order], pairs)
    ranked = first[order], second[order], p_values[order], q_values
    return EdgeTests(p, n, pairs, *ranked, tester, places, signs, sure, skewed, tuple(notes))


class _Examined(NamedTuple):
    tester: Tester
    skewed: Bools
    pairs: int
    thin: Ints
    """The codes of the pairs that share too few samples."""
    first: Ints
    second: Ints
    z: Floats
    p_values: Floats


def _examine(columns: Floats, scored: Bools | None, method: str, gamma: float, free: int, most: int) -> _Examined:
    p, observed = len(columns), ~np.isnan(columns)
    basis, skewed = measure(columns, method, gamma, free, scored)
    tester, codes, quick = build_tester(basis, free)
    pairs, thin = p * (p - 1) // 2, codes[:0]
    if not observed.all():
        enough = _shared_samples(observed, codes) >= least_shared(observed.sum(axis=1))
        codes, quick, thin = codes[enough], quick[enough], codes[~enough]
        pairs -= len(thin)
    first, second = np.divmod(np.sort(codes[np.argpartition(-quick, most)[:most]]) if len(codes) > most else codes, p)
    z, floors = tester.z_scores(first, second), best_match_chances(columns)
    found = tester.p_values(z)
    found = found / calibration.hub_weights(found, first, second, p, max(pairs, 1))
    return _Examined(tester, skewed, pairs, thin, first, second, z, found.clip(floors[[first, second]].max(axis=0), 1))


def _shared_samples(observed: Bools, codes: Ints) -> Ints:
    bits = np.packbits(observed, axis=1)
    parts = (np.divmod(part, len(bits)) for part in np.array_split(codes, len(codes) * bits.shape[1] // 10**7 + 1))
    return np.concatenate([np.bitwise_count(bits[j] & bits[k]).sum(axis=1) for j, k in parts])
