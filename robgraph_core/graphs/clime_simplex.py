"""One CLIME column, min ‖β‖₁ subject to |e − Sβ| ≤ λ, by the parametric dual simplex method.

A basis is a support A, with the signs of β, and as many tight constraints C, with the signs of the
residual. Then β[A] = S[C, A]⁻¹(e − λ·signs)[C], and the dual y, on C, solves S[A, C] y = signs[A]
whatever λ is. So λ can slide, with a pivot each time β or the residual meets a bound. Only the
inverse of that small block is kept, which is why this is far quicker than a general LP solver.
"""

import math

import numpy as np

from ..numerics.compile import fast_kernel
from ..support.types import Floats, Ints

SOLVED, INFEASIBLE, STUCK = range(3)
_TINY = 1e-10


@fast_kernel
def slide_columns(
    s: Floats,
    start: int,
    stop: int,
    alpha_from: float,
    alpha: float,
    supports: Ints,
    tights: Ints,
    betas: Floats,
    gaps: Floats,
    outcomes: Ints,
) -> None:
    """Move the bases of some columns, given as rows of signs, from one λ to another.

    ``gaps`` gets each column's optimality violation or, if it is infeasible, the λ where it became so.
    """
    p = len(s)
    inverse, work = np.empty((p, p)), np.empty((8, p))
    for j in range(start, stop):
        outcomes[j], gaps[j] = _slide(s, j, alpha_from, alpha, supports[j], tights[j], betas[j], inverse, work)


@fast_kernel
def _combine(matrix: Floats, rows: Ints, weights: Floats, k: int, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = 0.0
    for a in range(k):
        row, weight = np.uint64(rows[a]), weights[a]
        for i in range(len(out)):
            out[i] += weight * matrix[row, i]


@fast_kernel
def _times(inverse: Floats, vector: Floats, k: int, out: Floats) -> None:
    for a in range(k):
        total = 0.0
        for c in range(k):
            total += inverse[a, c] * vector[c]
        out[a] = total


@fast_kernel
def _transposed_times(inverse: Floats, vector: Floats, k: int, out: Floats) -> None:
    for c in range(k):
        out[c] = 0.0
    for a in range(k):
        for c in range(k):
            out[c] += inverse[a, c] * vector[a]


@fast_kernel
def _grow(s: Floats, inverse: Floats, on: Ints, at: Ints, k: int, column: Floats, row: Floats) -> bool:
    """Border the inverse with variable ``on[k]`` and constraint ``at[k]``; False if that is singular."""
    for c in range(k):
        row[c] = s[at[c], on[k]]
    _times(inverse, row, k, column)
    pivot = s[at[k], on[k]]
    for a in range(k):
        inverse[k, a] = s[at[k], on[a]]
        pivot -= inverse[k, a] * column[a]
    if abs(pivot) < _TINY:
        return False
    _transposed_times(inverse, inverse[k], k, row)
    for a in range(k):
        for c in range(k):
            inverse[a, c] += column[a] / pivot * row[c]
        inverse[a, k], inverse[k, a] = -column[a] / pivot, -row[a] / pivot
    inverse[k, k] = 1 / pivot
    return True


@fast_kernel
def _invert(s: Floats, inverse: Floats, on: Ints, at: Ints, k: int) -> bool:
    """Gauss–Jordan elimination with row exchanges, which are made in ``at`` itself."""
    for c in range(k):
        for a in range(k):
            inverse[c, a] = s[at[c], on[a]]
    for a in range(k):
        best = a
        for c in range(a + 1, k):
            if abs(inverse[c, a]) > abs(inverse[best, a]):
                best = c
        at[a], at[best] = at[best], at[a]
        for b in range(k):
            inverse[a, b], inverse[best, b] = inverse[best, b], inverse[a, b]
        pivot, inverse[a, a] = inverse[a, a], 1.0
        if abs(pivot) < _TINY:
            return False
        for b in range(k):
            inverse[a, b] /= pivot
        for c in range(k):
            if c != a:
                factor, inverse[c, a] = inverse[c, a], 0.0
                for b in range(k):
                    inverse[c, b] -= factor * inverse[a, b]
    return True


@fast_kernel
def _eliminate(inverse: Floats, k: int, row: int, column: int) -> None:
    """Make it the inverse of the block without one variable and one constraint; the last take their places."""
    for a in range(k):
        if a != row:
            factor = inverse[a, column] / inverse[row, column]
            for c in range(k):
                inverse[a, c] -= factor * inverse[row, c]
    for c in range(k):
        inverse[row, c] = inverse[k - 1, c]
    for a in range(k):
        inverse[a, column] = inverse[a, k - 1]


@fast_kernel
def _slide(
    s: Floats,
    j: int,
    alpha: float,
    goal: float,
    support: Ints,
    tight: Ints,
    beta: Floats,
    inverse: Floats,
    work: Floats,
) -> tuple[int, float]:
    p = len(s)
    on, at = np.empty(p, np.int64), np.empty(p, np.int64)
    k = tights = 0
    for i in range(p):
        if support[i]:
            on[k], k = i, k + 1
        if tight[i]:
            at[tights], tights = i, tights + 1
    if tights != k or not _invert(s, inverse, on, at, k):
        return STUCK, math.inf
    values, rates, dual, turn = work[0], work[1], work[2], work[3]
    fit, fit_rate, given, spare = work[4], work[5], work[6], work[7]
    for _ in range(50 * p + 100):
        # The primal: how far towards the goal can λ go before a coefficient or a residual meets a bound?
        for c in range(k):
            given[c], spare[c] = (at[c] == j) - alpha * tight[at[c]], (alpha - goal) * tight[at[c]]
        _times(inverse, given, k, values)
        _times(inverse, spare, k, rates)
        _combine(s, on, values, k, fit)
        _combine(s, on, rates, k, fit_rate)
        reach, leaving, joining, side = 1.0, -1, -1, 0
        for a in range(k):
            size, fall = support[on[a]] * values[a], -support[on[a]] * rates[a]
            if fall > 1e-14 and size < reach * fall - 1e-14:
                reach, leaving = max(size / fall, 0.0), a
        for i in range(p):
            residual = (i == j) - fit[i]
            if not tight[i] and abs(residual - reach * fit_rate[i]) > alpha + reach * (goal - alpha) + 1e-13:
                side = 1 if residual - reach * fit_rate[i] > 0 else -1
                closing = -side * fit_rate[i] - (goal - alpha)
                reach = max((alpha - side * residual) / closing, 0.0) if closing > 0 else 0.0
                leaving, joining = -1, i
        for a in range(k):
            given[a] = support[on[a]]
        _transposed_times(inverse, given, k, dual)
        if leaving < 0 and joining < 0:
            for i in range(p):
                beta[i] = 0.0
            for a in range(k):
                beta[on[a]] = values[a] = values[a] + rates[a]
            return SOLVED, _violation(s, j, goal, on, at, k, values, dual, fit)
        alpha += reach * (goal - alpha)

        # The dual: turn y so that the bound just met is respected, until y itself meets one.
        for a in range(k):
            given[a] = -side * s[joining, on[a]] if joining >= 0 else -support[on[a]] * (a == leaving)
        _transposed_times(inverse, given, k, turn)
        _combine(s, at, dual, k, fit)
        if joining >= 0:
            at[k], turn[k] = joining, side
        _combine(s, at, turn, k + (joining >= 0), fit_rate)
        length, released, entering, largest = math.inf, -1, -1, 1.0
        for c in range(k):
            largest = max(largest, abs(turn[c]))
        for c in range(k):
            if -tight[at[c]] * turn[c] > _TINY * largest and -dual[c] / turn[c] < length:
                length, released = max(-dual[c] / turn[c], 0.0), c
        for i in range(p):
            room = 1 - fit[i] if fit_rate[i] > 0 else 1 + fit[i]
            free = not support[i] or (leaving >= 0 and i == on[leaving])
            if free and abs(fit_rate[i]) > _TINY * largest and room < length * abs(fit_rate[i]):
                length, released, entering = max(room, 0.0) / abs(fit_rate[i]), -1, i
        if math.isinf(length):
            return INFEASIBLE, alpha

        if leaving >= 0:
            support[on[leaving]] = 0
        else:
            tight[joining] = side
        if released >= 0:
            tight[at[released]] = 0
        else:
            support[entering] = 1 if fit_rate[entering] > 0 else -1
        if leaving >= 0 and released >= 0:
            _eliminate(inverse, k, leaving, released)
            on[leaving], at[released], k = on[k - 1], at[k - 1], k - 1
        elif leaving >= 0:
            _swap_variable(s, inverse, on, at, k, leaving, entering, given, spare)
        elif released >= 0:  # ``turn`` is the joining constraint in terms of the tight ones, times −side.
            for a in range(k):
                factor = inverse[a, released] / turn[released]
                for c in range(k):
                    inverse[a, c] -= factor * turn[c]
                inverse[a, released] = -side * factor
            at[released] = joining
        else:
            on[k] = entering
            if not _grow(s, inverse, on, at, k, given, spare):
                break
            k += 1
    return STUCK, math.inf


@fast_kernel
def _swap_variable(
    s: Floats, inverse: Floats, on: Ints, at: Ints, k: int, place: int, entering: int, given: Floats, solved: Floats
) -> None:
    for c in range(k):
        given[c] = s[at[c], entering]
    _times(inverse, given, k, solved)
    for c in range(k):
        inverse[place, c] /= solved[place]
    for a in range(k):
        if a != place:
            for c in range(k):
                inverse[a, c] -= solved[a] * inverse[place, c]
    on[place] = entering


@fast_kernel
def _violation(
    s: Floats, j: int, alpha: float, on: Ints, at: Ints, k: int, values: Floats, dual: Floats, fit: Floats
) -> float:
    """The certificate, from S itself: primal and dual feasibility, and the relative duality gap."""
    primal_value = dual_value = worst = 0.0
    for a in range(k):
        primal_value += abs(values[a])
        dual_value += dual[a] * (at[a] == j) - alpha * abs(dual[a])
    _combine(s, on, values, k, fit)
    for i in range(len(s)):
        worst = max(worst, abs((i == j) - fit[i]) - alpha)
    _combine(s, at, dual, k, fit)
    for i in range(len(s)):
        worst = max(worst, abs(fit[i]) - 1)
    gap = abs(primal_value - dual_value) / max(primal_value, 1.0)
    return max(worst, gap) if math.isfinite(gap) else math.inf
