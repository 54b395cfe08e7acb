"""γ correlation of every pair of standardised variables.

For a pair (x, y), with u = (x + y)², v = (x − y)², a = 1/(1 + ρ) and b = 1/(1 − ρ), it minimises

    F(ρ) = −log(Σ w)/γ + log(1 − ρ²)/(2(1 + γ)),    w = exp(−γ(a u + b v)/4),

over |ρ| ≤ 0.99. With t = a² u − b² v, and means and variances weighted by w,

    F′ = −mean(t)/4 + (a − b)/(2(1 + γ)),
    F″ = mean(a³ u + b³ v)/2 − γ var(t)/16 − (a² + b²)/(2(1 + γ)),

so one pass over the samples gives a Newton step.
"""

import math

import numpy as np

from .._compile import LOG2_E, exp2, fast_kernel
from .._threads import run_pairs
from .._types import Floats

BOUND = 0.99
_TOLERANCE = 4e-6
_LANES = 16
_BLOCK = 2048  # float32 sums stay accurate over this many terms
_GRID = np.tanh(np.linspace(-1, 1, 33) * math.atanh(BOUND))


def gamma_correlation(z: Floats, gamma: float) -> Floats:
    """The (p, p) correlations of the rows of ``z``, which has NaN where a cell is missing."""
    p, n = z.shape
    # Missing cells, absurd ones and the padding all sit so far out that their weight is exactly 0.
    far = max(1e3, math.sqrt(1e3 / gamma))
    cells = np.full((p, -(-n // _LANES) * _LANES), far, np.float32)
    np.copyto(cells[:, :n], z, where=np.abs(z) < far, casting="same_kind")
    damped, weights = np.empty_like(cells), np.empty_like(cells)
    _damp(cells, gamma, damped, weights)
    correlation = np.eye(p)
    run_pairs(lambda j: _fill_row(cells, damped, weights, j, gamma, correlation), p, "Robust correlations")
    return correlation


def pair_weights(x: Floats, y: Floats, rho: float, gamma: float) -> Floats:
    """The weight, from 0 to 1, that each sample of a standardised pair has at correlation ``rho``."""
    return np.exp(-gamma / 4 * ((x + y) ** 2 / (1 + rho) + (x - y) ** 2 / (1 - rho)))


@fast_kernel
def _damp(cells: Floats, gamma: float, damped: Floats, weights: Floats) -> None:
    """Each cell's own weight, and z·weight scaled so that a dot product is a correlation."""
    rate = np.float32(-gamma * LOG2_E / 2)
    for j in range(len(cells)):
        total = 0.0
        for i in range(cells.shape[1]):
            weights[j, i] = exp2(rate * cells[j, i] * cells[j, i])
            damped[j, i] = weights[j, i] * cells[j, i]
            total += damped[j, i] * damped[j, i]
        factor = np.float32(1 / math.sqrt(total + 1e-30))
        for i in range(cells.shape[1]):
            damped[j, i] *= factor


@fast_kernel
def _fill_row(cells: Floats, damped: Floats, weights: Floats, j: int, gamma: float, out: Floats) -> None:
    for k in range(j + 1, len(cells)):
        start = shared = np.float32(0)
        for i in range(cells.shape[1]):
            start += damped[j, i] * damped[k, i]
            shared += weights[j, i] * weights[k, i]
        if shared < 1e-12:  # No sample is plausible for both variables.
            rho = 0.0
        elif shared < max(40.0, 200 * gamma):  # F can have several minima when few samples count.
            rho = _scan(cells, j, k, gamma)
        else:
            rho = _descend(cells, j, k, gamma, min(max(float(start), -0.98), 0.98), -BOUND, BOUND)
        out[j, k] = out[k, j] = rho


@fast_kernel
def _evaluate(cells: Floats, j: int, k: int, gamma: float, rho: float) -> tuple[float, float, float]:
    """Σw, F′ and F″."""
    a, b = 1 / (1 + rho), 1 / (1 - rho)
    rate_u, rate_v = np.float32(-gamma * LOG2_E / 4 * a), np.float32(-gamma * LOG2_E / 4 * b)
    a2, b2 = np.float32(a * a), np.float32(b * b)
    total = sum_u = sum_v = sum_tt = 0.0
    n = cells.shape[1]
    for start in range(0, n, _BLOCK):
        part = part_u = part_v = part_tt = np.float32(0)
        # An unsigned index spares the test for negative ones, which would keep the loop scalar.
        for i in range(np.uint64(start), np.uint64(min(start + _BLOCK, n))):
            plus, minus = cells[j, i] + cells[k, i], cells[j, i] - cells[k, i]
            u, v = plus * plus, minus * minus
            w = exp2(rate_u * u + rate_v * v)
            t = a2 * u - b2 * v
            part += w
            part_u += w * u
            part_v += w * v
            part_tt += w * t * t
        total += float(part)
        sum_u += float(part_u)
        sum_v += float(part_v)
        sum_tt += float(part_tt)
    if total < 1e-18:  # Every weight underflows, so F is huge here and falls towards the middle.
        return 0.0, rho, 0.0
    mean_u, mean_v = a * a * sum_u / total, b * b * sum_v / total
    mean_t = mean_u - mean_v
    slope = -mean_t / 4 + (a - b) / (2 * (1 + gamma))
    spread = sum_tt / total - mean_t * mean_t
    curvature = (a * mean_u + b * mean_v) / 2 - gamma * spread / 16 - (a * a + b * b) / (2 * (1 + gamma))
    return total, slope, curvature


@fast_kernel
def _descend(cells: Floats, j: int, k: int, gamma: float, rho: float, low: float, high: float) -> float:
    """Newton's method, kept inside a bracket that shrinks towards a minimum."""
    for _ in range(60):
        _, slope, curvature = _evaluate(cells, j, k, gamma, rho)
        if slope > 0:
            high = rho
        else:
            low = rho
        if high - low < _TOLERANCE:
            return BOUND if high >= BOUND else -BOUND if low <= -BOUND else (low + high) / 2
        step = -slope / curvature
        if curvature > 0 and low <= rho + step <= high:
            rho += step
            # What is left is about step² F‴/(2F″), and |F‴| is of the order of (1 − |ρ|)⁻³.
            if step * step < _TOLERANCE * curvature * (1 - abs(rho)) ** 3:
                return rho
        else:
            rho = (low + high) / 2
    return rho


@fast_kernel
def _scan(cells: Floats, j: int, k: int, gamma: float) -> float:
    """The lowest of the minima that a grid reveals, the two ends included."""
    best, lowest = 0.0, math.inf
    falling = True
    for g in range(len(_GRID) + 1):
        rising = g == len(_GRID) or _evaluate(cells, j, k, gamma, _GRID[g])[1] > 0
        if falling and rising:
            if g == 0 or g == len(_GRID):
                rho = BOUND if g else -BOUND
            else:
                rho = _descend(cells, j, k, gamma, (_GRID[g - 1] + _GRID[g]) / 2, _GRID[g - 1], _GRID[g])
            total = _evaluate(cells, j, k, gamma, rho)[0]
            value = -math.log(total + 1e-300) / gamma + math.log(1 - rho * rho) / (2 * (1 + gamma))
            if value < lowest:
                best, lowest = rho, value
        falling = not rising
    return best
