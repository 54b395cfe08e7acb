"""What the γ correlation of one pair minimises, and the way down to the nearest minimum.

For a pair (x, y), with u = (x + y)², v = (x − y)², a = 1/(1 + ρ) and b = 1/(1 − ρ), that is

    F(ρ) = −log(Σ w)/γ + log(1 − ρ²)/(2(1 + γ)),    w = exp(−γ(a u + b v)/4),

over |ρ| ≤ 0.99. With t = a² u − b² v, h = a³ u + b³ v, and moments weighted by w,

    F′ = −mean(t)/4 + (a − b)/(2(1 + γ)),
    F″ = mean(h)/2 − γ var(t)/16 − (a² + b²)/(2(1 + γ)),
    F‴ = −3 mean(a⁴ u − b⁴ v)/2 + 3γ cov(h, t)/8 − γ² cumulant₃(t)/64 + (a³ − b³)/(1 + γ),

so one pass over the samples gives a step of third order, and from a good start one is often enough.
"""

import numpy as np

from ..numerics.compile import LOG2_E, exp2, fast_kernel
from ..support.types import Floats

BOUND = 0.99
TOLERANCE = 3e-6
LANES = 32  # Rows of cells are padded to a multiple of this.
_BLOCK = 2048  # float32 sums stay accurate over this many terms


@fast_kernel
def evaluate(cells: Floats, j: int, k: int, gamma: float, rho: float) -> tuple[float, float, float, float]:
    """Σw, F′, F″ and F‴."""
    a, b = 1 / (1 + rho), 1 / (1 - rho)
    rate_u, rate_v = np.float32(-gamma * LOG2_E / 4 * a), np.float32(-gamma * LOG2_E / 4 * b)
    ratio = np.float32(b * b / (a * a))
    total = sum_e = sum_t = sum_te = sum_tt = sum_ttt = 0.0
    n = cells.shape[1]
    # Multiplications limit this loop, so it takes t/a² and the exponent e, from which u and v follow.
    for start in range(0, n, _BLOCK):
        part = part_e = part_t = part_te = part_tt = part_ttt = np.float32(0)
        # An unsigned index spares the test for negative ones, which would keep the loop scalar.
        for i in range(np.uint64(start), np.uint64(min(start + _BLOCK, n))):
            plus, minus = cells[j, i] + cells[k, i], cells[j, i] - cells[k, i]
            u, v = plus * plus, minus * minus
            e, t = rate_u * u + rate_v * v, u - ratio * v
            w = exp2(e)
            weighted = w * t
            part += w
            part_e += w * e
            part_t += weighted
            part_te += weighted * e
            twice_weighted = weighted * t
            part_tt += twice_weighted
            part_ttt += twice_weighted * t
        total += float(part)
        sum_e += float(part_e)
        sum_t += float(part_t)
        sum_te += float(part_te)
        sum_tt += float(part_tt)
        sum_ttt += float(part_ttt)
    if total < 1e-18:  # Every weight underflows, so F is huge here and falls towards the middle.
        return 0.0, rho, 0.0, 0.0
    per_e = 1 / (-gamma * LOG2_E / 4 * total)  # turns a sum with e into a mean with d = a u + b v
    mean_t, mean_d = a**2 * sum_t / total, sum_e * per_e
    variance = a**4 * sum_tt / total - mean_t**2
    cumulant = a**6 * sum_ttt / total - 3 * mean_t * variance - mean_t**3
    mean_h = (a - b) * mean_t + a * b * mean_d
    covariance = (a - b) * variance + a * b * (a**2 * sum_te * per_e - mean_d * mean_t)
    slope = -mean_t / 4 + (a - b) / (2 * (1 + gamma))
    curvature = mean_h / 2 - gamma * variance / 16 - (a**2 + b**2) / (2 * (1 + gamma))
    third = -1.5 * ((a - b) * mean_h + a * b * mean_t) + 3 * gamma * covariance / 8 - gamma**2 * cumulant / 64
    return total, slope, curvature, third + (a**3 - b**3) / (1 + gamma)


@fast_kernel
def descend(cells: Floats, j: int, k: int, gamma: float, rho: float, low: float, high: float, aim: float) -> float:
    """Chebyshev's method, kept inside a bracket that shrinks towards a minimum."""
    for _ in range(60):
        _, slope, curvature, third = evaluate(cells, j, k, gamma, rho)
        if slope > 0:
            high = rho
        else:
            low = rho
        if high - low < TOLERANCE:
            return BOUND if high >= BOUND else -BOUND if low <= -BOUND else (low + high) / 2
        step, bend = -slope / curvature, third / (2 * curvature)
        # The error that is left is step³ (2 bend² − F⁗/(6F″)), and F⁗ is of the order of 6/(1 − |ρ|)⁴.
        left = abs(step) ** 3 * (2 * bend**2 + 1 / (curvature * (1 - abs(rho)) ** 4))
        if abs(step * bend) < 0.5:
            step *= 1 - step * bend
        if curvature > 0 and low <= rho + step <= high:
            rho += step
            if left < aim:
                return rho
        else:
            rho = (low + high) / 2
    return rho
