"""Sums over all samples, from which a long table's blocks are worked out by taking away the few that are in doubt."""

from typing import NamedTuple

import numpy as np

from ...numerics.compile import lean_kernel
from ...numerics.lanes import repeat, store
from ...numerics.products import row_products
from ...support.types import Floats, Ints
from .workspace import Workspace

_LONG = 250  # samples. With fewer, picking out the doubted ones takes as long as summing over all.
_AT_A_TIME = 256  # samples. Longer sums in single precision would lose the digits that tell near copies apart.
_MOST_DOUBTED = 0.3  # of the samples. Beyond it, no time is saved.
_LEAST_LEFT = 0.25  # of a sum of squares. With less, what is left could be mostly rounding.


class Totals(NamedTuple):
    """Of the filled cells. A tuple, so that kernels can take it."""

    products: Floats
    """p × p."""
    sums: Floats


NO_TOTALS = Totals(np.empty((0, 0)), np.empty(0))


def is_long(p: int, n: int) -> bool:
    """Whether a table gains by totals. It is then larger than they are."""
    return n >= max(2 * p, _LONG)


def totals_of(filled: Floats) -> Totals:
    p, n = filled.shape
    products = np.zeros((p, p))
    for start in range(0, n, _AT_A_TIME):
        products += row_products(some := filled[:, start : start + _AT_A_TIME], some)
    return Totals(products, filled.sum(axis=1, dtype=float))


@lean_kernel
def from_totals(
    totals: Totals, values: Floats, filled: Floats, doubt: Floats, listed: Ints, own: int, space: Workspace
) -> bool:
    """Begin a block whose weights are set, or give False if the totals will not do. The rows are what the doubted
    samples take from the totals, and then what centring does."""
    weights, n = space.weights, len(space.weights)
    count = _find_doubted(space) if len(totals.sums) else n
    if count > _MOST_DOUBTED * n:
        return False
    places, roots, total = space.doubted.places[:count], space.doubted.roots, float(n)
    for d in range(count):
        total -= roots[d] * roots[d]
    for u in range(len(listed)):
        cells, row, products = filled[listed[u]], space.rows[u], totals.products[listed[u]]
        for d in range(count):
            row[d] = cells[places[d]] * roots[d]
        for v in range(len(listed)):
            space.whole[u, v] = products[listed[v]]
    _as_they_are(values, filled, listed[:own], places, space)
    for u in range(len(listed)):
        row, doubts = space.rows[u], doubt[listed[u]]
        taken = squares = hidden = np.float32(0)
        for d in range(count):
            taken, squares = taken + row[d] * roots[d], squares + row[d] * row[d]
        for i in range(n if u >= own else 0):
            hidden += weights[i] * doubts[i]
        space.means[u] = mean = (totals.sums[listed[u]] - taken) / total
        store(space.rows, u, count, repeat(np.float32(0)))
        row[count] = mean * np.sqrt(total)
        left = space.whole[u, u] - squares - total * mean * mean
        if not left > _LEAST_LEFT * space.whole[u, u]:
            return False
        space.hidden[u], space.variances[u] = hidden / total, (hidden + left) / total
    space.total[0], space.length[0], space.taken_away[0] = total, count + 1, True
    return True


@lean_kernel
def _find_doubted(space: Workspace) -> int:
    """It gives their number."""
    weights, places, roots, count = space.weights, space.doubted.places, space.doubted.roots, np.uint64(0)
    for i in range(len(weights)):
        places[count] = i
        count += np.uint64(weights[i] < 1)
    for d in range(np.int64(count)):
        roots[d] = np.sqrt(np.float32(1) - weights[places[d]])
    return int(np.int64(count))


@lean_kernel
def _as_they_are(values: Floats, filled: Floats, own: Ints, places: Ints, space: Workspace) -> None:
    """A sample of weight w takes √(1 − w) f from a variable that enters filled, and w e more from one that enters as
    x, where e = (f − x) / √(1 − w). Two of the second kind would then lose w e e′ too much, so `whole` gains that."""
    roots, errors = space.doubted.roots, space.doubted.errors
    for u in range(len(own)):
        for d in range(len(places)):
            errors[u, d] = filled[own[u], places[d]] - values[own[u], places[d]]
        for d in range(len(places)):
            errors[u, d] /= roots[d]
            space.rows[u, d] += (np.float32(1) - roots[d] ** 2) * errors[u, d]
        for v in range(u + 1):
            gain = np.float32(0)
            for d in range(len(places)):
                gain += (np.float32(1) - roots[d] ** 2) * errors[u, d] * errors[v, d]
            space.whole[u, v] = space.whole[v, u] = space.whole[u, v] + gain
