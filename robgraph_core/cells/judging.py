"""The one judgement of cells: how far each can be trusted, and what its true value is likely to be.

It is EM for a mixture. In each round every variable is regressed on its neighbours, every cell is compared with
what they predict, and doubtful cells are filled in proportion. Cells are *judged* only by neighbours that are
beyond doubt, since distrusting the cells that disagree with a chance neighbour would make it look real. They are
then *filled* from all neighbours. Arrays have shape (p, n) and type float32.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..covariance.mixture import FAR, bad_probability, clear_coherent_rows, first_doubt, row_variances, wild_rows
from ..support.compile import lean_kernel
from ..support.progress import step
from ..support.threads import by_rows
from ..support.types import Bools, Floats, Ints
from .blocks import JudgedCells
from .filling import fill, predict
from .neighbourhoods import SURE, USUAL, Neighbourhoods, Rule, closest, find_neighbourhoods, searched, shortlisted

_JUDGING, _FILLING = 5, 3  # rounds
_SEARCH_AGAIN = 2  # The round that looks for neighbours that are not correlated, once the worst cells are out.
_RUNNERS_UP = 8
_LEAST_VARIANCE = 0.002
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
    observed = ~np.isnan(z)
    doubtable = observed & judged[:, None]
    z = np.where(observed, np.clip(z, -FAR, FAR), 0.0).astype(np.float32, "C")
    bad = np.where(doubtable, np.where(wild_rows(z), 1.0, first_doubt(np.abs(z))), ~observed).astype(np.float32, "C")
    doubt: Floats
    filled, doubt, rows = (1 - bad) * z, bad.copy(), np.ones(z.shape[1], np.float32)
    centre, sd = np.zeros(len(z)), np.ones(len(z))
    cells = _standardise(z, bad, filled, doubt, rows, centre, sd)
    correlated = closest(cells.filled, cells.filled)
    shortlists = longest = shortlisted(correlated)
    for done in range(_JUDGING + _FILLING):
        with step(done, _JUDGING + _FILLING, "Judging the cells"):
            judging = done < _JUDGING
            if judging and not judged.any():
                continue
            rule = (options.judged_by or _NO_NEIGHBOURS) if judging else USUAL
            found = find_neighbourhoods(cells, longest if done == _JUDGING else shortlists, free, rule)
            links, variance = found.sparse(found.coefficients), np.maximum(found.unexplained, _LEAST_VARIANCE)
            if not done and options.judged_by:
                bad = clear_coherent_rows(z, links @ z, bad, doubtable, 1.0)
            fill(z, bad, links, filled)
            expected, spread = predict(bad, links, filled)
            spread *= variance.astype(np.float32)[:, None]
            squares = (z - expected) ** 2
            if judging:
                if options.scaled_samples:
                    rows = row_variances((1 - bad) * squares / spread, 1 - bad).astype(np.float32)
                # A new cell lies further from the fit than those that it was fitted to.
                fitted = 1 + (found.holds / (1 + found.holds)).sum(axis=1)
                unseen = np.minimum(1 + fitted / found.samples, 2).astype(np.float32)[:, None]
                chance = bad_probability(z, squares, spread * unseen, rows, bad, observed)
                bad = np.where(doubtable, _leaning(chance, options.gamma), ~observed)
                fill(z, bad, links, filled)
            doubt = bad * (spread + (1 - bad) * squares / rows)
            if done == _JUDGING + _FILLING - 1:
                expected, residual_sd = centre[:, None] + sd[:, None] * expected, sd * np.sqrt(variance)
            cells = _standardise(z, bad, filled, doubt, rows, centre, sd)
            shortlists = found.shortened(_RUNNERS_UP)
            if done == _SEARCH_AGAIN - 1:
                shortlists = longest = searched(cells, correlated, found)
    return Judgement(cells, np.sqrt(rows), sd, expected, residual_sd, correlated, found)


def _standardise(
    z: Floats, bad: Floats, filled: Floats, doubt: Floats, rows: Floats, centre: Floats, sd: Floats
) -> JudgedCells:
    """In place. ``centre`` and ``sd`` keep track of the scale that the table began on."""
    cells, scales = JudgedCells(np.empty_like(z), np.empty_like(z), np.empty_like(z), doubt), 1 / np.sqrt(rows)
    arrays = z, bad, filled, centre, sd, *cells
    by_rows(lambda some: _rescale(scales, *(one[some] for one in arrays)), len(z), z.size)
    return cells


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
    odds = math.sqrt(gamma / _USUAL_GAMMA)
    return probability if odds == 1 else probability * odds / (1 + probability * (odds - 1))
