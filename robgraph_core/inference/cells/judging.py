"""The one judgement of cells: how far each can be trusted, and what its true value is likely to be.

It is EM for a mixture. In each round every variable is regressed on its neighbours, every cell is compared with
what they predict, and doubtful cells are filled in proportion. Cells are *judged* only by neighbours that are
beyond doubt, since distrusting the cells that disagree with a chance neighbour would make it look real. They are
then *filled* from all neighbours. `reference` has the same in plain NumPy.

Arrays have shape (p, n) and type float32.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy

from ...covariance.mixture import FAR, bad_probability, clear_coherent_rows, first_doubt, row_variances, wild_rows
from ...numerics.compile import lean_kernel
from ...support.progress import step
from ...support.threads import by_rows
from ...support.types import Bools, Floats, Ints
from .blocks import JudgedCells
from .filling import combined, fill, predict
from .near_copies import least_variances
from .neighbourhoods import SURE, USUAL, Neighbourhoods, Rule, closest, find_neighbourhoods, searched, shortlisted

# How often cells are judged in each round. Bad cells near the good ones come out only as the neighbourhoods improve.
_JUDGING = (1, 1, 2, 1)
_FILLING_GAPS = 3  # rounds, since neighbours may be missing together. A complete table settles in one.
_SEARCH_AGAIN = 2  # The round that looks for neighbours that are not correlated, once the worst cells are out.
_RUNNERS_UP = 8  # Candidates that stay for the next round, in which they may yet become neighbours.
_WIDEST_RESIDUALS = 1.0  # SDs. Wild samples inflate the residuals, and would then seem to hang together.
_USUAL_GAMMA = 0.3
_NO_NEIGHBOURS = Rule(math.inf)


@dataclass(frozen=True)
class JudgingOptions:
    gamma: float = _USUAL_GAMMA
    """A larger γ is readier to doubt a cell."""
    judged_by: Rule | None = SURE
    """Which neighbours have a say in whether a cell is bad. With None, it is judged by its own variable alone."""
    scaled_samples: bool = True
    """Whether each sample has its own variance factor."""


@dataclass(frozen=True)
class Judgement:
    cells: JudgedCells
    """Each variable has mean 0 and variance 1, once each sample is divided by its ``sample_scales``."""
    sample_scales: Floats
    sd: Floats
    """Of each variable, on the scale that was given."""
    expected: Floats
    """What the rest of its sample suggests for each cell, on that scale too."""
    residual_sd: Floats
    correlated: Ints
    """For each variable, those most correlated with it."""
    neighbourhoods: Neighbourhoods
    """What the cells were filled from."""


def judge(z: Floats, judged: Bools, options: JudgingOptions, free: int) -> Judgement:
    """``z`` is standardised, with NaN where missing. Only the cells of ``judged`` variables can be doubted.
    ``free`` is the number of samples, less the degrees of freedom that adjustment spent."""
    mixture, judging = _Mixture(z, judged), _JUDGING if judged.any() else ()
    rounds = len(judging) + (1 if mixture.observed.all() else _FILLING_GAPS)
    correlated = closest(mixture.cells.filled, mixture.cells.filled)
    shortlists = shortlisted(correlated)
    for done, times in enumerate(judging):
        with step(done, rounds, "Judging the cells"):
            found = find_neighbourhoods(mixture.cells, shortlists, free, options.judged_by or _NO_NEIGHBOURS)
            links = found.sparse(found.coefficients)
            if not done:
                mixture.begin(links, clear_rows=bool(options.judged_by))
            mixture.judge(links, found.unexplained, times, options)
            again = done + 1 == _SEARCH_AGAIN
            shortlists = searched(mixture.cells, correlated, found) if again else found.shortened(_RUNNERS_UP)
    for done in range(len(judging), rounds):
        with step(done, rounds, "Judging the cells"):
            found = find_neighbourhoods(mixture.cells, shortlists, free, USUAL)
            expected, residual_sd = mixture.fill(found.sparse(found.coefficients), found.unexplained)
            shortlists = found.shortened(_RUNNERS_UP)
    return Judgement(mixture.cells, np.sqrt(mixture.rows), mixture.sd, expected, residual_sd, correlated, found)


class _Mixture:
    """What EM holds between its rounds. Row j of ``links`` predicts variable j, and leaves ``variance[j]``."""

    def __init__(self, z: Floats, judged: Bools) -> None:
        self.observed = ~np.isnan(z)
        self.doubtable = self.observed & judged[:, None]
        self.z = np.where(self.observed, np.clip(z, -FAR, FAR), 0.0).astype(np.float32, "C")
        by_size = np.where(wild_rows(self.z), 1.0, first_doubt(np.abs(self.z)))
        self.bad = np.where(self.doubtable, by_size, ~self.observed).astype(np.float32, "C")
        self.filled = (1 - self.bad) * self.z
        self.rows = np.ones(z.shape[1], np.float32)  # each sample's variance factor
        self.centre, self.sd = np.zeros(len(z)), np.ones(len(z))  # of the scale that the table began on
        self._standardise(self.bad.copy())

    def begin(self, links: scipy.sparse.csr_array, clear_rows: bool) -> None:
        if clear_rows:
            self.bad = clear_coherent_rows(self.z, combined(links, self.z), self.bad, self.doubtable, _WIDEST_RESIDUALS)
        fill(self.z, self.bad, links, self.filled)

    def judge(self, links: scipy.sparse.csr_array, variance: Floats, times: int, options: JudgingOptions) -> None:
        for _ in range(times):
            expected, spread = predict(self.bad, links, self.filled)
            squares, self.rows = _compared(self.z, self.bad, expected, spread, variance, options.scaled_samples)
            least = least_variances(self.z, squares, links, variance, self.doubtable)
            lenient = np.maximum(spread, least[:, None]) if least.any() else spread
            chance = bad_probability(self.z, squares, lenient, self.rows, self.bad, self.observed)
            self.bad = np.where(self.doubtable, _leaning(chance, options.gamma), ~self.observed)
            fill(self.z, self.bad, links, self.filled)
        _spread_to_doubt(self.bad, spread, squares, self.rows)
        self._standardise(spread)

    def fill(self, links: scipy.sparse.csr_array, variance: Floats) -> tuple[Floats, Floats]:
        """It gives each cell's expected value and each variable's residual SD, on the scale that the table began on."""
        fill(self.z, self.bad, links, self.filled)
        expected, spread = predict(self.bad, links, self.filled)
        squares, _ = _compared(self.z, self.bad, expected, spread, variance, False)
        as_given = self.centre[:, None] + self.sd[:, None] * expected, self.sd * np.sqrt(variance)
        _spread_to_doubt(self.bad, spread, squares, self.rows)
        self._standardise(spread)
        return as_given

    def _standardise(self, doubt: Floats) -> None:
        """In place, and it renews ``cells``."""
        values, trust, filled = (np.empty_like(self.z) for _ in range(3))
        arrays = self.z, self.bad, self.filled, self.centre, self.sd, values, trust, filled, doubt
        scales = 1 / np.sqrt(self.rows)
        by_rows(lambda some: _rescale(scales, *(one[some] for one in arrays)), len(self.z), self.z.size)
        self.cells = JudgedCells(values, trust, filled, doubt)


def _compared(
    z: Floats, bad: Floats, expected: Floats, spread: Floats, variance: Floats, scaled_samples: bool
) -> tuple[Floats, Floats]:
    """The squared residuals, and each sample's variance factor. ``spread`` is multiplied by each variable's
    ``variance``, in place."""
    squares, (sums, counts) = np.empty_like(z), np.zeros((2, z.shape[1]))
    _compare(z, bad, expected, spread, variance.astype(np.float32), squares, sums, counts)
    return squares, (row_variances(sums, counts) if scaled_samples else np.ones(z.shape[1])).astype(np.float32)


@lean_kernel
def _compare(
    z: Floats,
    bad: Floats,
    expected: Floats,
    spread: Floats,
    variance: Floats,
    squares: Floats,
    sums: Floats,
    counts: Floats,
) -> None:
    for j in range(len(z)):
        for i in range(len(sums)):
            spread[j, i], squares[j, i] = spread[j, i] * variance[j], (z[j, i] - expected[j, i]) ** 2
        for i in range(len(sums)):
            good = np.float32(1) - bad[j, i]
            sums[i], counts[i] = sums[i] + good * squares[j, i] / spread[j, i], counts[i] + good


@lean_kernel
def _spread_to_doubt(bad: Floats, spread: Floats, squares: Floats, rows: Floats) -> None:
    """In place: the variance of each cell's true value, which is either what was seen or near what is expected."""
    for j in range(len(bad)):
        for i in range(len(rows)):
            spread[j, i] = bad[j, i] * (spread[j, i] + (np.float32(1) - bad[j, i]) * squares[j, i] / rows[i])


@lean_kernel
def _rescale(
    scales: Floats,
    z: Floats,
    bad: Floats,
    filled: Floats,
    centre: Floats,
    sd: Floats,
    values: Floats,
    trust: Floats,
    scaled: Floats,
    doubt: Floats,
) -> None:
    n = len(scales)
    for j in range(len(z)):
        shift = weight = variance = 0.0
        for i in range(n):
            shift, weight = shift + filled[j, i] * scales[i] * scales[i], weight + scales[i] * scales[i]
        mean = np.float32(shift / weight)
        for i in range(n):
            variance += ((filled[j, i] - mean) * scales[i]) ** 2 + doubt[j, i]
        unit = np.float32(math.sqrt(max(variance / n, 1e-12)))
        for i in range(n):
            z[j, i], filled[j, i] = (z[j, i] - mean) / unit, (filled[j, i] - mean) / unit
        for i in range(n):
            values[j, i], scaled[j, i] = z[j, i] * scales[i], filled[j, i] * scales[i]
        for i in range(n):
            trust[j, i], doubt[j, i] = np.float32(1) - bad[j, i], doubt[j, i] / (unit * unit)
        centre[j], sd[j] = centre[j] + sd[j] * mean, sd[j] * unit


def _leaning(probability: Floats, gamma: float) -> Floats:
    """γ sets the prior odds of a bad cell, so that it means here what it does in the paper's methods."""
    odds = math.sqrt(gamma / _USUAL_GAMMA)
    return probability if odds == 1 else probability * odds / (1 + probability * (odds - 1))
