"""Predict cells from the rest of their sample. Arrays have shape (p, n) and type float32.

``links`` is a sparse matrix whose row j holds variable j's coefficients on its neighbours. Samples do not affect
each other, so filling copies out a strip of them, which then stays in the cache for all its sweeps.
"""

from __future__ import annotations

import numpy as np
import scipy

from ...numerics.compile import inline_kernel, lean_kernel
from ...numerics.lanes import LANES, add_product, aligned, load, repeat, store
from ...support.threads import by_rows, run_tiles
from ...support.types import Floats, Ints

_SWEEPS, _DAMPING = 4, 0.7  # Undamped, filling diverges where doubtful cells form triangles.
_MOST_ECHO = 0.8
_STRIP = 4 * LANES  # samples
_WORK_A_TILE = 2_000_000


def fill(z: Floats, bad: Floats, links: scipy.sparse.csr_array, filled: Floats) -> None:
    """Move ``filled`` towards (1 − bad) · z + bad · links @ filled: each cell's expected true value."""
    (p, n), parts = z.shape, _parts(links)

    def work(start: int, stop: int) -> None:
        _fill(*parts, z, bad, filled, start, stop, aligned(4 * p, _STRIP).reshape(4, p, -1))

    run_tiles(
        work, n, max(_WORK_A_TILE // (links.nnz + p) // _STRIP, 1, n // _STRIP // 16) * _STRIP, "Filling the cells"
    )


def predict(bad: Floats, links: scipy.sparse.csr_array, filled: Floats) -> tuple[Floats, Floats]:
    """Each cell's mean given the rest of its sample, and the factor by which doubtful neighbours raise its variance.

    Such a neighbour was filled partly from this very cell, which must not vouch for itself. That echo is
    e = Σ β_jk β_kj bad_k; the mean is (links @ filled − e · filled) / (1 − e), and the factor 1 / (1 − e).
    """
    rows = np.repeat(np.arange(len(bad)), np.diff(links.indptr))
    back = np.maximum(links.data * links[links.indices, rows], 0) if links.nnz else links.data
    arrays = *_parts(links), back.astype(np.float32), bad, filled
    means, factors = np.empty_like(filled), np.empty_like(filled)
    by_rows(lambda some: _predict(*arrays, means, factors, *some.indices(len(bad))[:2]), len(bad), bad.size)
    return means, factors


def combined(links: scipy.sparse.csr_array, cells: Floats) -> Floats:
    """``links @ cells``, on all cores."""
    arrays, found = (*_parts(links), cells), np.empty_like(cells)
    by_rows(lambda some: _combine_rows(*arrays, found, *some.indices(len(cells))[:2]), len(cells), cells.size)
    return found


def _parts(links: scipy.sparse.csr_array) -> tuple[Ints, Ints, Floats]:
    return links.indptr.astype(np.int64), links.indices.astype(np.int64), links.data.astype(np.float32)


@lean_kernel
def _fill(
    starts: Ints,
    others: Ints,
    betas: Floats,
    z: Floats,
    bad: Floats,
    filled: Floats,
    start: int,
    stop: int,
    strips: Floats,
) -> None:
    """All variables move at once, so that their order plays no part."""
    known, doubted, now, then = strips[0], strips[1], strips[2], strips[3]
    for first in range(start, stop, _STRIP):
        width = min(_STRIP, stop - first)
        for j in range(len(z)):
            value, doubt, guess = z[j, first:], bad[j, first:], filled[j, first:]
            for i in range(width):
                known[j, i], doubted[j, i], now[j, i] = (np.float32(1) - doubt[i]) * value[i], doubt[i], guess[i]
        for done in range(_SWEEPS + 1):
            step = np.float32(_DAMPING if done else 1.0)
            for j in range(len(z)):
                a = b = c = d = zero = repeat(np.float32(0))
                for place in range(starts[j], starts[j + 1]):
                    k, beta = others[place], repeat(betas[place])
                    a, b = add_product(a, beta, load(now, k, 0)), add_product(b, beta, load(now, k, LANES))
                    c, d = add_product(c, beta, load(now, k, 2 * LANES)), add_product(d, beta, load(now, k, 3 * LANES))
                for i, mean in ((0, a), (LANES, b), (2 * LANES, c), (3 * LANES, d)):
                    goal = add_product(load(known, j, i), load(doubted, j, i), mean)
                    kept = add_product(zero, repeat(np.float32(1) - step), load(now, j, i))
                    store(then, j, i, add_product(kept, repeat(step), goal))
            now, then = then, now
        for j in range(len(z)):
            guess = filled[j, first:]
            for i in range(width):
                guess[i] = now[j, i]


@inline_kernel
def _combine(others: Ints, weights: Floats, cells: Floats, out: Floats) -> None:
    """Two at a time, which halves the writing. An odd one is paired with itself at no weight."""
    for i in range(len(out)):
        out[i] = 0
    for place in range(0, len(others), 2):
        later = min(place + 1, len(others) - 1)
        first, second = weights[place], weights[later] * np.float32(later > place)
        one, other = cells[others[place]], cells[others[later]]
        if first != 0 or second != 0:
            for i in range(len(out)):
                out[i] += first * one[i] + second * other[i]


@lean_kernel
def _combine_rows(starts: Ints, others: Ints, betas: Floats, cells: Floats, out: Floats, start: int, stop: int) -> None:
    for j in range(start, stop):
        _combine(others[starts[j] : starts[j + 1]], betas[starts[j] : starts[j + 1]], cells, out[j])


@lean_kernel
def _predict(
    starts: Ints,
    others: Ints,
    betas: Floats,
    back: Floats,
    bad: Floats,
    filled: Floats,
    means: Floats,
    factors: Floats,
    start: int,
    stop: int,
) -> None:
    for j in range(start, stop):
        span, mean, factor, own = slice(starts[j], starts[j + 1]), means[j], factors[j], filled[j]
        _combine(others[span], betas[span], filled, mean)
        _combine(others[span], back[span], bad, factor)
        for i in range(len(own)):
            echo = min(factor[i], np.float32(_MOST_ECHO))
            factor[i] = np.float32(1) / (np.float32(1) - echo)
            mean[i] = (mean[i] - echo * own[i]) * factor[i]
