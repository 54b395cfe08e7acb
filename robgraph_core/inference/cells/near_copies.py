"""Near copies that differ in a few samples, such as the copy numbers of adjacent genes.

Their residuals are almost 0 in most samples. A normal model takes the other samples for bad cells, its variance
shrinks, and more follow. Yet those samples alone say which copy a third variable follows. A floor under every residual
variance would keep them, but would let bad cells through wherever variables are closely linked. So the floor is only
for tables that show such differences among their central cells, which are hardly ever bad.

Arrays have shape (p, n).
"""

from __future__ import annotations

import numpy as np
import scipy

from ...covariance.margins import medians
from ...numerics.arrays import rowwise
from ...support.types import Bools, Floats
from .filling import combined

_CLOSE = (0.3, 0.5)  # Residual variances. With more left, a variable is no near copy.
_CENTRAL = 1.0  # SDs
_SLIGHT = 0.01  # Neighbours whose coefficients add up to less need not be central.
_LARGE = 35.0  # A squared residual of so many medians is 4 SDs.
_COMMON = (0.015, 0.03)  # The share of those: 0.04 in copy numbers, and under 0.01 with a tenth of the cells at ±3.
_PRIOR_CELLS = 200  # Counted as usual, so that a handful of cells cannot decide.


def least_variances(
    z: Floats, squares: Floats, links: scipy.sparse.csr_array, variance: Floats, judged: Bools
) -> Floats:
    """For each variable, the least residual variance that its cells are judged by: 0 as a rule, and up to 1, its
    whole variance, for such a near copy. ``squares`` are the squared residuals that ``links`` leave."""
    closeness = np.interp(variance, _CLOSE, (1, 0)).astype(np.float32)
    if not len(close := np.flatnonzero(closeness)):
        return closeness
    outer = ~judged | (np.abs(z) > _CENTRAL)
    central = ~outer[close] & (combined(abs(links), outer.astype(np.float32))[close] < _SLIGHT)
    large, counted = closeness[close] @ _counts(squares[close], central)
    return closeness * np.float32(np.interp(large / (counted + _PRIOR_CELLS), _COMMON, (0, 1)))


@rowwise
def _counts(squares: Floats, counted: Bools) -> Floats:
    """For each variable, how many of the ``counted`` residuals are large, and how many there are."""
    ordered = np.sort(np.where(counted, squares, np.nan), axis=1)
    return np.stack([(ordered > _LARGE * medians(ordered)[:, None]).sum(axis=1), counted.sum(axis=1)], axis=1)
