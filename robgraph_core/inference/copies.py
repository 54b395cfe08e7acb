"""Variables that copy another.

Held fixed, a copy leaves nothing of its original, which would lose every other edge. So a copy is linked
to its original alone, and takes no part in the other tests.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from ..covariance.ranks import rank_shares
from ..numerics.arrays import rowwise
from ..support.types import Floats, Ints
from .cells.scores import resistant_scores

_FIRST_LOOK = 24  # samples. A copy agrees on their order too, so few variables need ranking whole.
_ORDER_SUFFICES = 12  # With fewer values, unrelated variables can come in the same order by chance.
_ORDER_IS_EXACT = 30  # With fewer, so can variables that merely correlate strongly.


@dataclass(frozen=True)
class Copies:
    originals: Ints
    copies: Ints
    signs: Floats
    p_values: Floats
    """The chance that shuffling the copy would give so perfect a match."""
    least: Floats
    """The lower end of the 95% interval for the size of their correlation."""
    sizes: Floats
    """The size of their correlation."""

    @property
    def z(self) -> Floats:
        """The normal deviates of their p-values."""
        return -self.signs * scipy.special.ndtri(np.maximum(self.p_values, 1e-300) / 2)


def find_copies(columns: Floats) -> Copies:
    """A copy puts the samples in the same or the opposite order, as the same measure in other units does."""
    counts = np.count_nonzero(~np.isnan(columns), axis=1)
    earliest = _first_alike(_codes(columns[:, :_FIRST_LOOK])[:, 1:])
    suspects = np.flatnonzero(np.bincount(earliest)[earliest] > 1)
    codes, signs = _codes(columns[suspects]), np.zeros(len(columns))
    signs[suspects] = codes[:, 0]
    found = [
        (original, j)
        for original, j in zip(suspects[_first_alike(codes[:, 1:])], suspects, strict=True)
        if original != j and (counts[j] >= _ORDER_SUFFICES or proportional(columns[j], columns[original]))
    ]
    originals, copies = np.array(found, np.int64).reshape(-1, 2).T
    least = np.array([_least_correlation(columns[j], columns[k]) for j, k in found])
    sizes = np.array([_size(columns[j], columns[k]) for j, k in found])
    loose = sizes < 1
    least[loose] = least[loose].clip(max=np.tanh(np.arctanh(sizes[loose]) - 1.96 / np.sqrt(counts[copies[loose]] - 3)))
    chances = best_match_chances(columns[copies])
    return Copies(originals, copies, signs[originals] * signs[copies], chances, least, sizes)


def _first_alike(codes: Floats) -> Ints:
    """For each row, the first that equals it."""
    first: dict[bytes, int] = {}
    return np.array([first.setdefault(code.tobytes(), j) for j, code in enumerate(codes)], np.int64)


def _size(x: Floats, y: Floats) -> float:
    """The ranks of a few samples agree wholly at a correlation of 0.97, so there the values have a say."""
    if np.count_nonzero(~np.isnan(x)) >= _ORDER_IS_EXACT or proportional(x, y):
        return 1.0
    scores = resistant_scores(np.array([x, y])).astype(float)
    return float(np.fmin(abs(np.corrcoef(scores[:, ~np.isnan(scores).any(axis=0)])[0, 1]), 1.0))


@rowwise
def _codes(columns: Floats) -> Floats:
    """A sign, and then the ranks about their middle, turned by it so that the first that is not 0 is positive."""
    counts = np.count_nonzero(~np.isnan(columns), axis=1)
    ranks = np.rint((2 * rank_shares(columns) - 1) * (counts[:, None] + 1))
    signs = np.sign(ranks[np.arange(len(ranks)), (np.abs(ranks) > 0).argmax(axis=1)])[:, None]
    return np.fmin(np.hstack([signs, ranks * signs]), 2**30).astype(np.int32)


def best_match_chances(columns: Floats) -> Floats:
    """How often shuffling a variable gives the order that best matches another. With few samples, or few
    that are not 0, that is common."""
    ordered, places = np.sort(columns, axis=1), np.arange(columns.shape[1])
    run_starts = np.maximum.accumulate(np.where(np.diff(ordered, prepend=np.nan) == 0, 0, places), axis=1)
    orders = scipy.special.gammaln(np.count_nonzero(~np.isnan(columns), axis=1) + 1)
    return np.minimum(2 * np.exp(np.log1p(places - run_starts).sum(axis=1) - orders), 1.0)


def at_least_the_best_match(p_values: Floats, first: Floats, second: Floats) -> Floats:
    """No permutation test could give less than either variable's `best_match_chances`."""
    return np.maximum(p_values, np.maximum(first, second)).clip(max=1)


def _least_correlation(x: Floats, y: Floats) -> float:
    """Agreeing on the order of a few values proves little: Fisher's bound, as if one pair had been swapped."""
    levels = len(np.unique(x[~np.isnan(x)]))
    if levels > 2 and proportional(x, y):
        return 1.0
    if levels <= 3:
        return 0.0
    swapped = math.atanh(min(1 - 12 / (levels * (levels**2 - 1)), 1 - 1e-12))
    return max(math.tanh(swapped - 1.96 / math.sqrt(levels - 3)), 0.0)


def proportional(x: Floats, y: Floats) -> bool:
    x, y = (values[values == values] for values in (x, y))
    x, y = (values / np.abs(values).max() for values in (x, y))
    x, y = x - x.sum() / len(x), y - y.sum() / len(y)
    return bool((x @ y) ** 2 > (1 - 2e-9) * (x @ x) * (y @ y))
