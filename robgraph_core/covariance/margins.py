"""Each variable's own location and scale, and what to do when the scale collapses.

Throughout this package ``columns`` holds one variable a row, shape (p, n), NaN where missing, and
``ordered`` is the same with each row sorted, which puts the NaN last.
"""

from dataclasses import dataclass

import numpy as np

from ..support.types import Bools, Floats

MAD_TO_SD = 1.4826


@dataclass(frozen=True)
class Margins:
    location: Floats
    scale: Floats
    tied: Bools
    """Variables whose own scale collapsed onto tied values and was replaced."""

    def standardise(self, columns: Floats) -> Floats:
        with np.errstate(over="ignore"):
            z = columns - self.location[:, None]
            z /= self.scale[:, None]
        return np.clip(z, -1e100, 1e100, out=z)


@dataclass(frozen=True)
class Moments:
    """What an estimator module returns."""

    margins: Margins
    correlation: Floats


def medians(ordered: Floats) -> Floats:
    counts = np.count_nonzero(~np.isnan(ordered), axis=1)
    rows = np.arange(len(ordered))
    return ordered[rows, (counts - 1) // 2] / 2 + ordered[rows, counts // 2] / 2


def mads(ordered: Floats) -> Floats:
    """Median absolute deviations, scaled to estimate the SD of a normal."""
    return MAD_TO_SD * medians(np.sort(np.abs(ordered - medians(ordered)[:, None]), axis=1))


def defined_margins(columns: Floats, location: Floats, scale: Floats) -> Margins:
    """Replace each zero scale by one that is positive for any variable that is not constant.

    The stand-in is the MAD of the cells that differ from the median, times the root of their share.
    """
    tied = ~(scale > 0)
    location, scale = location.copy(), scale.copy()
    location[tied] = medians(np.sort(columns[tied], axis=1))
    for j in np.flatnonzero(tied):
        deviations = np.abs(columns[j][~np.isnan(columns[j])] - location[j])
        differing = deviations[deviations > 0]
        scale[j] = MAD_TO_SD * np.median(differing) * np.sqrt(len(differing) / len(deviations))
    return Margins(location, scale, tied)


def mad_margins(columns: Floats) -> Margins:
    ordered = np.sort(columns, axis=1)
    return defined_margins(ordered, medians(ordered), mads(ordered))
