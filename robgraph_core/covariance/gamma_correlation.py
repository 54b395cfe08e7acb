"""γ correlation of every pair of standardised variables.

For a pair (x, y), with u = (x + y)², v = (x − y)², a = 1/(1 + ρ) and b = 1/(1 − ρ), it minimises

    F(ρ) = −log(Σ w)/γ + log(1 − ρ²)/(2(1 + γ)),    w = exp(−γ(a u + b v)/4),

over |ρ| ≤ 0.99. With t = a² u − b² v, h = a³ u + b³ v, and moments weighted by w,

    F′ = −mean(t)/4 + (a − b)/(2(1 + γ)),
    F″ = mean(h)/2 − γ var(t)/16 − (a² + b²)/(2(1 + γ)),
    F‴ = −3 mean(a⁴ u − b⁴ v)/2 + 3γ cov(h, t)/8 − γ² cumulant₃(t)/64 + (a³ − b³)/(1 + γ),

so one pass over the samples gives a step of third order, and from a good start one is often enough.
"""

import math

import numpy as np

from ..support.compile import LOG2_E, count_bits, exp2, fast_kernel
from ..support.threads import run_pairs
from ..support.types import Floats, Ints

BOUND = 0.99
_TOLERANCE = 3e-6
_LANES = 32
_STRIP = 4
_BLOCK = 2048  # float32 sums stay accurate over this many terms
_GRID = np.tanh(np.linspace(-1, 1, 33) * math.atanh(BOUND))
_GRID_STEP = math.atanh(BOUND) / 16
_OUTER = np.delete(_GRID, _LANES // 2)
_A, _B = 1 / (1 + _OUTER), 1 / (1 - _OUTER)
_PULL, _QUARTER_A2 = (_A - _B) / 2, _A**2 / 4


def gamma_correlation(z: Floats, gamma: float) -> Floats:
    """The (p, p) correlations of the rows of ``z``, which has NaN where a cell is missing."""
    p, n = z.shape
    # Missing cells, absurd ones and the padding all sit so far out that their weight is exactly 0.
    far = max(1e3, math.sqrt(1e3 / gamma))
    cells = _aligned(p, -(-n // _LANES) * _LANES)
    cells.fill(far)
    np.copyto(cells[:, :n], z, where=np.abs(z) < far, casting="same_kind")
    damped, masses = _aligned(*cells.shape), np.empty(p)
    _damp(cells, gamma, damped, masses)
    sides = np.stack(
        [np.packbits(side, axis=1).view(np.uint32) for side in ((cells > 0) & (cells < far), cells < 0)], 1
    )
    correlation, rates = np.eye(p), np.array([-gamma * LOG2_E / 4 * _A, -gamma * LOG2_E / 4 * _B, (_B / _A) ** 2])

    def work(strip: int) -> None:
        sums = _aligned(5, _LANES)
        sums[:3] = rates
        _fill_strip(cells, damped, sides, masses, n, strip * _STRIP, gamma, sums, correlation)

    run_pairs(work, -(-p // _STRIP), "Robust correlations")
    return correlation


def _aligned(p: int, n: int) -> Floats:
    """Rows that start on a cache line, so that no SIMD load straddles two."""
    space = np.empty(p * n + _LANES, np.float32)
    start = -space.ctypes.data % 64 // 4
    return space[start : start + p * n].reshape(p, n)


def pair_weights(x: Floats, y: Floats, rho: float, gamma: float) -> Floats:
    """The weight, from 0 to 1, that each sample of a standardised pair has at correlation ``rho``."""
    return np.exp(-gamma / 4 * ((x + y) ** 2 / (1 + rho) + (x - y) ** 2 / (1 - rho)))


@fast_kernel
def _damp(cells: Floats, gamma: float, damped: Floats, masses: Floats) -> None:
    """z times its own weight, scaled so that a dot product is a correlation; and each variable's total weight."""
    rate = np.float32(-gamma * LOG2_E / 2)
    for j in range(len(cells)):
        mass = squares = 0.0
        for i in range(cells.shape[1]):
            weight = exp2(rate * cells[j, i] * cells[j, i])
            damped[j, i] = weight * cells[j, i]
            mass, squares = mass + weight, squares + damped[j, i] * damped[j, i]
        masses[j], factor = mass, np.float32(1 / math.sqrt(squares + 1e-30))
        for i in range(cells.shape[1]):
            damped[j, i] *= factor


@fast_kernel
def _fill_strip(
    cells: Floats,
    damped: Floats,
    sides: Ints,
    masses: Floats,
    n: int,
    first: int,
    gamma: float,
    sums: Floats,
    out: Floats,
) -> None:
    """A few rows of the triangle together, so that each partner is fetched from memory once for them all."""
    enough = max(40.0, 200 * gamma)  # With less weight in common, F can have several minima.
    cross, square = 0.1, 0.1  # The start is too small by a factor that is much the same for all pairs; learn it.
    slopes = np.empty(len(_GRID))
    for k in range(first + 1, len(cells)):
        for j in range(first, min(first + _STRIP, k)):
            shared, middle = masses[j] + masses[k] - n, 0.0  # a lower bound, which usually settles it
            if shared < enough:
                shared, middle, _, _ = _evaluate(cells, j, k, gamma, 0.0)
            if shared < 1e-12:  # No sample is plausible for both variables.
                rho = 0.0
            elif shared < enough:
                rho = _scan(cells, j, k, n, gamma, middle, sums, slopes)
            else:
                product = np.float32(0)
                for i in range(cells.shape[1]):
                    product += damped[j, i] * damped[k, i]
                start = float(product)
                rho = _descend(
                    cells, j, k, gamma, min(max(start * cross / square, -0.98), 0.98), -BOUND, BOUND, _TOLERANCE
                )
                if _signs_disagree(sides, j, k, rho):
                    rho = _scan(cells, j, k, n, gamma, _evaluate(cells, j, k, gamma, 0.0)[1], sums, slopes)
                elif abs(start) < 0.5:
                    cross, square = cross + start * rho, square + start * start
            out[j, k] = out[k, j] = rho


@fast_kernel
def _signs_disagree(sides: Ints, j: int, k: int, rho: float) -> bool:
    """Whether the cells' signs point to a much stronger correlation than ``rho``.

    Outliers close enough to keep some weight can hold F in a minimum near 0 while a tight bulk makes a
    lower one near ±1. The quadrant correlation shows that for the price of counting bits.
    """
    same = opposite = 0
    for i in range(sides.shape[2]):
        same += count_bits((sides[j, 0, i] & sides[k, 0, i]) | (sides[j, 1, i] & sides[k, 1, i]))
        opposite += count_bits((sides[j, 0, i] & sides[k, 1, i]) | (sides[j, 1, i] & sides[k, 0, i]))
    balance = (same - opposite) / max(same + opposite, 1)
    if abs(balance) < 0.3:
        return False
    return 1 - math.sin(math.pi / 2 * abs(balance)) < 0.72 * (1 - math.copysign(1, balance) * rho)


@fast_kernel
def _evaluate(cells: Floats, j: int, k: int, gamma: float, rho: float) -> tuple[float, float, float, float]:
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
def _descend(cells: Floats, j: int, k: int, gamma: float, rho: float, low: float, high: float, aim: float) -> float:
    """Chebyshev's method, kept inside a bracket that shrinks towards a minimum."""
    for _ in range(60):
        _, slope, curvature, third = _evaluate(cells, j, k, gamma, rho)
        if slope > 0:
            high = rho
        else:
            low = rho
        if high - low < _TOLERANCE:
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


@fast_kernel
def _squares(x: float, y: float) -> tuple[float, float]:
    return (x + y) * (x + y), (x - y) * (x - y)


@fast_kernel
def _root(slopes: Floats, g: int) -> float:
    """Where the cubic through four grid points' slopes crosses 0, between points g − 1 and g."""
    below, above = slopes[g - 1], slopes[g]
    t = below / (below - above)
    if 1 < g < _LANES:
        left, right = slopes[g - 2] - 2 * below + above, below - 2 * above + slopes[g + 1]
        for _ in range(2):
            bulge = t * (t - 1) * ((2 - t) * left + (1 + t) * right) / 6
            t = min(max((below + bulge) / (below - above), 0.0), 1.0)
    low, high = _GRID[g - 1], _GRID[g]
    return low + (high - low) * t * (1 + (1 - t) * _GRID_STEP * (low + high) / 2)  # The grid is even in atanh ρ.


@fast_kernel
def _grid_slopes(cells: Floats, j: int, k: int, n: int, gamma: float, sums: Floats, slopes: Floats) -> None:
    """F′ at every grid point but the middle one. Few samples cannot fill the SIMD lanes, so the grid does.

    ``sums`` holds each point's three rates, then room for its Σw and Σwt.
    """
    for g in range(sums.shape[1]):
        sums[3, g] = sums[4, g] = 0
    for i in range(0, n, 4):  # Four samples a visit to the sums. The padding has no weight.
        u0, v0 = _squares(cells[j, i], cells[k, i])
        u1, v1 = _squares(cells[j, i + 1], cells[k, i + 1])
        u2, v2 = _squares(cells[j, i + 2], cells[k, i + 2])
        u3, v3 = _squares(cells[j, i + 3], cells[k, i + 3])
        for g in range(np.uint64(sums.shape[1])):
            a, b = sums[0, g], sums[1, g]
            w0, w1, w2, w3 = exp2(a * u0 + b * v0), exp2(a * u1 + b * v1), exp2(a * u2 + b * v2), exp2(a * u3 + b * v3)
            sums[3, g] += w0 + w1 + w2 + w3
            sums[4, g] += w0 * u0 + w1 * u1 + w2 * u2 + w3 * u3 - sums[2, g] * (w0 * v0 + w1 * v1 + w2 * v2 + w3 * v3)
    for g in range(sums.shape[1]):
        slope = _PULL[g] / (1 + gamma) - _QUARTER_A2[g] * sums[4, g] / sums[3, g]
        slopes[g] = slope if sums[3, g] >= 1e-18 else _OUTER[g]


@fast_kernel
def _scan(cells: Floats, j: int, k: int, n: int, gamma: float, middle: float, sums: Floats, slopes: Floats) -> float:
    """The lowest of the minima that a grid reveals, the two ends included. ``middle`` is F′(0)."""
    _grid_slopes(cells, j, k, n, gamma, sums, slopes)
    for g in range(_LANES, _LANES // 2, -1):
        slopes[g] = slopes[g - 1]
    slopes[_LANES // 2] = middle
    minima = 1 * (slopes[0] > 0) + 1 * (slopes[_LANES] <= 0)
    for g in range(_LANES):
        minima += slopes[g] <= 0 < slopes[g + 1]
    best, lowest, falling = 0.0, math.inf, True
    for g in range(len(_GRID) + 1):
        rising = g == len(_GRID) or slopes[g] > 0
        if falling and rising:
            if g == 0 or g == len(_GRID):
                rho = BOUND if g else -BOUND
            else:
                low, high = _GRID[g - 1], _GRID[g]
                start = _root(slopes, g)
                # F is rougher here than the estimate of the error assumes, so aim lower.
                rho = _descend(cells, j, k, gamma, start, low, high, _TOLERANCE / 1000)
            if minima == 1:
                return rho
            total = _evaluate(cells, j, k, gamma, rho)[0]
            value = -math.log(total + 1e-300) / gamma + math.log(1 - rho * rho) / (2 * (1 + gamma))
            if value < lowest:
                best, lowest = rho, value
        falling = not rising
    return best
