"""Each variable's neighbourhood: the few others that explain it, by forward–backward selection.

The evidence for k as a neighbour of j, given s others and with partial correlation r, is

    −(n − 2.5 − s) log(1 − r²) · worth[j] · worth[k],

which is close to χ² with one degree of freedom for an unlinked pair, even at small n.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..support.compile import fast_kernel
from ..support.threads import run_tiles
from ..support.types import Floats, Ints

_MOST_NEIGHBOURS = 40
_SAMPLES_A_NEIGHBOUR = 5
EXPLAINED = 1e-4  # A variable with less of its variance left is a combination of those already chosen.
_CYCLES = 3


@dataclass(frozen=True)
class Neighbourhoods:
    members: Ints
    """Shape (p, most). Row j starts with the ``sizes[j]`` neighbours of j."""
    sizes: Ints
    unexplained: Floats
    """The share of each variable's variance that its neighbours leave."""

    def of(self, j: int) -> Ints:
        return self.members[j, : self.sizes[j]]

    def chosen(self) -> csr_array:
        """Entry (j, k) is 1 if k is a neighbour of j."""
        p = len(self.sizes)
        columns = self.members[np.arange(self.members.shape[1]) < self.sizes[:, None]]
        return csr_array((np.ones(len(columns)), columns, np.r_[0, self.sizes.cumsum()]), (p, p))


def find_neighbourhoods(
    correlation: Floats, n: float, worth: Floats, threshold: float, scores: Floats | None = None
) -> Neighbourhoods:
    """A neighbour stays while its evidence exceeds ``threshold``. The matrix need not be positive definite.

    Row j of ``scores``, if given, receives each variable's evidence given the other neighbours of j.
    """
    p = len(correlation)
    most = max(min(int(n / _SAMPLES_A_NEIGHBOUR), _MOST_NEIGHBOURS, p - 1), 1)
    found = Neighbourhoods(np.zeros((p, most), np.int64), np.zeros(p, np.int64), np.ones(p))
    out = np.empty((0, p), np.float32) if scores is None else scores

    def work(start: int, stop: int) -> None:
        _select(
            correlation, float(n), worth, threshold, start, stop, found.members, found.sizes, found.unexplained, out
        )

    run_tiles(work, p, 128, "Finding each variable's neighbours")
    return found


@fast_kernel
def _select(
    r: Floats,
    n: float,
    worth: Floats,
    threshold: float,
    start: int,
    stop: int,
    members: Ints,
    sizes: Ints,
    unexplained: Floats,
    scores: Floats,
) -> None:
    p, most = len(r), members.shape[1]
    basis, shared, left, own = np.empty((most, p)), np.empty(p), np.empty(p), np.empty(most)
    for j in range(start, stop):
        chosen, size = members[j], 0
        _rebuild(r, j, chosen, size, basis, shared, left)
        for _ in range(_CYCLES):
            while size < most and left[j] > EXPLAINED:
                k = _best_candidate(j, shared, left, worth)
                if k < 0 or _gain(r[j, k], shared[k], left[j], left[k], n - size, worth[j] * worth[k]) < threshold:
                    break
                chosen[size] = k
                _condition(r, j, k, size, basis, shared, left)
                size += 1
            before = size
            while size:
                _member_evidence(r, j, chosen, size, basis, left, n, worth, own)
                weakest = np.argmin(own[:size])
                if own[weakest] >= threshold:
                    break
                size -= 1
                chosen[weakest] = chosen[size]
                _rebuild(r, j, chosen, size, basis, shared, left)
            if size == before:
                break
        sizes[j], unexplained[j] = size, max(left[j], EXPLAINED)
        if len(scores):
            for k in range(p):
                theirs = max(left[k], EXPLAINED)
                scores[j, k] = _gain(r[j, k], shared[k], unexplained[j], theirs, n - size, worth[j] * worth[k])
            for place in range(size):
                scores[j, chosen[place]] = own[place]


@fast_kernel
def evidence(square: float, samples: float) -> float:
    return -max(samples - 2.5, 0.0) * math.log(max(1 - square, 1e-9))


@fast_kernel
def _gain(correlation: float, shared: float, mine: float, theirs: float, samples: float, worth: float) -> float:
    """The evidence of a partial covariance ``shared`` between residual variances ``mine`` and ``theirs``.

    A worth below 1 stands for each entry's own noise, which grows as the residuals shrink.
    """
    if worth < 1:
        growth = (2 - mine) * (2 - theirs) / (mine * theirs) * (1 - correlation**2) ** 2
        worth /= worth + (1 - worth) * max(growth, 1.0)
    return evidence(shared * shared / (mine * theirs), samples) * worth


@fast_kernel
def _best_candidate(j: int, shared: Floats, left: Floats, worth: Floats) -> int:
    """One that would explain more than all of j shows only that pairwise estimates contradict each other."""
    best, most = -1, 0.0
    for k in range(len(shared)):
        square = shared[k] * shared[k]
        better = square * worth[k] > most * left[k]
        if better and k != j and left[k] > EXPLAINED and square <= 1.001 * left[k] * left[j]:
            best, most = k, square * worth[k] / left[k]
    return best


@fast_kernel
def _condition(r: Floats, j: int, k: int, size: int, basis: Floats, shared: Floats, left: Floats) -> None:
    """One step of Cholesky: take k out of every variable's variance, and of its covariance with j."""
    row, unit = basis[size], 1 / math.sqrt(max(left[k], EXPLAINED))
    for i in range(len(row)):
        row[i] = r[k, i] * unit
    for earlier in range(size):
        factor = basis[earlier, k] * unit
        for i in range(len(row)):
            row[i] -= factor * basis[earlier, i]
    mine = row[j]
    for i in range(len(row)):
        shared[i] -= mine * row[i]
        left[i] -= row[i] * row[i]


@fast_kernel
def _rebuild(r: Floats, j: int, chosen: Ints, size: int, basis: Floats, shared: Floats, left: Floats) -> None:
    for i in range(len(r)):
        shared[i], left[i] = r[j, i], 1.0
    for place in range(size):
        _condition(r, j, chosen[place], place, basis, shared, left)


@fast_kernel
def _member_evidence(
    r: Floats, j: int, chosen: Ints, size: int, basis: Floats, left: Floats, n: float, worth: Floats, out: Floats
) -> None:
    """Each neighbour's evidence given the rest, from a column of the Cholesky factor's inverse."""
    column = np.empty(size)
    for place in range(size):
        coefficient = variance = 0.0
        for row in range(place, size):
            total = 1.0 if row == place else 0.0
            for earlier in range(place, row):
                total -= basis[earlier, chosen[row]] * column[earlier]
            column[row] = total / max(basis[row, chosen[row]], 1e-3)
            coefficient += column[row] * basis[row, j]
            variance += column[row] ** 2
        k, before = chosen[place], max(left[j], EXPLAINED) + coefficient**2 / variance
        out[place] = _gain(r[j, k], coefficient / variance, before, 1 / variance, n - size + 1, worth[j] * worth[k])
