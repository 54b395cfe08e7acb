"""The lowest minimum of a pair's γ objective F, where there may be several.

A glance at a coarse grid settles the usual case of one clear basin. Anything else gets a scan of a fine one.
Few samples cannot fill the SIMD lanes, so the grids do.
"""

import math

import numpy as np

from ..numerics.compile import LOG2_E, exp2, fast_kernel
from ..support.types import Floats
from .gamma_objective import BOUND, LANES, TOLERANCE, descend, evaluate

_GRID = np.tanh(np.linspace(-1, 1, 33) * math.atanh(BOUND))
_GRID_STEP = math.atanh(BOUND) / 16
_OUTER = np.delete(_GRID, LANES // 2)
_A, _B = 1 / (1 + _OUTER), 1 / (1 - _OUTER)
_PULL, _QUARTER_A2 = (_A - _B) / 2, _A**2 / 4

_POINTS = 16
_COARSE_STEP = 2 * math.atanh(BOUND) / (_POINTS - 1)
_COARSE = np.tanh(np.linspace(-1, 1, _POINTS) * math.atanh(BOUND))
# A basin is clear if F bends this much, in atanh ρ, at three points in a row. At 0.06, one pair in 250,000
# hid a lower minimum between the points.
_CLEAR = 0.2
# F is rougher with few samples than the descent's estimate of its error assumes, so aim lower.
_AIM = TOLERANCE / 1000


def grid_rows(gamma: float) -> Floats:
    """What `scan` and `glance` work in: each grid point's rates, and room for its sums."""
    rows, rate = np.zeros((7, LANES)), -gamma * LOG2_E / 4
    rows[:3] = rate * _A, rate * _B, (_B / _A) ** 2
    rows[5] = np.concatenate([rate / (1 + _COARSE), rate / (1 - _COARSE)])
    rows[6, :_POINTS] = (1 - _COARSE**2) ** (-gamma / (2 + 2 * gamma))
    return rows


@fast_kernel
def _squares(x: float, y: float) -> tuple[float, float]:
    return (x + y) * (x + y), (x - y) * (x - y)


@fast_kernel
def _root(slopes: Floats, g: int) -> float:
    """Where the cubic through four grid points' slopes crosses 0, between points g − 1 and g."""
    below, above = slopes[g - 1], slopes[g]
    t = below / (below - above)
    if 1 < g < LANES:
        left, right = slopes[g - 2] - 2 * below + above, below - 2 * above + slopes[g + 1]
        for _ in range(2):
            bulge = t * (t - 1) * ((2 - t) * left + (1 + t) * right) / 6
            t = min(max((below + bulge) / (below - above), 0.0), 1.0)
    low, high = _GRID[g - 1], _GRID[g]
    return low + (high - low) * t * (1 + (1 - t) * _GRID_STEP * (low + high) / 2)  # The grid is even in atanh ρ.


@fast_kernel
def _grid_slopes(cells: Floats, j: int, k: int, n: int, gamma: float, sums: Floats, slopes: Floats) -> None:
    """F′ at every grid point but the middle one.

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
def scan(cells: Floats, j: int, k: int, n: int, gamma: float, sums: Floats, slopes: Floats) -> float:
    """The lowest of the minima that a grid reveals, the two ends included."""
    shared, middle, _, _ = evaluate(cells, j, k, gamma, 0.0)
    if shared < 1e-12:  # No sample is plausible for both variables.
        return 0.0
    _grid_slopes(cells, j, k, n, gamma, sums, slopes)
    for g in range(LANES, LANES // 2, -1):
        slopes[g] = slopes[g - 1]
    slopes[LANES // 2] = middle
    minima = 1 * (slopes[0] > 0) + 1 * (slopes[LANES] <= 0)
    for g in range(LANES):
        minima += slopes[g] <= 0 < slopes[g + 1]
    best, lowest, falling = 0.0, math.inf, True
    for g in range(len(_GRID) + 1):
        rising = g == len(_GRID) or slopes[g] > 0
        if falling and rising:
            if g == 0 or g == len(_GRID):
                rho = BOUND if g else -BOUND
            else:
                low, high = _GRID[g - 1], _GRID[g]
                rho = descend(cells, j, k, gamma, _root(slopes, g), low, high, _AIM)
            if minima == 1:
                return rho
            total = evaluate(cells, j, k, gamma, rho)[0]
            value = -math.log(total + 1e-300) / gamma + math.log(1 - rho * rho) / (2 * (1 + gamma))
            if value < lowest:
                best, lowest = rho, value
        falling = not rising
    return best


@fast_kernel
def glance(cells: Floats, j: int, k: int, n: int, gamma: float, sums: Floats) -> float:
    """The minimum, if the coarse grid shows one clear basin, and otherwise NaN.

    It looks at the heights exp(−γF), which need no logarithm and no moments.
    """
    heights, points = sums[3], np.uint64(sums.shape[1] // 2)
    for g in range(points):
        sums[3, g] = 0
    for i in range(0, n, 4):
        u0, v0 = _squares(cells[j, i], cells[k, i])
        u1, v1 = _squares(cells[j, i + 1], cells[k, i + 1])
        u2, v2 = _squares(cells[j, i + 2], cells[k, i + 2])
        u3, v3 = _squares(cells[j, i + 3], cells[k, i + 3])
        for g in range(points):
            a, b = sums[5, g], sums[5, g + points]
            sums[3, g] += exp2(a * u0 + b * v0) + exp2(a * u1 + b * v1) + exp2(a * u2 + b * v2) + exp2(a * u3 + b * v3)
    for g in range(points):
        sums[3, g] *= sums[6, g]
    top = rises = 0
    for point in range(1, _POINTS):
        rising = heights[point] > heights[point - 1]
        top, rises = point if rising else top, rises + rising
    if rises != top or not 2 <= top < _POINTS - 2 or heights[top] < 1:
        return math.nan
    far_left, left, middle, right, far_right = heights[top - 2 : top + 3]
    bends = 2 * left - far_left - middle, 2 * middle - left - right, 2 * right - middle - far_right
    if min(bends) < _CLEAR * gamma * _COARSE_STEP**2 * middle:
        return math.nan
    # The top of the quartic through the five heights, in steps from the middle one.
    third, fourth = (bends[0] - bends[2]) / 2, 2 * bends[1] - bends[0] - bends[2]
    slope, inverse = (right - left) / 2 - third / 6, 1 / (bends[1] + fourth / 12)
    t = slope * inverse
    for _ in range(2):
        t = (slope + t * t * (third / 2 + t * fourth / 6)) * inverse
    shift = min(max(t, -0.9), 0.9) * _COARSE_STEP
    shift *= 1 - shift * shift / 3  # its tanh
    low, high = _COARSE[top - 1], _COARSE[top + 1]
    rho = descend(cells, j, k, gamma, (_COARSE[top] + shift) / (1 + _COARSE[top] * shift), low, high, _AIM)
    return rho if low + TOLERANCE < rho < high - TOLERANCE else math.nan
