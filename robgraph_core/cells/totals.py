"""Sums over all samples, from which a long table's blocks are worked out by taking away the few that are in doubt."""

from typing import NamedTuple

import numpy as np

from ..support.products import row_products
from ..support.types import Floats

_LONG = 250  # samples. With fewer, picking out the doubted ones takes as long as summing over all.
_AT_A_TIME = 256  # samples. Longer sums in single precision would lose the digits that tell near copies apart.


class Totals(NamedTuple):
    """Of the filled cells. A tuple, so that kernels can take it."""

    products: Floats
    """p × p."""
    sums: Floats


NO_TOTALS = Totals(np.empty((0, 0)), np.empty(0))


def totals_of(filled: Floats) -> Totals:
    """`NO_TOTALS` unless the table is long, and so larger than its products."""
    p, n = filled.shape
    if n < max(2 * p, _LONG):
        return NO_TOTALS
    products = np.zeros((p, p))
    for start in range(0, n, _AT_A_TIME):
        products += row_products(some := filled[:, start : start + _AT_A_TIME], some)
    return Totals(products, filled.sum(axis=1, dtype=float))
