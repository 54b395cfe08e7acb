"""γ correlation of every pair of standardised variables."""

import math

import numpy as np

from ..numerics.compile import LOG2_E, count_bits, exp2, fast_kernel
from ..support.threads import run_pairs
from ..support.types import Floats, Ints
from .gamma_objective import BOUND, LANES, TOLERANCE, descend, evaluate
from .gamma_search import glance, grid_rows, scan

_STRIP = 4


def gamma_correlation(z: Floats, gamma: float) -> Floats:
    """The (p, p) correlations of the rows of ``z``, which has NaN where a cell is missing."""
    p, n = z.shape
    # Missing cells, absurd ones and the padding all sit so far out that their weight is exactly 0.
    far = max(1e3, math.sqrt(1e3 / gamma))
    cells = _aligned(p, -(-n // LANES) * LANES)
    cells.fill(far)
    np.copyto(cells[:, :n], z, where=np.abs(z) < far, casting="same_kind")
    damped, masses = _aligned(*cells.shape), np.empty(p)
    _damp(cells, gamma, damped, masses)
    sides = np.stack(
        [np.packbits(side, axis=1).view(np.uint32) for side in ((cells > 0) & (cells < far), cells < 0)], 1
    )
    correlation, rows = np.eye(p), grid_rows(gamma)

    def work(strip: int) -> None:
        sums = _aligned(*rows.shape)
        sums[:] = rows
        _fill_strip(cells, damped, sides, masses, n, strip * _STRIP, gamma, sums, correlation)

    run_pairs(work, -(-p // _STRIP), "Robust correlations")
    return correlation


def _aligned(p: int, n: int) -> Floats:
    """Rows that start on a cache line, so that no SIMD load straddles two."""
    space = np.empty(p * n + LANES, np.float32)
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
    slopes = np.empty(LANES + 1)
    for k in range(first + 1, len(cells)):
        for j in range(first, min(first + _STRIP, k)):
            shared = masses[j] + masses[k] - n  # a lower bound, which usually settles it
            if shared < enough <= min(masses[j], masses[k]):
                shared = evaluate(cells, j, k, gamma, 0.0)[0]
            if shared < enough:
                rho = glance(cells, j, k, n, gamma, sums)
                if math.isnan(rho):
                    rho = scan(cells, j, k, n, gamma, sums, slopes)
            else:
                product = np.float32(0)
                for i in range(cells.shape[1]):
                    product += damped[j, i] * damped[k, i]
                start = float(product)
                rho = descend(
                    cells, j, k, gamma, min(max(start * cross / square, -0.98), 0.98), -BOUND, BOUND, TOLERANCE
                )
                if _signs_disagree(sides, j, k, rho):
                    rho = scan(cells, j, k, n, gamma, sums, slopes)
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
