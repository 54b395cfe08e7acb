"""The basis for tests on any covariance method but the refined one.

How noisy a method is depends on the method and on the data, and its tails can be far from normal: on
20 samples, γ gives some unrelated pairs ±0.99. Both are measured, on the data with each variable shuffled.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy

from ..covariance.margins import Moments
from ..support.progress import step
from ..support.types import Floats
from .basis import Basis, Cells, Links, Tails, least_shared
from .correlations import of_matrix
from .shape import normal_scores

_BULK = 0.8
_IN_THE_TAIL = 10  # pairs beyond the quantile that the tails are fitted to
_DEGREES = np.geomspace(1, 200, 60)


def pairwise_basis(columns: Floats, estimate: Callable[[Floats], Moments], bounded: bool) -> Basis:
    """``bounded`` says that no single cell can sway the method, as none sways a rank."""
    moments, observed = estimate(columns), ~np.isnan(columns)
    correlation, trust = np.clip(moments.correlation, -1, 1), observed.astype(np.float32)
    least = least_shared(observed.sum(axis=1))
    if not observed.all():
        correlation[trust @ trust.T < least] = 0.0
        np.fill_diagonal(correlation, 1.0)
    z = normal_scores(columns) if bounded else moments.margins.standardise(columns)
    filled = np.ascontiguousarray(np.nan_to_num(z), np.float32)
    with step(0, 1, "Measuring the method's noise"):
        noise, tails = _fit_tails(_unlinked_z(columns, estimate, least))
    unlinked = Links(np.zeros(len(z) + 1, np.int64), np.zeros(0, np.int64))
    return Basis(of_matrix(correlation), Cells(filled, trust, filled, 1 - trust), unlinked, noise, tails)


def _unlinked_z(columns: Floats, estimate: Callable[[Floats], Moments], least: float) -> Floats:
    """Sizes of z, ascending, for shuffled variables. The order of the table's rows and columns plays no part."""
    p, n = columns.shape
    size = int(np.clip(3000 / math.sqrt(n), 40, 200))  # Tails matter where n is small, and cost little there.
    ordered = np.sort(columns, axis=1)
    spans = np.nanquantile(ordered, [0, 0.5, 1], axis=1)
    lean = (spans[1] - spans[0]) / (spans[2] - spans[0])
    picked = np.argsort(np.abs(lean - 0.5), kind="stable")[np.linspace(0, p - 1, size).round().astype(int)]
    ordered = np.where(lean[picked, None] > 0.5, np.sort(-ordered[picked], axis=1), ordered[picked])
    shuffled = np.random.default_rng(0).permuted(ordered, axis=1)
    present, upper = (~np.isnan(shuffled)).astype(float), np.triu_indices(size, 1)
    shared, squares = (present @ present.T)[upper], estimate(shuffled).correlation[upper] ** 2
    return np.sort(np.sqrt(-(shared - 2.5).clip(0) * np.log1p(-squares.clip(0, 1 - 1e-9)))[shared >= least])


def _fit_tails(sizes: Floats) -> tuple[float, Tails | None]:
    """The scaled t that matches one quantile of the bulk and one of the tail; the square of its scale."""
    if len(sizes) < 10 * _IN_THE_TAIL or sizes[int(_BULK * len(sizes))] == 0:
        return 1.0, None
    far = 1 - _IN_THE_TAIL / len(sizes)
    bulk, tail = np.quantile(sizes, [_BULK, far])
    expected = scipy.special.stdtrit(_DEGREES, (1 + _BULK) / 2)
    best = int(np.abs(scipy.special.stdtrit(_DEGREES, (1 + far) / 2) / expected - tail / bulk).argmin())
    scale = max(float(bulk / expected[best]), 1.0)
    return scale**2, Tails(float(_DEGREES[best]), sizes / scale)
