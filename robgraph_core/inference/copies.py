"""Variables that copy another.

Held fixed, a copy leaves nothing of its original, which would lose every other edge. So a copy is linked
to its original alone, and takes no part in the other tests.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from ..covariance.ranks import rank_shares
from ..support.types import Floats, Ints

_ORDER_SUFFICES = 12  # With fewer values, unrelated variables can come in the same order by chance.


@dataclass(frozen=True)
class Copies:
    originals: Ints
    copies: Ints
    signs: Floats
    p_values: Floats
    """The chance that shuffling the copy would give so perfect a match."""


def find_copies(columns: Floats) -> Copies:
    """A copy puts the samples in the same or the opposite order, as the same measure in other units does."""
    counts = np.count_nonzero(~np.isnan(columns), axis=1)
    ranks = np.rint((2 * rank_shares(columns) - 1) * (counts[:, None] + 1))
    signs = np.sign(ranks[np.arange(len(ranks)), (np.abs(ranks) > 0).argmax(axis=1)])
    codes = np.nan_to_num(ranks * signs[:, None], nan=2**30).astype(np.int32)
    first: dict[bytes, int] = {}
    found = []
    for j, code in enumerate(codes):
        original = first.setdefault(code.tobytes(), j)
        if original != j and (counts[j] >= _ORDER_SUFFICES or proportional(columns[j], columns[original])):
            ties = np.unique(code[~np.isnan(columns[j])], return_counts=True)[1]
            chance = 2 * np.exp(scipy.special.gammaln(ties + 1).sum() - scipy.special.gammaln(counts[j] + 1))
            found.append((original, j, signs[j] * signs[original], min(chance, 1.0)))
    originals, copies, sign, p_values = np.array(found, float).reshape(-1, 4).T
    return Copies(originals.astype(np.int64), copies.astype(np.int64), sign, p_values)


def proportional(x: Floats, y: Floats) -> bool:
    x, y = (values[~np.isnan(values)] / np.nanmax(np.abs(values)) for values in (x, y))
    return bool(abs(np.corrcoef(x, y)[0, 1]) > 1 - 1e-9)
