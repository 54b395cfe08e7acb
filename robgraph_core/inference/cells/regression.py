"""One variable's regressions on its candidates: the exact scaled lasso, and a ridge.

Both use the sweep operator on the block of a `Workspace`, whose first variable is the target. Only the rows of the
variables that are in the model are kept, so most of the block is never worked out.
"""

import math
from typing import NamedTuple

import numpy as np

from ...numerics.compile import inline_kernel, lean_kernel
from ...support.types import Floats, Ints
from .blocks import EXPLAINED, work_out
from .workspace import Workspace

_COLLINEAR = 1e-5  # Products in float32 cannot tell less of a variance from none.
_MOST_STEPS = 8  # for each candidate. A path takes hardly more than one.


class Tableau(NamedTuple):
    """Each thread has its own."""

    rows: Floats
    """Of the swept block: the target's, and then the members'. The target's holds its coefficients on the members
    and its partial covariances with the rest."""
    members: Ints
    """Whose each row is."""
    diagonal: Floats
    ridges: Floats
    """What is added to each variance."""
    sds: Floats
    """What each variable's penalty is multiplied by."""
    pulls: Floats
    """That, with the sign of its coefficient; 0 outside the model."""
    slopes: Floats
    """What each unit of penalty adds to the target's row."""
    levels: Floats
    """The penalty at which each variable would enter or leave."""


def tableau(most: int) -> Tableau:
    return Tableau(np.empty((most, most)), np.zeros(most, np.int64), *np.zeros((6, most)))


@lean_kernel
def begin(table: Tableau, space: Workspace, size: int) -> None:
    """With no variable in the model."""
    work_out(space, 0, table.levels)
    for u in range(size):
        table.rows[0, u], table.diagonal[u] = space.block[0, u], space.variances[u] + table.ridges[u]
        table.pulls[u] = table.slopes[u] = 0.0
    table.rows[0, 0] = table.diagonal[0]


@lean_kernel
def admit(table: Tableau, space: Workspace, size: int, count: int, u: int) -> None:
    """Put u in the model, which has ``count`` members."""
    work_out(space, u, table.levels)
    rows, given, row = table.rows, space.block[u], table.rows[count + 1]
    for v in range(size):
        row[v] = given[v]
    for a in range(1, count + 1):
        factor, other = given[table.members[a]], rows[a]
        for v in range(size):
            row[v] -= factor * other[v]
    for a in range(count + 1):
        row[table.members[a]] = rows[a, u]
    table.members[count + 1] = u
    _pivot(table, size, count + 1, 1.0)


@lean_kernel
def _pivot(table: Tableau, size: int, last: int, way: float) -> None:
    """Sweep on the variable of the ``last`` row; with ``way`` −1, undo that."""
    u, row, diagonal = table.members[last], table.rows[last], table.diagonal
    pivot = 1 / diagonal[u]
    for a in range(last + 1):
        other = table.rows[a] if a < last else table.slopes
        factor = other[u] * pivot
        for v in range(size):
            other[v] -= factor * row[v]
        other[u] = way * factor
    for v in range(size):
        diagonal[v] -= row[v] * row[v] * pivot
        row[v] *= pivot
    row[u] = diagonal[u] = -pivot


@inline_kernel
def _pull(table: Tableau, size: int, last: int, change: float) -> None:
    row, slopes = table.rows[last], table.slopes
    table.pulls[table.members[last]] += change
    for v in range(size):
        slopes[v] += change * row[v]


@lean_kernel
def scaled_lasso(table: Tableau, space: Workspace, size: int, entry: float, betas: Floats) -> float:
    """Set the target's coefficients, and give its residual SD σ (Sun and Zhang, 2012). The penalty is σ times the
    correlation r at which −log(1 − r²) is ``entry``.

    The lasso's path is straight between the penalties at which a variable enters or leaves. It is followed down to
    the one that agrees with its own σ. Coordinate descent would crawl, since candidates are highly correlated.
    """
    begin(table, space, size)
    rows, members, pulls, slopes, levels = table.rows, table.members, table.pulls, table.slopes, table.levels
    target, ratio, least = rows[0], math.sqrt(-math.expm1(-entry)), EXPLAINED * space.variances[0]
    count, penalty = 0, math.inf
    for _ in range(_MOST_STEPS * size):
        curve = 0.0  # The residual variance is target[0] + curve · penalty².
        for v in range(size):
            curve -= pulls[v] * slopes[v]
            room = table.sds[v] - (slopes[v] if target[v] > 0 else -slopes[v])
            enters = (pulls[v] == 0) & (table.diagonal[v] > _COLLINEAR * space.variances[v])
            leaves = pulls[v] * target[v] < 0
            levels[v] = abs(target[v]) / max(abs(slopes[v]) if leaves else room, 1e-30) if enters | leaves else 0.0
        levels[0] = highest = 0.0
        u = 0
        for v in range(size):
            if levels[v] > highest:
                u, highest = v, levels[v]
        goal = ratio * math.sqrt(max(target[0] / max(1 - ratio * ratio * curve, 1e-30), least))
        penalty = min(penalty, max(goal, highest))
        if not highest > goal:  # Also for NaN: nothing here checks bounds.
            break
        if pulls[u]:
            place = 1
            while members[place] != u:
                place += 1
            members[place], members[count] = members[count], u
            for v in range(size):
                rows[place, v], rows[count, v] = rows[count, v], rows[place, v]
            _pull(table, size, count, -pulls[u])
            _pivot(table, size, count, -1.0)
            count -= 1
        else:
            pull = math.copysign(table.sds[u], target[u])
            admit(table, space, size, count, u)
            count += 1
            _pull(table, size, count, pull)
    for v in range(size):
        betas[v] = target[v] + penalty * slopes[v] if pulls[v] else 0.0
    return penalty / ratio
