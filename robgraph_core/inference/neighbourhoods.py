"""Each variable's neighbourhood: the few others that explain it, by forward–backward selection.

The evidence for k as a neighbour of j, given s others and with partial correlation r, is

    −(n − 2.5 − s) log(1 − r²) · worth[j] · worth[k],

which is close to χ² with one degree of freedom for an unlinked pair, even at small n.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy

from ..support.compile import fast_kernel
from ..support.threads import run_tiles
from ..support.types import Floats, Ints
from .correlations import Correlations, fill_row, gather
from .screening import best_partners

_MOST_NEIGHBOURS = 40
_SAMPLES_A_NEIGHBOUR = 5
EXPLAINED = 1e-4  # A variable with less of its variance left is a combination of those already chosen.
_CYCLES = 3
_LEAST_VARIANCE = 0.002
_CANDIDATES = 128
RANDOM = 16


@dataclass(frozen=True)
class Neighbourhoods:
    members: Ints
    """Shape (p, most). Row j starts with the ``sizes[j]`` neighbours of j."""
    sizes: Ints
    unexplained: Floats
    """The share of each variable's variance that its neighbours leave."""

    def of(self, j: int) -> Ints:
        return self.members[j, : self.sizes[j]]

    def chosen(self) -> scipy.sparse.csr_array:
        """Entry (j, k) is 1 if k is a neighbour of j."""
        p = len(self.sizes)
        columns = self.members[np.arange(self.members.shape[1]) < self.sizes[:, None]]
        return scipy.sparse.csr_array((np.ones(len(columns)), columns, np.r_[0, self.sizes.cumsum()]), (p, p))


@dataclass(frozen=True)
class Scores:
    """Each variable's evidence for others, given the rest of its neighbours."""

    values: Floats
    candidates: Ints | None
    """Whom each row's values are for, if not for everyone: the variable itself, those most correlated with it,
    those that best explain its residual, and last `RANDOM` others."""


def beyond_doubt(p: int) -> float:
    """Among p² pairs of unrelated variables, about none has this much evidence."""
    return max(4 * math.log(p), 12.0)


def find_neighbourhoods(
    r: Correlations, n: float, worth: Floats, threshold: float, searches: int = 0, scored: bool = False
) -> tuple[Neighbourhoods, Scores]:
    """A neighbour stays while its evidence exceeds ``threshold``. The matrix need not be positive definite.

    Without a matrix, neighbours are chosen among candidates. A neighbour need not be correlated, so the
    table is searched so many more times, with each variable's residual.
    """
    p, wide = r.size, not len(r.matrix)
    most = max(min(int(n / _SAMPLES_A_NEIGHBOUR), _MOST_NEIGHBOURS, p - 1), 1)
    found = Neighbourhoods(np.zeros((p, most), np.int64), np.zeros(p, np.int64), np.ones(p))

    def select(candidates: Ints, scored: bool) -> Floats:
        scores = np.empty((p * scored, candidates.shape[1]), np.float32)

        def work(start: int, stop: int) -> None:
            _select(
                r,
                candidates,
                float(n),
                worth,
                threshold,
                start,
                stop,
                found.members,
                found.sizes,
                found.unexplained,
                scores,
            )

        run_tiles(work, p, 64, "Finding each variable's neighbours")
        return scores

    everyone = np.arange(p)[:, None]
    if not wide:
        return found, Scores(select(np.ascontiguousarray(everyone.T), scored), None)
    table = r.table * np.sqrt(worth, dtype=np.float32)[:, None]
    candidates = closest = np.hstack([everyone, best_partners(table, table, _CANDIDATES)])
    chance = (everyone + np.random.default_rng(0).integers(1, p, (p, RANDOM))) % p
    for _ in range(searches):
        select(candidates, False)
        residuals = (r.table - regressions(r, found.chosen())[0] @ r.table).astype(np.float32)
        # Unused places hold a candidate that is listed already, which does no harm.
        members = np.where(np.arange(most) < found.sizes[:, None], found.members, closest[:, 1:2])[
            :, : found.sizes.max()
        ]
        candidates = np.hstack([closest, members, best_partners(residuals, table, _CANDIDATES), chance])
    return found, Scores(select(candidates, scored), candidates)


def regressions(r: Correlations, pattern: scipy.sparse.csr_array) -> tuple[scipy.sparse.csr_array, Floats]:
    """Each variable's coefficients on those in its row of ``pattern``, and the variance that they leave."""
    betas, variance = np.zeros(pattern.nnz), np.ones(r.size)
    _regress(r, pattern.indptr.astype(np.int64), pattern.indices.astype(np.int64), betas, variance)
    return scipy.sparse.csr_array((betas, pattern.indices, pattern.indptr), pattern.shape), variance


@fast_kernel
def _regress(r: Correlations, starts: Ints, others: Ints, betas: Floats, variance: Floats) -> None:
    """By Gauss–Jordan elimination, with a small ridge."""
    for j in range(len(variance)):
        size = starts[j + 1] - starts[j]
        listed, block = np.empty(size + 1, np.int64), np.empty((size + 1, size + 1))
        for u in range(size):
            listed[u] = others[starts[j] + u]
        listed[size] = j
        gather(r, listed, size + 1, block)
        for u in range(size):
            block[u, u] += _LEAST_VARIANCE
        for u in range(size):
            for a in range(size + 1):
                factor = block[a, u] / block[u, u] * (a != u)
                for b in range(u, size + 1):
                    block[a, b] -= factor * block[u, b]
        for u in range(size):
            betas[starts[j] + u] = block[u, size] / block[u, u]
        variance[j] = max(block[size, size], _LEAST_VARIANCE)


@fast_kernel
def _select(
    r: Correlations,
    candidates: Ints,
    n: float,
    worths: Floats,
    threshold: float,
    start: int,
    stop: int,
    members: Ints,
    sizes: Ints,
    unexplained: Floats,
    scores: Floats,
) -> None:
    """``candidates`` has one row for all variables, or one for each. Within, variables go by their place in it."""
    p, most = candidates.shape[1], members.shape[1]
    basis, shared, left, own = np.empty((most, p)), np.empty(p), np.empty(p), np.empty(most)
    direct, worth = np.empty(p), np.empty(p)
    for variable in range(start, stop):
        listed, j = (candidates[0], variable) if len(candidates) == 1 else (candidates[variable], 0)
        fill_row(r, variable, listed, direct)
        for k in range(p):
            worth[k], shared[k], left[k] = worths[listed[k]], direct[k], 1.0
        chosen, size = members[variable], 0
        for _ in range(_CYCLES):
            while size < most and left[j] > EXPLAINED:
                k = _best_candidate(j, shared, left, worth)
                if k < 0 or _gain(direct[k], shared[k], left[j], left[k], n - size, worth[j] * worth[k]) < threshold:
                    break
                chosen[size] = k
                _condition(r, listed, j, k, size, basis, shared, left)
                size += 1
            before = size
            while size:
                _member_evidence(direct, j, chosen, size, basis, left, n, worth, own)
                weakest = int(np.argmin(own[:size]))
                if own[weakest] >= threshold:
                    break
                _release(j, chosen, weakest, size, basis, shared, left)
                size -= 1
            if size == before:
                break
        sizes[variable], unexplained[variable] = size, max(left[j], EXPLAINED)
        if len(scores):
            for k in range(p):
                theirs = max(left[k], EXPLAINED)
                scores[variable, k] = _gain(
                    direct[k], shared[k], unexplained[variable], theirs, n - size, worth[j] * worth[k]
                )
            for place in range(size):
                scores[variable, chosen[place]] = own[place]
        for place in range(size):
            chosen[place] = listed[chosen[place]]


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
def _condition(
    r: Correlations, listed: Ints, j: int, k: int, size: int, basis: Floats, shared: Floats, left: Floats
) -> None:
    """One step of Cholesky: take k out of every variable's variance, and of its covariance with j."""
    row, unit = basis[size], 1 / math.sqrt(max(left[k], EXPLAINED))
    fill_row(r, listed[k], listed, row)
    for i in range(len(row)):
        row[i] *= unit
    for earlier in range(size):
        factor = basis[earlier, k] * unit
        for i in range(len(row)):
            row[i] -= factor * basis[earlier, i]
    mine = row[j]
    for i in range(len(row)):
        shared[i] -= mine * row[i]
        left[i] -= row[i] * row[i]


@fast_kernel
def _release(j: int, chosen: Ints, place: int, size: int, basis: Floats, shared: Floats, left: Floats) -> None:
    """Undo `_condition` for one neighbour. Givens rotations carry its share to the last row, which is given back."""
    for row in range(place, size - 1):
        k = chosen[row] = chosen[row + 1]
        upper, lower = basis[row], basis[row + 1]
        length = max(math.sqrt(upper[k] ** 2 + lower[k] ** 2), 1e-12)
        cosine, sine = upper[k] / length, lower[k] / length
        for i in range(len(upper)):
            upper[i], lower[i] = cosine * upper[i] + sine * lower[i], cosine * lower[i] - sine * upper[i]
    last = basis[size - 1]
    mine = last[j]
    for i in range(len(last)):
        shared[i] += mine * last[i]
        left[i] += last[i] * last[i]


@fast_kernel
def _member_evidence(
    direct: Floats, j: int, chosen: Ints, size: int, basis: Floats, left: Floats, n: float, worth: Floats, out: Floats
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
        out[place] = _gain(direct[k], coefficient / variance, before, 1 / variance, n - size + 1, worth[j] * worth[k])
