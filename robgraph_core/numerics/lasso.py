"""The lasso on a Gram matrix, shared by the graphical lasso and node-wise regression.

It minimises ½ βᵀGβ − sᵀβ + λ‖β‖₁ with β[j] = 0. Coordinate descent runs on a small copy of the
active rows and columns, and one product with G then shows which other coordinates must join.
"""

import math

import numpy as np

from ..support.types import Floats, Ints
from .compile import fast_kernel

_MAX_PASSES = 2000
_PASSES_BETWEEN_NEWTON_STEPS = 25


@fast_kernel
def solve_lasso(
    gram: Floats,
    target: Floats,
    j: int,
    alpha: float,
    inverse_sd: Floats,
    tolerance: float,
    fresh: int,
    beta: Floats,
    fitted: Floats,
) -> bool:
    """Improve ``beta`` in place, set ``fitted`` to Gβ, and say whether it converged.

    Gradients are judged after multiplying by ``inverse_sd``, so units do not matter. Rows ``fresh``
    to ``j`` − 1 of G may be newer than the matching columns; pass ``j`` if G is symmetric.
    """
    p = len(beta)
    active = np.empty(p, np.int64)
    excess = np.empty(p)
    size = 0
    for i in range(p):
        if beta[i] != 0:
            active[size] = i
            size += 1
    for _ in range(p + 50):
        for a in range(size):
            for i in range(fresh, j):
                gram[active[a], i] = gram[i, active[a]]
        converged = _solve_active(gram, target, alpha, inverse_sd, tolerance, active, size, beta)
        for i in range(p):
            fitted[i] = 0.0
        kept = 0
        for a in range(size):
            row, coefficient = active[a], beta[active[a]]
            if coefficient != 0:
                active[kept] = row
                kept += 1
                for i in range(p):
                    fitted[i] += coefficient * gram[row, i]
        if not converged:
            return False
        for i in range(p):
            excess[i] = (abs(target[i] - fitted[i]) - alpha) * inverse_sd[i]
        excess[j] = 0.0
        for a in range(kept):
            excess[active[a]] = 0.0
        size = _admit(excess, tolerance, active, kept)
        if size == kept:
            return True
    return False


@fast_kernel
def _admit(excess: Floats, tolerance: float, active: Ints, size: int) -> int:
    """Append the worst violators. Most of the others stop violating once these are in."""
    cut = tolerance
    while True:
        number, total = 0, 0.0
        for i in range(len(excess)):
            number += excess[i] > cut
            total += excess[i] if excess[i] > cut else 0.0
        if number == 0:
            return size
        higher = total / number * (1 - 1e-9)
        if number <= max(12, size) or higher <= cut:
            break
        cut = higher
    for i in range(len(excess)):
        if excess[i] > cut:
            active[size] = i
            size += 1
    return size


@fast_kernel
def _solve_active(
    gram: Floats,
    target: Floats,
    alpha: float,
    inverse_sd: Floats,
    tolerance: float,
    active: Ints,
    size: int,
    beta: Floats,
) -> bool:
    block = np.empty((size, size))
    coefficients, residual, reciprocal = np.empty(size), np.empty(size), np.empty(size)
    for a in range(size):
        coefficients[a] = beta[active[a]]
    for a in range(size):
        row, total = np.uint64(active[a]), 0.0
        for b in range(size):
            block[a, b] = gram[row, np.uint64(active[b])]
            total += block[a, b] * coefficients[b]
        residual[a] = target[row] - total
        reciprocal[a] = 1 / block[a, a]
    converged = False
    for passes in range(1, _MAX_PASSES):
        worst = 0.0
        for a in range(size):
            pull = residual[a] + block[a, a] * coefficients[a]
            updated = math.copysign(max(abs(pull) - alpha, 0.0), pull) * reciprocal[a]
            change = updated - coefficients[a]
            if change != 0:
                coefficients[a] = updated
                worst = max(worst, abs(change) * block[a, a] * inverse_sd[active[a]])
                for b in range(size):
                    residual[b] -= change * block[a, b]
        if worst <= tolerance:
            converged = True
            break
        if passes % _PASSES_BETWEEN_NEWTON_STEPS == 0:
            for _ in range(size):
                if _newton_step(block, alpha, coefficients, residual):
                    break
    for a in range(size):
        beta[active[a]] = coefficients[a]
    return converged


@fast_kernel
def _newton_step(block: Floats, alpha: float, coefficients: Floats, residual: Floats) -> bool:
    """Jump towards the minimum for the present signs; False if a coefficient reached 0 first.

    Coordinate descent alone crawls when the active variables are nearly collinear.
    """
    support = np.empty(len(block), np.int64)
    k = 0
    for a in range(len(block)):
        if coefficients[a] != 0:
            support[k] = a
            k += 1
    factor, step = np.empty((k, k)), np.empty(k)
    for a in range(k):  # Cholesky factor and forward substitution
        for b in range(a + 1):
            total = block[support[a], support[b]]
            for c in range(b):
                total -= factor[a, c] * factor[b, c]
            if b < a:
                factor[a, b] = total / factor[b, b]
            else:
                factor[a, a] = math.sqrt(max(total, 1e-11 * block[support[a], support[a]]))
        total = residual[support[a]] - math.copysign(alpha, coefficients[support[a]])
        for c in range(a):
            total -= factor[a, c] * step[c]
        step[a] = total / factor[a, a]
    length, blocked = 1.0, -1
    for a in range(k - 1, -1, -1):
        step[a] /= factor[a, a]
        for c in range(a):
            step[c] -= factor[a, c] * step[a]
        if not math.isfinite(step[a]):
            return True
        if 0 < -coefficients[support[a]] / step[a] < length:
            length, blocked = -coefficients[support[a]] / step[a], a
    for a in range(k):
        change = -coefficients[support[a]] if a == blocked else length * step[a]
        coefficients[support[a]] += change
        for b in range(len(block)):
            residual[b] -= change * block[support[a], b]
    return blocked < 0
