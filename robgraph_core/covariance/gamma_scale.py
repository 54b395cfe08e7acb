"""γ location and scale: the fixed point of Fujisawa and Eguchi's weighted mean and variance."""

import math

import numpy as np

from ..numerics.compile import LOG2_E, exp2, fast_kernel
from ..support.threads import run_tiles
from ..support.types import Floats

_SHORTEST_HALF_TO_SD = 0.7413
_TOLERANCE = 1e-9
_MAX_ITERATIONS = 20_000
_COLLAPSED = 0.05  # of the starting scale
_FAR = 1e100


def gamma_location_scale(columns: Floats, gamma: float) -> tuple[Floats, Floats]:
    """Location and SD of each row. The SD is 0 where it collapses onto tied values."""
    p, n = columns.shape
    location, scale = np.empty(p), np.empty(p)

    def work(start: int, stop: int) -> None:
        _fit_rows(np.sort(columns[start:stop], axis=1), gamma, location[start:stop], scale[start:stop])

    run_tiles(work, p, 50_000 // n, "Robust scales")
    return location, scale


@fast_kernel
def _fit_rows(ordered: Floats, gamma: float, location: Floats, scale: Floats) -> None:
    z = np.empty(ordered.shape[1])
    for j in range(len(ordered)):
        x = ordered[j]
        n = len(x)
        while math.isnan(x[n - 1]):
            n -= 1
        # The wanted solution is the local one near the bulk of the data. A start from the MAD,
        # which contamination inflates, sometimes runs off to one that covers the outliers too.
        reach, first = n // 2, 0
        for i in range(1, n - reach):
            if x[i + reach] - x[i] < x[first + reach] - x[first]:
                first = i
        centre = x[first] / 2 + x[first + reach] / 2
        unit = _SHORTEST_HALF_TO_SD * (x[first + reach] - x[first])
        mean, sd = 0.0, 0.0
        if unit > 0:
            for i in range(n):
                z[i] = min(max((x[i] - centre) / unit, -_FAR), _FAR)
            mean, sd = _iterate(z, n, gamma)
        location[j], scale[j] = centre + unit * mean, unit * sd


@fast_kernel
def _iterate(z: Floats, n: int, gamma: float) -> tuple[float, float]:
    mean, sd, last_shift, last_growth = 0.0, 1.0, 0.0, 0.0
    for _ in range(_MAX_ITERATIONS):
        rate = -gamma * LOG2_E / (2 * sd * sd)
        total = first = second = 0.0
        for i in range(n):
            deviation = z[i] - mean
            weight = exp2(rate * deviation * deviation)
            total += weight
            first += weight * deviation
            second += weight * deviation * deviation
        shift = first / total
        new_sd = math.sqrt(max((1 + gamma) * (second / total - shift * shift), 0.0))
        if not new_sd > _COLLAPSED:
            return mean, 0.0
        growth = new_sd - sd
        mean, sd = mean + shift, new_sd
        if abs(shift) + abs(growth) < _TOLERANCE * sd:
            break
        # Close to the fixed point the steps shrink geometrically, so their sum can be taken at once.
        ratio = (shift * last_shift + growth * last_growth) / (last_shift**2 + last_growth**2)
        if 0 < ratio < 0.8 and abs(shift) + abs(growth) < 0.005 * sd:
            mean, sd = mean + shift * ratio / (1 - ratio), sd + growth * ratio / (1 - ratio)
            shift = growth = 0.0
        last_shift, last_growth = shift, growth
    return mean, sd
