"""A table whose cells have been judged, and the covariance of a few of its variables."""

from typing import NamedTuple

import numpy as np

from ...numerics.compile import lean_kernel
from ...numerics.lanes import LANES, add_product, lane_sum, load, repeat
from ...support.types import Floats, Ints
from .totals import NO_TOTALS, Totals, from_totals, totals_of
from .workspace import Workspace

EXPLAINED = 1e-4  # A variable with less of its variance left is a combination of those already held.
_AT_ONCE = 3  # rows of a block
_WHOLE = 0.95  # Totals pay only if most cells are trusted wholly. Rounding up from here moves a z by about 1%.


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


def with_totals(cells: JudgedCells) -> JudgedCells:
    """For a long table. Its cells that are hardly doubted are taken as good."""
    good = cells.trust >= _WHOLE
    filled = np.where(good, cells.values, cells.filled)
    return JudgedCells(cells.values, np.maximum(cells.trust, good), filled, cells.doubt * ~good, totals_of(filled))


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
    if not from_totals(cells.totals, cells.values, cells.filled, cells.doubt, listed, own, space):
        _from_all_samples(cells, listed, own, space)
    for u in range(len(listed)):
        space.waiting[u + 1] = u
    space.waiting[0] = len(listed)
    return float(space.total[0])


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
    space.total[0], space.length[0], space.taken_away[0] = total, len(weights), False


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
    rows, block, waiting, count, factor = space.rows, space.block, space.waiting, space.waiting[0], 1 / space.total[0]
    length, taken_away = space.length[0], space.taken_away[0]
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
                block[t, u] = block[u, t] = (space.whole[t, u] - product if taken_away else product) * factor
    block[a, a], block[b, b], block[c, c] = space.variances[a], space.variances[b], space.variances[c]
    waiting[0] = max(count - _AT_ONCE, 0)
