"""Which pairs get the test, and how they are ranked. All others count as p = 1."""

from typing import NamedTuple

import numpy as np

from ..support.limits import WIDE
from ..support.types import Bools, Floats, Ints
from .cells.neighbourhoods import Neighbourhoods

_STRENGTH_COUNTS = 10.0
_OWN_EVIDENCE = 2.0  # A pair with a smaller z is marked down in proportion, however strong: it may well be indirect.


class Candidates(NamedTuple):
    codes: Ints
    first: Ints
    second: Ints
    strengths: Floats
    pairs: int
    """How many could have been tested."""
    thin: Ints
    """The codes of the pairs that share too few samples."""


def choose_candidates(found: Neighbourhoods, observed: Bools, least_shared: float, most: int) -> Candidates:
    """The best ``most`` by evidence and the best ``most`` by rank, of the pairs that share enough samples."""
    p = len(observed)
    codes, quick, strengths = _candidate_pairs(found)
    thin = _thin_pairs(observed, least_shared, codes)
    enough = ~np.isin(codes, thin)
    codes, quick, strengths = codes[enough], quick[enough], strengths[enough]
    chosen = np.union1d(_best(quick, most), _best(ranks(quick, np.abs(strengths)), most))
    first, second = np.divmod(codes[chosen], p)
    return Candidates(codes[chosen], first, second, strengths[chosen], p * (p - 1) // 2 - len(thin), thin)


def ranks(z: Floats, strengths: Floats) -> Floats:
    return np.abs(z + _STRENGTH_COUNTS * strengths) * np.minimum(np.abs(z), _OWN_EVIDENCE)


def _best(values: Floats, most: int) -> Ints:
    return np.argpartition(-values, most)[:most] if len(values) > most else np.arange(len(values))


def _candidate_pairs(found: Neighbourhoods) -> tuple[Ints, Floats, Floats]:
    """The codes of the pairs that are on a shortlist; about the size of each one's z; and its strength, which is
    the mean of both ends'. All other pairs count as p = 1."""
    listed = found.shortlists >= 0
    listed[:, 0], p = False, len(listed)
    mine, theirs = np.nonzero(listed)[0], found.shortlists[listed]
    codes, places = np.unique(np.minimum(mine, theirs) * p + np.maximum(mine, theirs), return_inverse=True)
    quick = np.zeros(len(codes), np.float32)
    np.maximum.at(quick, places, np.abs(found.evidence[listed]))
    return codes, quick, np.bincount(places, found.strengths[listed]) / 2


def _thin_pairs(observed: Bools, least: float, candidates: Ints) -> Ints:
    """The codes of the pairs that share fewer than ``least`` samples. In a wide table, only of the candidates."""
    p, n = observed.shape
    if 2 * observed.sum(axis=1).min() - n >= least:
        return candidates[:0]
    codes, bits = candidates if p > WIDE else np.flatnonzero(~np.tri(p, dtype=bool)), np.packbits(observed, axis=1)
    parts = (np.divmod(part, p) for part in np.array_split(codes, len(codes) * bits.shape[1] // 10**7 + 1))
    return codes[np.concatenate([np.bitwise_count(bits[j] & bits[k]).sum(axis=1) for j, k in parts]) < least]
