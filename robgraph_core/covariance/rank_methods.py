"""Covariances from a rank correlation and a robust scale: Kendall, Spearman and Gaussian rank."""

import math

import numpy as np
from scipy.special import ndtri

from ..numerics.compile import kernel
from ..support.threads import run_pairs
from ..support.types import Floats, Ints
from .margins import Moments, mad_margins
from .pairwise import scale_margins
from .ranks import score_correlation, spearman_correlation
from .scales import qn_scale


def spearman(columns: Floats, _gamma: float) -> Moments:
    return Moments(mad_margins(columns), spearman_correlation(columns))


def gaussian_rank(columns: Floats, _gamma: float) -> Moments:
    return Moments(scale_margins(columns, qn_scale), score_correlation(columns, ndtri))


def kendall(columns: Floats, _gamma: float) -> Moments:
    order = np.argsort(columns, axis=1)
    ordered = np.take_along_axis(columns, order, axis=1)
    dense = np.ones(columns.shape, np.int32)
    dense[:, 1:] += np.cumsum(ordered[:, 1:] != ordered[:, :-1], axis=1, dtype=np.int32)
    ranks = np.empty_like(dense)
    np.put_along_axis(ranks, order, np.where(np.isnan(ordered), 0, dense), axis=1)
    tau = np.eye(len(columns))
    run_pairs(lambda j: _tau_b_row(order, ranks, j, tau), len(columns), "Kendall's τ")
    return Moments(mad_margins(columns), np.sin(np.pi / 2 * tau))


@kernel
def _tau_b_row(order: Ints, ranks: Ints, j: int, out: Floats) -> None:
    """Walk the samples in the order of x, and count the earlier y that are lower in a Fenwick tree.

    Ranks start from 1, are equal for ties, and are 0 for a missing cell.
    """
    n = ranks.shape[1]
    tree, seen, waiting = np.empty(n + 1, np.int32), np.empty(n + 1, np.int32), np.empty(n, np.int32)
    for k in range(j + 1, len(ranks)):
        tree[:], seen[:] = 0, 0
        entered = held = balance = tied_x = tied_y = last_x = 0
        for position in range(n + 1):
            x = ranks[j, order[j, position]] if position < n else 0
            if x != last_x:  # Samples with equal x enter together, as they neither agree nor disagree.
                for y in waiting[:held]:
                    tied_y += seen[y]
                    seen[y] += 1
                    node = np.int64(y)
                    while node <= n:
                        tree[np.uint64(node)] += 1
                        node += node & -node
                entered, tied_x, held, last_x = entered + held, tied_x + held * (held - 1) // 2, 0, x
            if x == 0:
                break
            y = ranks[k, order[j, position]]
            if y:
                lower, node = 0, np.int64(y) - 1
                while node:
                    lower += tree[np.uint64(node)]
                    node &= node - 1
                balance += lower - (entered - lower - seen[y])
                waiting[held] = y
                held += 1
        pairs = entered * (entered - 1) / 2
        spread = (pairs - tied_x) * (pairs - tied_y)
        out[j, k] = out[k, j] = balance / math.sqrt(spread) if spread > 0 else 0.0
