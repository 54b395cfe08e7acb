"""One pass of block coordinate descent on W = Θ⁻¹, for the graphical lasso and the refined estimator."""

import math

import numpy as np

from ..support.types import Floats
from .compile import fast_kernel
from .lasso import solve_lasso

_BATCH = 16


@fast_kernel
def sweep(
    s: Floats, w: Floats, betas: Floats, alpha: float, inverse_sd: Floats, tolerance: float, overshoot: float
) -> float:
    """Update each row and column of W once. Return the largest change, or infinity on a breakdown.

    A row goes past its optimum by ``overshoot`` times its step, if that is feasible. Below 1, this still
    raises det W, so W stays positive definite.
    """
    p = len(s)
    fitted = np.empty(p)
    worst = 0.0
    # Writing a column misses the cache at every entry, so columns are written a batch at a time.
    for fresh in range(0, p, _BATCH):
        stop = min(fresh + _BATCH, p)
        for j in range(fresh, stop):
            solve_lasso(w, s[j], j, alpha, inverse_sd, tolerance / inverse_sd[j], fresh, betas[j], fitted)
            for i in range(fresh, j):
                w[j, i] = w[i, j]
            fitted[j] = w[j, j]
            explained, moved, outside = 0.0, 0, 0
            for i in range(p):
                explained += fitted[i] * betas[j, i]
                moved += abs(fitted[i] - w[j, i]) * inverse_sd[i] * inverse_sd[j] > worst
                beyond = abs(fitted[i] + overshoot * (fitted[i] - w[j, i]) - s[j, i]) - alpha
                outside += beyond * inverse_sd[i] * inverse_sd[j] > 10 * tolerance
            if not explained < w[j, j]:
                return math.inf
            if moved:  # Counting vectorises; taking a maximum does not.
                for i in range(p):
                    worst = max(worst, abs(fitted[i] - w[j, i]) * inverse_sd[i] * inverse_sd[j])
            extra = 0.0 if outside else overshoot
            for i in range(p):
                w[j, i] = fitted[i] + extra * (fitted[i] - w[j, i])
            for i in range(fresh, j):
                w[i, j] = w[j, i]
        for i in range(p):
            for j in range(np.uint64(fresh), np.uint64(stop)):
                w[i, j] = w[j, i]
    return worst
