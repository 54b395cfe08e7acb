"""Variables that are on or off: their values fall into two modes, and the gap between those is the signal.

A robust scale fits the larger mode alone, so the smaller one passes for bad cells, and normal scores close the gap.
Alone, such a variable looks just like one with many bad cells on one side. The difference is that bad cells say nothing
about other variables. Each choice is a matter of degree, as in `shape`.

Arrays have shape (p, n).
"""

import math

import numpy as np

from ...covariance.mixture import wild_rows
from ...numerics.arrays import rowwise
from ...numerics.compile import kernel
from ...support.types import Bools, Floats, Ints
from .neighbourhoods import closest

# The share of a variable's variance that lies between its two parts: 0.64 if it is normal, 0.75 if it is uniform, and
# 0.85 for modes that are 5 SDs apart.
_SEPARATED = (0.72, 0.78)
# The cells halfway between the two parts, over those about the sparser part's mean: 0.3 for modes of 25% and 75% that
# are 5 SDs apart, and about 2 for a long tail, which splits as well as two modes do. A standard error is added.
_VALLEY = (0.8, 1.1)
_WINDOW = 1 / 6  # of the distance between the parts, to either side
_SMALLER_MODE = (0.15, 0.2)  # of the samples. Fewer are judged as outlying values.
_CENTRE, _REACH = 0.15, 0.6  # A cell is in neither mode if it lies beyond these quantiles by so much of their distance.
_FOLLOWED = (0.35, 0.45)  # A correlation with the modes. Samples that merely have many bad cells give less.
_BEYOND_CHANCE = (2.0, 3.0)  # Its χ², in units of the log of the number of pairs. The best by chance has under 2.
_FAR = 3.5  # SDs. Further cells of another variable are no evidence: they may be bad for the same reason.


def with_modes_apart(shaped: Floats, z: Floats, discrete: Bools) -> Floats:
    """``shaped``, but with each on-or-off variable standardised by the mean and SD of both its modes.
    ``z`` has the same variables on their robust scales."""
    separation, smaller, valley, cut, mean, sd = _splits(z).T
    degree = np.interp(separation, _SEPARATED, (0, 1)) * np.interp(smaller, _SMALLER_MODE, (0, 1)) * ~discrete
    degree *= np.interp(valley, _VALLEY, (1, 0))
    if len(z) < 2 or not len(split := np.flatnonzero(degree)):
        return shaped
    both = (z[split] - mean[split, None]) / sd[split, None]
    degree = degree[split] * _followed(np.sign(z[split] - cut[split, None]), split, z)
    shaped = shaped.copy()
    shaped[split] += degree[:, None] * (both - shaped[split])
    return shaped


def _followed(sides: Floats, owners: Ints, z: Floats) -> Floats:
    """How surely some other variable differs between the two ``sides`` of each of the ``owners``, from 0 to 1."""
    usual = ~wild_rows(z)  # Samples that are far out as a whole would be a mode of every variable.
    sides, others = sides.compress(usual, axis=1), np.where(np.abs(z) < _FAR, z, np.nan).compress(usual, axis=1)
    counts, sides, others = np.count_nonzero(~np.isnan(sides), axis=1), _unit(sides), _unit(others)
    best = closest(sides, others, 1, owners)[:, 0]
    r = np.abs(np.einsum("ji,ji->j", sides, others[best]))
    evidence = counts * r * r / math.log(len(z) * max(len(owners), 10))
    return np.interp(r, _FOLLOWED, (0, 1)) * np.interp(evidence, _BEYOND_CHANCE, (0, 1))


@rowwise
def _unit(values: Floats) -> Floats:
    """Centred, with 0 in the gaps, and of length 1."""
    counts = np.maximum(np.count_nonzero(~np.isnan(values), axis=1, keepdims=True), 1)
    centred = np.nan_to_num(values - np.nansum(values, axis=1, keepdims=True) / counts).astype(np.float32)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), np.float32(1e-6))


@rowwise
def _splits(z: Floats) -> Floats:
    return _best_splits(np.sort(z, axis=1))


@kernel
def _best_splits(ordered: Floats) -> Floats:
    """Otsu's split of each variable, without its far cells. A row holds the share of the variance that is between the
    two parts, the smaller part's share of the cells, the height of the valley, the value that divides the parts, and
    the mean and SD of both together."""
    found = np.zeros((len(ordered), 6))
    for j in range(len(ordered)):
        x = _without_far_cells(ordered[j])
        if len(x) < 2 or x[0] == x[-1]:
            continue
        n, first = len(x), _best_cut(x)
        low, high = x[:first].mean(), x[first:].mean()
        width = _WINDOW * (high - low)
        peak = max(min(_count_near(x, low, width), _count_near(x, high, width)), 1)
        valley = _count_near(x, (low + high) / 2, width)
        share, sd = min(first, n - first) / n, x.std()
        found[j, 0], found[j, 1] = share * (1 - share) * ((high - low) / max(sd, 1e-300)) ** 2, share
        found[j, 2], found[j, 3] = (valley + math.sqrt(valley + peak)) / peak, (x[first - 1] + x[first]) / 2
        found[j, 4], found[j, 5] = x.mean(), sd
    return found


@kernel
def _best_cut(ordered: Floats) -> int:
    """The size of the lower part that leaves most variance between the two."""
    n, sizes = len(ordered), np.arange(1, len(ordered))
    below = np.cumsum(ordered[:-1] - ordered.mean())
    return int(np.argmax(below * below / (sizes * (n - sizes)))) + 1


@kernel
def _without_far_cells(ordered: Floats) -> Floats:
    """And without the missing ones, which come last."""
    count = len(ordered)
    while count and math.isnan(ordered[count - 1]):
        count -= 1
    if not count:
        return ordered[:0]
    x, outer = ordered[:count], int(_CENTRE * count)
    reach = _REACH * (x[-1 - outer] - x[outer])
    return x[np.searchsorted(x, x[outer] - reach) : np.searchsorted(x, x[-1 - outer] + reach, side="right")]


@kernel
def _count_near(ordered: Floats, centre: float, width: float) -> int:
    return int(np.searchsorted(ordered, centre + width) - np.searchsorted(ordered, centre - width))
