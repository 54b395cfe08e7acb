"""Covariances from a robust scale s: for standardised x and y, (s(x + y)² − s(x − y)²)/4.

The result is not confined to ±1. It is left as the identity gives it, and projection deals with it.
"""

from collections.abc import Callable

import numpy as np

from ..support.threads import run_pairs
from ..support.types import Floats
from .margins import Margins, Moments, defined_margins, medians
from .ranks import rank_tied_pairs
from .scales import pn_scale, qn_scale, tau_scale

Scale = Callable[[Floats], Floats]


def scale_margins(columns: Floats, scale: Scale) -> Margins:
    ordered = np.sort(columns, axis=1)
    return defined_margins(ordered, medians(ordered), scale(ordered))


def qn(columns: Floats, _gamma: float) -> Moments:
    return _estimate(columns, qn_scale)


def tau(columns: Floats, _gamma: float) -> Moments:
    return _estimate(columns, tau_scale)


def pn(columns: Floats, _gamma: float) -> Moments:
    return _estimate(columns, pn_scale)


def _estimate(columns: Floats, scale: Scale) -> Moments:
    margins = scale_margins(columns, scale)
    z = margins.standardise(columns)
    p, n = z.shape
    correlation, strip = np.eye(p), max(1, 60_000 // n)

    def fill_row(j: int) -> None:
        for start in range(j + 1, p, strip):
            others = slice(start, start + strip)
            # NumPy's sort uses SIMD, releases the GIL, and puts samples that either lacks last.
            both = np.concatenate([z[j] + z[others], z[j] - z[others]])
            both.sort(axis=1)
            sums, differences = scale(both).reshape(2, -1) ** 2
            correlation[j, others] = correlation[others, j] = (sums - differences) / 4

    run_pairs(fill_row, p, "Pairwise robust scales")
    return Moments(margins, rank_tied_pairs(correlation, columns, margins.tied))
