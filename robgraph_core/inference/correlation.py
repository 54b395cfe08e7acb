"""Tested plain correlations: co-expression, for tables with too few samples to show direct links.

Each pair's correlation of `resistant_scores`, over the samples that it shares, is tested by Student's t. Ranks of few
or tied values match by chance more often than that allows, so the p-values are checked on shuffled data.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ..cells.scores import resistant_scores, shuffled, unit_rows
from ..covariance.estimate import unusable_note
from ..graphs.graph import Graph
from ..notes import Kind, Note, Severity
from ..settings import USUAL_FDR
from ..support.arrays import row_means
from ..support.checks import data_matrix
from ..support.degrees import Data, degrees_of_freedom_used
from ..support.limits import MAX_CORRELATIONS, require_fit_memory
from ..support.progress import report
from ..support.types import Floats, Ints
from .copies import best_match_chances, find_copies
from .discoveries import chances, q_values
from .ranking import EdgeTests, interval
from .shuffling import BY_CHANCE, SHUFFLES, chance_p_values

_FEWEST_SHARED = 5
_TILE_CELLS = 2_000_000
_OF_A_SHUFFLE = 50_000  # pairs. Theory fails in the tail, if anywhere.
_CHEAP, _PROBES = 2e9, 2  # n p² up to which every shuffle is made; and how many are, beyond it, if they find nothing
_BEST_FEW = 2


@dataclass(frozen=True, kw_only=True)
class CorrelationTests(EdgeTests):
    """In order: each variable's best partner, then its second best, and so on; those that fail come last."""

    scores: Floats
    weights: Floats
    variances: Floats
    turns: Ints
    """Each pair's place, from 0, among the partners of whichever end likes it more."""

    def best_few(self, fdr: float) -> int:
        return int(((self.turns < _BEST_FEW) & (self.q_values <= fdr)).sum())

    def correlation(self) -> Floats:
        matrix = ((unit := unit_rows(self.scores)) @ unit.T).astype(float)
        np.fill_diagonal(matrix, 1.0)
        return matrix

    def correlations_of(self, j: int) -> Floats:
        return ((unit := unit_rows(self.scores)) @ unit[j]).astype(float)

    def correlations_among(self) -> Callable[[Ints], Floats]:
        unit = unit_rows(self.scores)
        return lambda some: unit[some] @ unit[some].T

    def _weights(self, chosen: Ints) -> Floats:
        return np.array([self.weights[chosen], *interval(self.weights[chosen], self.variances[chosen])])

    def _graph(self, chosen: Ints, fdr: float) -> Graph:
        return replace(super()._graph(chosen, fdr), plain=True)


def run_correlation_tests(X: Data, method: str, gamma: float, _most: int = 0) -> CorrelationTests:
    values, names = data_matrix(X)
    n, p = values.shape
    require_fit_memory(n, p, method, "correlation")
    scores = resistant_scores(np.ascontiguousarray(values.T), method, float(gamma))
    usable, free_share = ~np.isnan(scores).all(axis=1), max(1 - degrees_of_freedom_used(X) / n, 0)
    notes = [] if usable.all() else [unusable_note(names[~usable])]
    first, second, r, shared, pairs = _strongest_pairs(scores, MAX_CORRELATIONS)
    shapes = _shapes(scores)
    p_values = _p_values(shapes, first, second, r, shared, free_share)
    # In an order of their own, so that the order of the columns plays no part.
    own_order = np.argsort(np.nansum(np.abs(scores) ** 1.5, axis=1), kind="stable")

    def of_a_shuffle(rng: np.random.Generator) -> Floats:
        return _p_values(
            shapes[:, own_order], *_strongest_pairs(shuffled(scores[own_order], rng), _OF_A_SHUFFLE)[:4], 1.0
        )

    probes = SHUFFLES if n * p * p < _CHEAP else _PROBES
    if (chance := chance_p_values(p_values, pairs, of_a_shuffle, probes, BY_CHANCE)) is not None:
        p_values = np.maximum(p_values, chance)
    q = q_values(p_values, pairs)
    if len(q) < pairs and q.max(initial=1) <= USUAL_FDR:
        message = f"More than {MAX_CORRELATIONS:,} pairs pass, and only the strongest so many are listed."
        notes.append(Note(message, Kind.DENSITY, Severity.CAUTION))
    by_evidence = np.lexsort((-np.abs(r), p_values))
    turns = _turns(first[by_evidence], second[by_evidence])
    order = np.argsort(np.where(q[by_evidence] <= USUAL_FDR, turns, p), kind="stable")
    turns, order = turns[order], by_evidence[order]
    variances = 1 / np.maximum(shared[order] * free_share - 3, 0.25)
    z = np.arctanh(r[order]) / np.sqrt(variances)
    ranked = first[order], second[order], z, p_values[order], q[order], chances(p_values, pairs)[order]
    places, copies = np.where(usable, np.arange(p), -1), find_copies(values.T[:0])
    own = {"scores": scores, "weights": r[order], "variances": variances, "turns": turns}
    return CorrelationTests(n, pairs, *ranked, None, None, places, copies, {}, tuple(notes), **own)


def _shapes(scores: Floats) -> Floats:
    """Each variable's skewness, its excess kurtosis, and how often it matches another as well as it can by chance."""
    moments = [row_means(scores.astype(float) ** power) for power in (3, 4)]
    return np.nan_to_num([moments[0], np.maximum(moments[1] - 3, 0), best_match_chances(scores)])


def _p_values(shapes: Floats, first: Ints, second: Ints, r: Floats, shared: Floats, free_share: float) -> Floats:
    """With `Step.RESIDUAL_SHAPE`, for variables that are mostly one value; and never below the chance of the best
    match."""
    degrees, s2 = np.maximum(shared * free_share - 2, 0.5), -np.log1p(-r * r)
    skewness, kurtosis = shapes[:2, first] * shapes[:2, second]
    s2 /= 1 + np.maximum(skewness * np.copysign(np.sqrt(s2), r), 0) / 3 + kurtosis * s2 / 12
    theory = 2 * scipy.special.stdtr(degrees, -np.sqrt(degrees * np.expm1(s2)))
    return np.maximum(theory, np.maximum(shapes[2, first], shapes[2, second])).clip(max=1)


def _strongest_pairs(scores: Floats, most: int) -> tuple[Ints, Ints, Floats, Floats, int]:
    """The ends, correlations and shared samples of the ``most`` with most evidence; and how many pairs have a test."""
    p, seen = len(scores), (~np.isnan(scores)).astype(np.float32)
    x, gaps = np.nan_to_num(scores), bool((np.ptp(seen, axis=1) > 0).any())
    unit, squares, counts = unit_rows(scores), x * x, seen.sum(axis=1)
    kept, floor, pairs, stride = np.empty((5, 0)), -1.0, 0, max(_TILE_CELLS // max(p, 1), 1)
    for start in range(0, p, stride):
        report(start / p, "Correlating the pairs")
        mine, theirs = slice(start, start + stride), slice(start, None)
        if gaps:
            shared = seen[mine] @ seen[theirs].T
            sums = x[mine] @ seen[theirs].T, seen[mine] @ x[theirs].T
            means = [one / np.maximum(shared, 1) for one in sums]
            spreads = np.maximum(squares[mine] @ seen[theirs].T - sums[0] * means[0], 1e-3)
            spreads *= np.maximum(seen[mine] @ squares[theirs].T - sums[1] * means[1], 1e-3)
            r = (x[mine] @ x[theirs].T - sums[0] * means[1]) / np.sqrt(spreads)
        else:
            r, shared = unit[mine] @ unit[theirs].T, np.minimum.outer(counts[mine], counts[theirs])
        tested = np.triu(shared >= min(_FEWEST_SHARED, scores.shape[1]), 1)
        evidence = (2.5 - shared) * np.log1p(-np.minimum(r * r, np.float32(1 - 1e-6)))
        rows, columns = chosen = np.nonzero(tested & (evidence > floor))
        pairs += int(tested.sum())
        kept = np.hstack([kept, [rows + start, columns + start, r[chosen], shared[chosen], evidence[chosen]]])
        if kept.shape[1] > most * (1.5 if start + stride < p else 1):
            kept = kept[:, np.argpartition(-kept[4], most)[:most]]
            floor = kept[4].min()
    return kept[0].astype(np.int64), kept[1].astype(np.int64), kept[2].clip(-1 + 1e-7, 1 - 1e-7), kept[3], pairs


def _turns(first: Ints, second: Ints) -> Ints:
    """The pairs come best first."""
    ends = np.column_stack([first, second]).ravel()
    order, places = np.argsort(ends, kind="stable"), np.empty(len(ends), np.int64)
    places[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    return places.reshape(-1, 2).min(axis=1)


def samples_for_direct_links(p: int, partial_correlation: float = 0.35) -> int:
    """About how many it takes for half of the links of that size to pass, if each variable has one."""
    z = -scipy.special.ndtri(USUAL_FDR / 4 / max(p - 1, 1))
    return 10 * math.ceil(((z / math.atanh(partial_correlation)) ** 2 + 10) / 10)
