"""From each pair's z to a p-value, and from all of them to a false discovery rate."""

import math

import numpy as np
import scipy

from ..support.types import Floats, Ints
from .basis import Tails

_MEDIAN_CHI_SQUARE = 0.4549
_ERROR_OF_MEDIAN = 2.33  # relative, times the root of the number of values
_SAFETY, _MOST_SAFETY = 1.25, 4.0
_FEW_SAMPLES = 60
_PRICE_OF_DOUBT = 6.0
_FIRST_LOOK = 0.1
_WEIGHTS = (0.25, 5.0)


def spread_of_nulls(evidence: Floats, pairs: int) -> float:
    """How much more the z² of the mostly unlinked pairs vary than they should, as when samples depend on
    each other or many links are faint. Never below 1, and 1 unless there are enough pairs to tell."""
    if not len(evidence):
        return 1.0
    return max(float(np.median(evidence)) / _MEDIAN_CHI_SQUARE / (1 + 2 * _ERROR_OF_MEDIAN / math.sqrt(pairs)), 1.0)


def safety_factor(n: float, uncertainty: float) -> float:
    """What p-values are multiplied by. The theory takes neighbourhoods to be complete, and cells to be known
    as good or bad; it is too bold with few samples, and where cells stay in doubt."""
    return min(_SAFETY + (_FEW_SAMPLES / n) ** 2 + _PRICE_OF_DOUBT * uncertainty, _MOST_SAFETY)


def p_values(z: Floats, tails: Tails | None, safety: float) -> Floats:
    """Two-sided."""
    sizes = np.abs(z)
    if tails is None:
        values = 2 * scipy.special.ndtr(-sizes)
    else:
        beyond = len(tails.seen) - np.searchsorted(tails.seen, 0.98 * sizes)
        values = np.maximum(2 * scipy.special.stdtr(tails.degrees, -sizes), (beyond + (beyond > 0)) / len(tails.seen))
    return np.minimum(values * safety, 1.0)


def hub_weights(values: Floats, first: Ints, second: Ints, p: int, pairs: int) -> Floats:
    """Weights with mean 1 over all pairs, which favour those at variables with many other edges.

    They are all 1 unless the degrees vary more than in a random graph. A pair has no say in its own.
    """
    passed = q_values(values, pairs) <= _FIRST_LOOK
    degrees = np.bincount(np.r_[first[passed], second[passed]], minlength=p)
    if degrees.var() <= degrees.mean() * (1 + 2 * math.sqrt(2 / p)):
        return np.ones(len(values))
    trust = 1 - degrees.mean() / degrees.var()
    others = (degrees[first] + degrees[second] - 2 * passed) / (2 * degrees.mean())
    return np.clip(1 - trust + trust * others, *_WEIGHTS)


def q_values(values: Floats, pairs: int) -> Floats:
    """Benjamini and Hochberg's, among ``pairs`` tests, of which those not given count as p = 1."""
    order = np.argsort(values, kind="stable")
    shares = values[order] * pairs / np.arange(1, len(values) + 1)
    found = np.empty(len(values))
    found[order] = np.minimum(np.minimum.accumulate(shares[::-1])[::-1], 1.0)
    return found
