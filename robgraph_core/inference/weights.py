"""Weights for Benjamini–Hochberg, learnt from where the edges that pass lie.

Real edges cluster. Two things say where, and neither uses the pair's own evidence: the correlation that the other
variables imply for it, and the number of other edges at its busier end. Those that pass are compared in both with
pairs at large, and a pair is weighted by how many times likelier it is among the first than among the second.
"""

from __future__ import annotations

import math

import numpy as np
import scipy

from ..numerics.arrays import rows_by_deviations
from ..numerics.compile import lean_kernel
from ..settings import USUAL_FDR
from ..support.threads import by_rows
from ..support.types import Floats, Ints
from .cells.filling import combined
from .discoveries import q_values

_AT_LARGE = 10_000  # pairs, of which the rarest share that is told apart has 50
_SHARES = np.geomspace(1, 1 / 200, 16)
_FAINT = 0.01  # A fitted value with less variance implies less: its neighbours may well be chance.
_ROUNDS = 2  # The second learns from the edges that the first one's weights let pass.
_LEAST_WEIGHT = 0.2  # for a lone edge among clustered ones
# Of the weight that moves between pairs. What a ridge leaves of a neighbour biases z in just those that gain it.
_KEPT_BACK = 0.5


def learnt_weights(
    p_values: Floats, codes: Ints, untested: Ints, columns: Floats, filled: Floats, coefficients: scipy.sparse.csr_array
) -> Floats:
    """What the p-values are divided by. Over all pairs but the ``untested`` the mean is at most about 1, and if
    none passes unweighted, all are 1.

    ``codes`` are first × p + second. ``columns`` are the variables as given, and row j of
    ``coefficients`` predicts row j of ``filled``.
    """
    p, weights = len(filled), np.ones(len(codes))
    pairs = p * (p - 1) // 2 - len(untested)
    if not len(passed := _passing(p_values, pairs)):
        return weights
    at_large = pairs_at_large(columns)
    at_large = at_large[~np.isin(at_large, untested)]
    if len(at_large) < 2:
        return weights
    listed, usual = np.r_[codes, at_large], slice(len(codes), None)
    first, second = np.divmod(listed, p)
    sizes = implied_correlations(filled, coefficients, first, second)
    knots = np.sort(sizes[usual])[((1 - _SHARES) * len(at_large)).astype(int)]
    rarity = np.interp(sizes, knots, -np.log(_SHARES))
    for _ in range(_ROUNDS):
        degrees = np.bincount(np.r_[first[passed], second[passed]], minlength=p)
        others = np.maximum(degrees[first], degrees[second])
        others[passed] -= 1
        others[usual] -= np.isin(at_large, codes[passed])
        ratios = _density_ratios(np.array([rarity, np.log1p(others)]), passed, usual)
        moved = np.abs(ratios[usual] - 1).mean() / 2
        weights = (_LEAST_WEIGHT + (1 - _LEAST_WEIGHT) * ratios[: usual.start]) * (1 - _KEPT_BACK * moved)
        if not len(passed := _passing(p_values / weights, pairs)):
            break
    return weights


def _passing(p_values: Floats, pairs: int) -> Ints:
    hopeful = np.flatnonzero(p_values * pairs <= USUAL_FDR * len(p_values))
    return hopeful[q_values(p_values[hopeful], pairs) <= USUAL_FDR]


def pairs_at_large(columns: Floats) -> Ints:
    """The codes of all pairs or, of many, of a fair sample in which every variable is equally often. Variables
    are put in a ring by their own values, so that order, units and signs play no part, and paired with the next few."""
    p = len(columns)
    if p * (p - 1) // 2 <= _AT_LARGE:
        return np.flatnonzero(~np.tri(p, dtype=bool))
    ring = rows_by_deviations(columns)[np.random.default_rng(0).permutation(p)]
    later = ring[(np.arange(p)[:, None] + np.arange(1, math.ceil(_AT_LARGE / p) + 1)) % p]
    return np.sort(np.minimum(ring[:, None], later) * p + np.maximum(ring[:, None], later), axis=None)


def implied_correlations(filled: Floats, coefficients: scipy.sparse.csr_array, first: Ints, second: Ints) -> Floats:
    """Each end is fitted from its neighbours other than the other end. This is the least in size of three
    correlations: of each fitted value with the other end, and of the two with each other."""
    fitted, sizes = combined(coefficients, filled), np.empty(len(first))
    rows = coefficients.indptr.astype(np.int64), coefficients.indices.astype(np.int64), coefficients.data

    def work(some: slice) -> None:
        _imply(filled, fitted, *rows, first[some], second[some], sizes[some])

    by_rows(work, len(sizes), len(sizes) * filled.shape[1])
    return sizes


@lean_kernel
def _imply(
    filled: Floats, fitted: Floats, starts: Ints, members: Ints, slopes: Floats, first: Ints, second: Ints, out: Floats
) -> None:
    n = filled.shape[1]
    for pair in range(len(first)):
        j, k = first[pair], second[pair]
        on_k = on_j = aa = bb = ab = ay = bx = xx = yy = np.float32(0)
        for place in range(starts[j], starts[j + 1]):
            on_k = slopes[place] if members[place] == k else on_k
        for place in range(starts[k], starts[k + 1]):
            on_j = slopes[place] if members[place] == j else on_j
        if starts[j + 1] - starts[j] == (on_k != 0) or starts[k + 1] - starts[k] == (on_j != 0):
            out[pair] = 0.0  # An end has no other neighbour.
            continue
        for i in range(n):
            x, y = filled[j, i], filled[k, i]
            a, b = fitted[j, i] - on_k * y, fitted[k, i] - on_j * x
            aa, bb, xx, yy = aa + a * a, bb + b * b, xx + x * x, yy + y * y
            ab, ay, bx = ab + a * b, ay + a * y, bx + b * x
        mine, theirs = aa + _FAINT * n, bb + _FAINT * n
        out[pair] = math.sqrt(min(ab * ab / (mine * theirs), ay * ay / (mine * yy), bx * bx / (theirs * xx)))


def _density_ratios(features: Floats, passed: Ints, at_large: slice) -> Floats:
    """exp(slopes · features), with mean 1 over the pairs ``at_large`` and the slopes that make those that ``passed``
    likeliest, by Newton's method. It is the limit of a logistic regression of the one kind against the other."""
    spreads = features[:, at_large].std(axis=1, keepdims=True)
    features = features / np.where(spreads > 1e-6, spreads, np.inf)
    usual, wanted = features[:, at_large], features[:, passed].mean(axis=1)
    slopes, ridge = np.zeros(len(features)), 1 / len(passed)  # a standard normal prior
    for _ in range(50):
        shares = scipy.special.softmax(slopes @ usual)
        means = usual @ shares
        curvature = (usual * shares) @ usual.T - np.outer(means, means) + ridge * np.eye(len(slopes))
        step = np.linalg.solve(curvature, wanted - means - ridge * slopes)
        slopes += step / max(1.0, 2 * np.abs(step).max())
        if np.abs(step).max() < 0.02:
            break
    scores = slopes @ features
    ratios = np.exp(np.minimum(scores - scores[at_large].max(), 0))  # No further than the pairs at large reach.
    return ratios / ratios[at_large].mean()
