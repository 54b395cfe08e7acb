"""Correlations of rank scores. Where cells are missing, each pair is ranked on the samples it shares."""

import math
from collections.abc import Callable

import numpy as np

from ..numerics.compile import kernel
from ..support.threads import by_rows, run_tiles
from ..support.types import Bools, Floats, Ints
from .pearson import pearson_correlation

Score = Callable[[Floats], Floats]


def spearman_correlation(columns: Floats, wanted: Bools | None = None) -> Floats:
    """2 sin(πρ/6) of Spearman's ρ, which estimates the correlation of a normal pair."""
    correlation = 2 * np.sin(np.pi / 6 * score_correlation(columns, lambda share: share - 0.5, wanted))
    np.fill_diagonal(correlation, 1.0)
    return correlation


def rank_tied_pairs(correlation: Floats, columns: Floats, tied: Bools) -> Floats:
    """Put rank correlations in the rows and columns of variables that are mostly one value.

    A heap of samples at one point fits a line of any slope, so γ would give two unrelated
    zero-heavy genes a correlation of ±0.99, and a pairwise scale would be 0.
    """
    if tied.any():
        ranked = spearman_correlation(columns, tied)[tied]
        correlation[tied], correlation[:, tied] = ranked, ranked.T
    return correlation


def rank_shares(columns: Floats) -> Floats:
    """rank/(m + 1) among each variable's m values, with average ranks for ties and NaN where missing."""
    columns, shares = np.ascontiguousarray(columns), np.full(columns.shape, np.nan)

    def rank(part: slice) -> None:
        everyone = np.arange(len(some := columns[part]))
        order = np.argsort(np.fmin(some, np.inf), axis=1)  # One NaN would put NumPy on a sort that is 3 times slower.
        _shared_ranks(some, order, everyone, everyone, shares[part])

    by_rows(rank, len(columns), columns.size)
    return shares


def score_correlation(columns: Floats, score: Score, wanted: Bools | None = None) -> Floats:
    """Pearson's correlation of ``score(rank / (n + 1))``, with average ranks for ties.

    Only the pairs with a ``wanted`` variable need be right.
    """
    p, n = columns.shape
    order = np.argsort(columns, axis=1)
    everyone = np.arange(p)

    def scores(ranked: Ints, partners: Ints) -> Floats:
        shares = np.full((len(ranked), n), np.nan)
        _shared_ranks(columns, order, ranked, partners, shares)
        return score(shares)

    correlation = pearson_correlation(scores(everyone, everyone))
    gappy = np.count_nonzero(np.isnan(columns), axis=1) > 0
    needed = np.ones(p, bool) if wanted is None else wanted

    def rerank(start: int, stop: int) -> None:
        for j in range(start, stop):
            others = np.flatnonzero((everyone > j) & (gappy | gappy[j]) & (needed | needed[j]))
            same = np.full(len(others), j)
            values = np.empty(len(others))
            _row_correlations(scores(same, others), scores(others, same), values)
            correlation[j, others] = correlation[others, j] = values

    if gappy.any():
        run_tiles(rerank, p, 4, "Rank correlations")
    return correlation


@kernel
def _shared_ranks(columns: Floats, order: Ints, ranked: Ints, partners: Ints, out: Floats) -> None:
    """rank/(m + 1) of each ``ranked`` variable, among the m samples it shares with its partner."""
    kept = np.empty(columns.shape[1], np.int64)
    for row in range(len(ranked)):
        j, k, m = ranked[row], partners[row], 0
        for i in order[j]:
            if not (math.isnan(columns[j, i]) or math.isnan(columns[k, i])):
                kept[m] = i
                m += 1
        start = 0
        while start < m:
            stop = start + 1
            while stop < m and columns[j, kept[stop]] == columns[j, kept[start]]:
                stop += 1
            for position in range(start, stop):
                out[row, kept[position]] = (start + stop + 1) / (2 * (m + 1))
            start = stop


@kernel
def _row_correlations(x: Floats, y: Floats, out: Floats) -> None:
    for row in range(len(x)):
        m = sx = sy = sxx = syy = sxy = 0.0
        for i in range(x.shape[1]):
            a, b = x[row, i], y[row, i]
            if not math.isnan(a):
                m, sx, sy = m + 1, sx + a, sy + b
                sxx, syy, sxy = sxx + a * a, syy + b * b, sxy + a * b
        spread = (m * sxx - sx * sx) * (m * syy - sy * sy)
        out[row] = (m * sxy - sx * sy) / math.sqrt(spread) if spread > 0 else 0.0
