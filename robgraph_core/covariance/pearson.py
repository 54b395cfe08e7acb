"""Mean, SD and Pearson's correlation: the baseline that is not robust."""

import numpy as np

from ..support.types import Floats
from .margins import Margins, Moments


def estimate(columns: Floats, _gamma: float) -> Moments:
    size = np.nanmax(np.abs(columns), axis=1)  # so that squares neither overflow nor vanish
    shrunk = columns / size[:, None]
    mean, sd = np.nanmean(shrunk, axis=1), np.nanstd(shrunk, axis=1, ddof=1)
    margins = Margins(mean * size, sd * size, np.zeros(len(columns), bool))
    return Moments(margins, pearson_correlation((shrunk - mean[:, None]) / sd[:, None]))


def pearson_correlation(z: Floats) -> Floats:
    """Correlations of the rows of ``z``, each pair over the samples that it shares."""
    observed = ~np.isnan(z)
    z = np.where(observed, z - np.nanmean(z, axis=1, keepdims=True), 0.0)
    products = z @ z.T
    if observed.all():
        norms = np.sqrt(np.diag(products))
        products /= np.outer(norms, norms)
    else:
        present = observed.astype(float)
        shared = np.maximum(present @ present.T, 1)
        sums, squares = z @ present.T, (z * z) @ present.T
        products -= sums * sums.T / shared
        spreads = squares - sums * sums / shared
        spreads[spreads <= 1e-13 * squares] = np.inf  # constant on the shared samples
        products /= np.sqrt(spreads * spreads.T)
    np.fill_diagonal(products, 1.0)
    return np.clip(products, -1, 1, out=products)
