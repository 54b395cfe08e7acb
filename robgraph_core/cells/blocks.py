"""A table whose cells have been judged, and the covariance of a few of its variables."""

from typing import NamedTuple

import numpy as np

from ..support.compile import lean_kernel
from ..support.lanes import LANES, add_product, aligned, lane_sum, load, padded, repeat, store
from ..support.types import Floats, Ints
from .totals import NO_TOTALS, Totals

EXPLAINED = 1e-4  # A variable with less of its variance left is a combination of those already held.
_AT_ONCE = 3  # rows of a block
_WHOLE = 0.95  # With totals, a sample of this weight counts wholly, as filled. That moves a z by under 1%.
_MOST_DOUBTED = 0.3  # of the samples. Beyond it, totals save no time.
_LEAST_LEFT = 0.25  # of a variance. With less, what is taken from a total would leave mostly rounding.


class JudgedCells(NamedTuple):
    """Arrays of shape (p, n) and type float32, on the z scale. A tuple, so that kernels can take it."""

    values: Floats
    trust: Floats
    """The probability that a cell is good; 0 where it is missing."""
    filled: Floats
    """Its expected true value."""
    doubt: Floats
    """The variance of its true value about ``filled``."""
    totals: Totals = NO_TOTALS


def trusted(columns: Floats) -> JudgedCells:
    """A complete table, standardised, with no cell in doubt."""
    z = np.ascontiguousarray(
        (columns - columns.mean(axis=1, keepdims=True)) / columns.std(axis=1, keepdims=True), np.float32
    )
    return JudgedCells(z, np.ones_like(z), z, np.zeros_like(z))


class Workspace(NamedTuple):
    """The covariances of a list of variables, and what they are worked out from. Each thread has its own."""

    block: Floats
    variances: Floats
    """Its diagonal, which is known before any row is."""
    hidden: Floats
    """The part of each variance that comes from doubt."""
    means: Floats
    weights: Floats
    roots: Floats
    rows: Floats
    """One for each listed variable. The block is their products over Σ weights, or `whole` less that."""
    whole: Floats
    doubted: Ints
    """The samples whose weight is not whole."""
    lost: Floats
    """The root of what each of those lacks."""
    errors: Floats
    plan: Floats
    """Σ weights; the length of the rows, which zeros pad to whole vectors; and 1 if they are taken from `whole`."""
    waiting: Ints
    """How many of the block's rows are yet to be worked out, and then which."""


def workspace(most: int, samples: int) -> Workspace:
    (block, whole), (weights, roots, lost) = np.empty((2, most, most)), aligned(3, padded(samples))[:, :samples]
    rows, errors, doubted = aligned(most, padded(samples)), aligned(2, samples), np.empty(samples, np.uint32)
    (variances, hidden, means), plan, waiting = np.empty((3, most)), np.empty(3), np.empty(most + 1, np.int64)
    return Workspace(block, variances, hidden, means, weights, roots, rows, whole, doubted, lost, errors, plan, waiting)


@lean_kernel
def begin_block(cells: JudgedCells, listed: Ints, own: int, space: Workspace) -> float:
    """Make ready for the covariances of the ``listed`` variables, over the samples in which the first ``own`` are
    trusted. It gives the sum of the weights.

    Those enter as they are. The others enter filled, with their doubt added to their variance, as in the E step
    of EM.
    """
    weights, first, second = space.weights, cells.trust[listed[0]], cells.trust[listed[own - 1]]
    for i in range(len(weights)):
        weights[i] = first[i] * (second[i] if own > 1 else np.float32(1))
        space.roots[i] = np.sqrt(weights[i])
    if not (len(cells.totals.sums) and _from_totals(cells, listed, own, space)):
        _from_all_samples(cells, listed, own, space)
    for u in range(len(listed)):
        space.waiting[u + 1] = u
    space.waiting[0] = len(listed)
    return float(space.plan[0])


@lean_kernel
def _from_all_samples(cells: JudgedCells, listed: Ints, own: int, space: Workspace) -> None:
    """The rows are the variables, centred and multiplied by the roots of the weights."""
    weights, roots, total = space.weights, space.roots, np.float32(1e-9)
    for i in range(len(weights)):
        total += weights[i]
    for u in range(len(listed)):
        x, doubt, row = (cells.values if u < own else cells.filled)[listed[u]], cells.doubt[listed[u]], space.rows[u]
        mean = hidden = squares = np.float32(0)
        for i in range(len(weights)):
            mean += weights[i] * x[i]
            hidden += weights[i] * doubt[i]
        mean /= total
        for i in range(len(weights)):
            row[i] = value = (x[i] - mean) * roots[i]
            squares += value * value
        space.means[u], space.hidden[u] = mean, hidden / total * (u >= own)
        space.variances[u] = space.hidden[u] + squares / total + 1e-12
    space.plan[0], space.plan[1], space.plan[2] = total, len(weights), 0


@lean_kernel
def _from_totals(cells: JudgedCells, listed: Ints, own: int, space: Workspace) -> bool:
    """The rows are what the doubted samples take from the totals, and then what centring does. False if that will
    not do."""
    weights, doubted, lost, totals, count = space.weights, space.doubted, space.lost, cells.totals, np.uint64(0)
    for i in range(len(weights)):
        doubted[count] = i
        count += np.uint64(weights[i] < _WHOLE)
    if count > _MOST_DOUBTED * len(weights):
        return False
    doubted, total = doubted[:count], float(len(weights))
    for d in range(len(doubted)):
        lost[d] = np.float32(1) - weights[doubted[d]]
    for d in range(len(doubted)):
        total, lost[d] = total - lost[d], np.sqrt(lost[d])
    for u in range(len(listed)):
        filled, row, products = cells.filled[listed[u]], space.rows[u], totals.products[listed[u]]
        for d in range(len(doubted)):
            row[d] = filled[doubted[d]] * lost[d]
        for v in range(len(listed)):
            space.whole[u, v] = products[listed[v]]
    _as_they_are(cells, listed[:own], doubted, space)
    for u in range(len(listed)):
        row, doubt = space.rows[u], cells.doubt[listed[u]]
        taken = squares = hidden = np.float32(0)
        for d in range(len(doubted)):
            taken, squares = taken + row[d] * lost[d], squares + row[d] * row[d]
        for i in range(len(weights) if u >= own else 0):
            hidden += weights[i] * doubt[i]
        space.means[u] = mean = (totals.sums[listed[u]] - taken) / total
        store(space.rows, u, len(doubted), repeat(np.float32(0)))
        row[len(doubted)] = mean * np.sqrt(total)
        left = (space.whole[u, u] - squares) / total - mean * mean
        space.hidden[u], space.variances[u] = hidden / total, hidden / total + left
        if not left * total > _LEAST_LEFT * space.whole[u, u]:
            return False
    space.plan[0], space.plan[1], space.plan[2] = total, len(doubted) + 1, 1
    return True


@lean_kernel
def _as_they_are(cells: JudgedCells, own: Ints, doubted: Ints, space: Workspace) -> None:
    """A sample of weight w takes √(1 − w) f from a variable that enters filled, and w e more from one that enters as
    x, where e = (f − x) / √(1 − w). Two of the second kind would then lose w e e′ too much, so `whole` gains that."""
    for u in range(len(own)):
        filled, values, errors = cells.filled[own[u]], cells.values[own[u]], space.errors[u]
        for d in range(len(doubted)):
            errors[d] = filled[doubted[d]] - values[doubted[d]]
        for d in range(len(doubted)):
            errors[d] /= space.lost[d]
            space.rows[u, d] += (np.float32(1) - space.lost[d] ** 2) * errors[d]
        for v in range(u + 1):
            gain = np.float32(0)
            for d in range(len(doubted)):
                gain += (np.float32(1) - space.lost[d] ** 2) * errors[d] * space.errors[v, d]
            space.whole[u, v] = space.whole[v, u] = space.whole[u, v] + gain


@lean_kernel
def fill_block(cells: JudgedCells, listed: Ints, own: int, space: Workspace) -> float:
    """`begin_block`, and every row."""
    total = begin_block(cells, listed, own, space)
    while space.waiting[0]:
        _last_rows(space)
    return total


@lean_kernel
def work_out(space: Workspace, u: int, promise: Floats) -> None:
    """Row u of the block, if it is not yet known. Those with most ``promise`` come with it, at little cost."""
    waiting, count = space.waiting, space.waiting[0]
    for last in range(count, max(count - _AT_ONCE, 0), -1):
        best = 1
        for place in range(2, last + 1):
            if waiting[place] == u or (last < count and promise[waiting[place]] > promise[waiting[best]]):
                best = place
        if last == count and waiting[best] != u:
            return
        waiting[best], waiting[last] = waiting[last], waiting[best]
    if count:
        _last_rows(space)


@lean_kernel
def _last_rows(space: Workspace) -> None:
    """The last three that are waiting, against four at a time, since fetching takes longer than multiplying."""
    rows, block, waiting, count, factor = space.rows, space.block, space.waiting, space.waiting[0], 1 / space.plan[0]
    length, from_whole = int(space.plan[1]), space.plan[2] > 0
    a, b, c = waiting[count], waiting[max(count - 1, 1)], waiting[max(count - 2, 1)]
    for v in range(count, 0, -4):
        w, x, y, z = waiting[v], waiting[max(v - 1, 1)], waiting[max(v - 2, 1)], waiting[max(v - 3, 1)]
        aw = ax = ay = az = bw = bx = by = bz = cw = cx = cy = cz = repeat(np.float32(0))
        for i in range(0, length, LANES):
            one, two, three, other = load(rows, a, i), load(rows, b, i), load(rows, c, i), load(rows, w, i)
            aw, bw, cw = add_product(aw, one, other), add_product(bw, two, other), add_product(cw, three, other)
            other = load(rows, x, i)
            ax, bx, cx = add_product(ax, one, other), add_product(bx, two, other), add_product(cx, three, other)
            other = load(rows, y, i)
            ay, by, cy = add_product(ay, one, other), add_product(by, two, other), add_product(cy, three, other)
            other = load(rows, z, i)
            az, bz, cz = add_product(az, one, other), add_product(bz, two, other), add_product(cz, three, other)
        for u, with_a, with_b, with_c in ((w, aw, bw, cw), (x, ax, bx, cx), (y, ay, by, cy), (z, az, bz, cz)):
            for t, sums in ((a, with_a), (b, with_b), (c, with_c)):
                product = lane_sum(sums)
                block[t, u] = block[u, t] = (space.whole[t, u] - product if from_whole else product) * factor
    block[a, a], block[b, b], block[c, c] = space.variances[a], space.variances[b], space.variances[c]
    waiting[0] = max(count - _AT_ONCE, 0)
