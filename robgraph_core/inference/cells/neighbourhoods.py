"""Each variable's neighbourhood: the few others that explain it, each held as firmly as its evidence warrants.

Choosing a neighbour or not is a jump, and a few samples more or less would change what every test holds fixed.
Here nothing jumps. A scaled lasso, which is continuous in the data, gives each neighbour a coefficient β. With
t = |β| √n / σ, the neighbour's *hold* is t^1.5: the variance of its coefficient's prior, in squared standard
errors. Holding it then means a ridge of 1 / hold, which takes out about hold / (1 + hold) of its effect.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from ...numerics.compile import lean_kernel
from ...support.threads import run_tiles
from ...support.types import Floats, Ints
from .blocks import EXPLAINED, JudgedCells, begin_block
from .filling import combined
from .regression import Tableau, admit, begin, scaled_lasso, tableau
from .screening import best_partners
from .workspace import Workspace, workspace

FIRMNESS = 1.5  # At 1, strong neighbours leak indirect links; at 2, false edges come in through weak ones.
_LOOSEST = 0.02  # A smaller hold is not worth its place in a block.
STRENGTH_ENTRY, STRENGTH_RIDGE = 1.6, 1.0
CORRELATED, UNEXPLAINED = 48, 32  # candidates from a variable's own correlations, and from its residual's
_LEAST_KNOWN = 0.05  # of a candidate's variance
_HUB, _HUB_TIMES = 3.0, 2.0  # With this many holders, and this many times their mean, holds are twice as firm.
_WORK_A_TILE = 2_000_000


class Rule(NamedTuple):
    entry: float
    """The χ² at which a neighbour begins to be held, in units of log p."""
    gain: float = 1.0
    """What t is multiplied by."""
    least: float = 0.0
    """The least χ² of entry, however few the variables."""


USUAL = Rule(1.3)
SURE = Rule(3.5, 3.0, 12.0)
"""Among p² pairs of unrelated variables, about none has this much evidence. Those that do are held almost wholly."""


class Holds(NamedTuple):
    """Variable j's neighbours are ``members[starts[j]:starts[j + 1]]``. A tuple, so that kernels can take it."""

    starts: Ints
    members: Ints
    ridges: Floats
    """What is added to a neighbour's variance when it is held; 0 would hold it wholly."""
    shares: Floats
    """About how much of its effect that takes out."""
    samples: Floats
    """For each variable, the samples that its holds were earned on."""
    loosening: float = FIRMNESS / 2
    """A pair with a share s of those samples would have earned holds that are s to this power times as firm."""


@dataclass(frozen=True)
class Neighbourhoods:
    """The arrays of two dimensions have a row for each variable, and a column for each place in its shortlist."""

    shortlists: Ints
    """The variable itself, then its candidates. Unused places at the end hold −1."""
    holds: Floats
    ridges: Floats
    """1 / hold, in units of what is known of the neighbour's variance."""
    coefficients: Floats
    """Of the regression on the neighbours, as they are held."""
    unexplained: Floats
    """The variance that it leaves."""
    samples: Floats
    """How many the regression rests on, less what adjustment spent."""
    evidence: Floats
    """About the z of each candidate, given the neighbours."""
    strengths: Floats
    """√n times the coefficients of an elastic net, if asked for. Its ridge spreads them over correlated variables,
    which makes them no test but very steady."""

    def sparse(self, values: Floats) -> scipy.sparse.csr_array:
        """One of the arrays as a p × p matrix, at the neighbours."""
        held, p = self.holds > 0, len(self.holds)
        return scipy.sparse.csr_array(
            (values[held], self.shortlists[held], np.r_[0, held.sum(axis=1).cumsum()]), (p, p)
        )

    def shortened(self, others: int) -> Ints:
        """Shortlists of the neighbours, and of so many other candidates with most evidence."""
        held = self.holds[:, 1:] > 0
        sizes = np.where(held | (self.shortlists[:, 1:] < 0), -1, np.abs(self.evidence[:, 1:]))
        if others and sizes.size:
            held |= sizes >= np.sort(sizes, axis=1)[:, -min(others, sizes.shape[1]), None]
        return shortlisted(np.where(held, self.shortlists[:, 1:], -1))

    def mutual(self) -> Ints:
        """Shortlists of the neighbours that chose each other."""
        rows, places = np.nonzero(self.holds)
        kept, back = np.full(self.shortlists.shape, -1), self.sparse(self.holds).T.tocsr()
        if len(rows):
            kept[rows, places] = np.where(
                back[rows, self.shortlists[rows, places]] > 0, self.shortlists[rows, places], -1
            )
        return shortlisted(kept)

    def residuals(self, cells: JudgedCells) -> Floats:
        """What the neighbours leave of each trusted cell."""
        return (cells.values - combined(self.sparse(self.coefficients), cells.filled)) * cells.trust

    def held(self, firm_hubs: bool = True) -> Holds:
        """What a loose hold leaves of a hub's effect is in all its targets, and would link them. So a variable that
        is held by many more than usual is held more firmly by each."""
        found = self.sparse(self.holds)
        holders = np.bincount(found.indices, found.data / (1 + found.data), len(self.holds))
        firmer = 1 + firm_hubs * (holders[found.indices] / (_HUB + _HUB_TIMES * holders.mean())) ** 4
        found.data = found.data * firmer
        ridges = self.ridges[self.holds > 0] / firmer
        return Holds(
            found.indptr.astype(np.int64),
            found.indices.astype(np.int64),
            ridges,
            found.data.astype(float) / (1 + found.data),
            self.samples,
        )


def shortlisted(*parts: Ints) -> Ints:
    """Each variable, then the candidates in its row of any part, once each. Negative entries are passed over."""
    lists = np.hstack([np.full((len(parts[0]), 1), -1), *parts], dtype=np.int32)
    lists.sort(axis=1)
    return lists[:, : _close_up(lists)].astype(np.int64)


@lean_kernel
def _close_up(lists: Ints) -> int:
    """Each row is sorted, and begins with a spare place. It gives the length of the longest."""
    longest = 1
    for j in range(len(lists)):
        row, size, last = lists[j], 1, -1
        for place in range(1, len(row)):
            if row[place] > last and row[place] != j:
                row[size] = last = row[place]
                size += 1
        for place in range(size, len(row)):
            row[place] = -1
        row[0], longest = j, max(longest, size)
    return longest


def closest(probes: Floats, filled: Floats, number: int = CORRELATED, owners: Ints | None = None) -> Ints:
    """For each row of ``probes``, the variables that are most correlated with it; see `best_partners`."""
    lengths = np.sqrt(np.einsum("ji,ji->j", filled, filled))[:, None]
    return best_partners(probes, filled / np.maximum(lengths, np.float32(1e-6)), number, owners)


def searched(cells: JudgedCells, correlated: Ints, found: Neighbourhoods, more: int = UNEXPLAINED) -> Ints:
    """Longer shortlists. A neighbour need not be correlated, so the table is searched with each residual too. That of a
    variable with no neighbours is the variable itself, and would only find the ``correlated`` again."""
    owners = np.flatnonzero(found.holds.any(axis=1) | (more > correlated.shape[1]))
    fresh = closest(found.residuals(cells)[owners], cells.filled, more, owners)
    places = np.full((len(correlated), fresh.shape[1]), -1)
    places[owners] = fresh
    return shortlisted(correlated, found.shortened(0), places)


def find_neighbourhoods(
    cells: JudgedCells, shortlists: Ints, free: float, rule: Rule = USUAL, with_strengths: bool = False
) -> Neighbourhoods:
    """``free`` is the number of samples, less the degrees of freedom that adjustment spent."""
    (p, n), shape = cells.values.shape, shortlists.shape
    holds, ridges, coefficients, evidence, strengths = (np.zeros(shape, np.float32) for _ in range(5))
    found = Neighbourhoods(shortlists, holds, ridges, coefficients, np.ones(p), np.ones(p), evidence, strengths)

    def work(start: int, stop: int) -> None:
        rows = slice(start, stop)
        outputs = (
            part[rows] for part in (holds, ridges, coefficients, found.unexplained, found.samples, evidence, strengths)
        )
        spaces = workspace(shape[1], n), tableau(shape[1]), np.empty(shape[1])
        _solve(cells, shortlists[rows], free / n, rule, with_strengths, *spaces, *outputs)

    run_tiles(work, p, _WORK_A_TILE // (shape[1] * (n + 100)), "Finding each variable's neighbours")
    return found


@lean_kernel
def _solve(
    cells: JudgedCells,
    shortlists: Ints,
    free_share: float,
    rule: Rule,
    with_strengths: bool,
    space: Workspace,
    table: Tableau,
    betas: Floats,
    holds: Floats,
    ridges: Floats,
    coefficients: Floats,
    unexplained: Floats,
    samples: Floats,
    evidence: Floats,
    strengths: Floats,
) -> None:
    sds, log_p = table.sds, math.log(max(len(cells.values), 2))
    for row in range(len(shortlists)):
        size = 0
        for candidate in shortlists[row]:
            size += candidate >= 0
        n = max(begin_block(cells, shortlists[row, :size], 1, space) * free_share, 1.0)
        for u in range(size):
            # Scaled by what is known of each candidate, so that chance gives all of them the same evidence.
            sds[u] = math.sqrt(max(space.variances[u] - space.hidden[u], _LEAST_KNOWN * space.variances[u]))
            table.ridges[u] = 0.0
        sd = scaled_lasso(table, space, size, max(rule.entry * log_p, rule.least) / n, betas)
        for u in range(1, size):
            hold = (rule.gain * abs(betas[u]) * sds[u] * math.sqrt(n) / sd) ** FIRMNESS if betas[u] else 0.0
            if hold > _LOOSEST:
                holds[row, u] = hold
                ridges[row, u] = table.ridges[u] = sds[u] ** 2 / hold
        begin(table, space, size)
        count, degrees_used = 0, 0.0
        for u in range(1, size):
            if holds[row, u]:
                admit(table, space, size, count, u)
                count, degrees_used = count + 1, degrees_used + holds[row, u] / (1 + holds[row, u])
        left = max(table.diagonal[0], EXPLAINED)
        for u in range(1, size):
            shared, mine, theirs = table.rows[0, u], left, table.diagonal[u]
            if holds[row, u]:
                coefficients[row, u], shared, theirs = shared, -shared / theirs, -1 / theirs
                mine, theirs = left + shared * shared / theirs, theirs - table.ridges[u]
            evidence[row, u] = shared * math.sqrt(n / (mine * max(theirs - space.hidden[u], EXPLAINED)))
        unexplained[row], samples[row] = left * n / max(n - degrees_used - 1, 1.0), n
        if with_strengths:
            for u in range(size):
                table.ridges[u] = STRENGTH_RIDGE * sds[u] ** 2
            scaled_lasso(table, space, size, STRENGTH_ENTRY * log_p / n, betas)
            for u in range(1, size):
                strengths[row, u] = betas[u] * sds[u] / sds[0] * math.sqrt(n)
