"""The refined estimator: start from γ, then let the other variables judge and replace each cell.

A pairwise estimate wastes what the rest of a row says about a cell. Here each cell is compared with
its conditional mean, given a probability of being bad, and replaced by that mean in proportion.
docs/mathematics.md gives the steps and the reason for each.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.lasso_sweep import sweep
from ..support.progress import report
from ..support.types import Bools, Floats
from .gamma import gamma_margins
from .gamma_correlation import gamma_correlation
from .margins import Margins, Moments
from .mixture import (
    FAR,
    RESISTANT_GAMMA,
    bad_probability,
    clear_coherent_rows,
    first_doubt,
    row_variances,
    tail_signal,
    wild_rows,
)
from .projection import nearest_psd
from .ranks import rank_tied_pairs

_ROUNDS = 6
_LEAST_VARIANCE = 0.01


@dataclass(frozen=True)
class Refinement:
    """The estimate, and for each cell, in arrays of shape (p, n) and the data's units, its diagnosis."""

    moments: Moments
    probability: Floats
    expected: Floats
    residual_sd: Floats
    """For each variable, how far a good cell typically lies from its expected value."""


def estimate(columns: Floats, gamma: float) -> Moments:
    return refine(columns, gamma).moments


def refine(columns: Floats, gamma: float, told: Bools | None = None) -> Refinement:
    """``told`` marks the bad cells and turns detection off, which gives a yardstick in simulations."""
    p, n = columns.shape
    start = gamma_margins(columns if told is None else np.where(told, np.nan, columns), max(gamma, RESISTANT_GAMMA))
    observed = ~np.isnan(columns) if told is None else ~np.isnan(columns) & ~told
    z = np.where(observed, np.clip(start.standardise(columns), -FAR, FAR), 0.0)
    wild = wild_rows(z) & (told is None)
    usual = observed & ~wild
    pairwise = _unit_diagonal(nearest_psd(gamma_correlation(np.where(usual, z, np.nan), gamma)))[0]
    lean = tail_signal(z[:, ~wild]) * np.sign(z) * usual
    bad = np.where(usual, first_doubt(np.abs(z)) * (told is None), 1.0)
    penalty = max(0.1, 0.7 * math.sqrt(math.log(p) / n))

    location, scale, correlation = start.location, start.scale, pairwise
    cleaned, betas = (1 - bad) * z, np.zeros((p, p))
    rows: Floats = np.ones(n)
    for done in range(_ROUNDS):
        report(done / _ROUNDS, "Refining the cells")
        _improve_regressions(correlation, penalty, betas)
        if not done and told is None:
            bad = clear_coherent_rows(z, betas @ z, bad, observed)
        good = 1 - bad
        expected = betas @ (good * z + bad * (betas @ cleaned))
        squares = (z - expected) ** 2
        variance = _variances(good * squares, good, rows)
        rows = row_variances((good * squares / variance).sum(axis=0), good.sum(axis=0))
        variance = _variances(good * squares, good, rows)
        if told is None:
            bad = bad_probability(z, squares, variance, rows, bad, observed)
        cleaned = z + bad * (expected + lean * variance - z)

        centre = (cleaned @ (1 / rows) / (1 / rows).sum())[:, None]
        weighted = (cleaned - centre) / np.sqrt(rows)
        covariance = weighted @ weighted.T / n
        covariance[np.diag_indices(p)] += (bad * (variance + (1 - bad) * squares / rows)).mean(axis=1)
        correlation, sd = _unit_diagonal(covariance)
        z, cleaned, expected = ((values - centre) / sd[:, None] for values in (z, cleaned, expected))
        location, residual_sd = location + scale * centre[:, 0], scale * np.sqrt(variance[:, 0])
        scale = scale * sd

    # Where many cells stay in doubt, the model is not telling them apart, and γ is given a say again.
    doubt = min(16 * float((bad * (1 - bad))[observed].mean()), 0.6)
    correlation += doubt * (pairwise - correlation)
    moments = Moments(Margins(location, scale, start.tied), rank_tied_pairs(correlation, columns, start.tied))
    return Refinement(moments, bad, location[:, None] + scale[:, None] * expected, residual_sd)


def _improve_regressions(correlation: Floats, alpha: float, betas: Floats) -> None:
    """Two sweeps of the graphical lasso on ``betas``, whose row j regresses variable j on the others.

    They need not converge, since the matrix goes on changing anyway.
    """
    w = correlation.copy()
    np.fill_diagonal(w, 0)
    w *= 1 - alpha / max(w.max(), -w.min(), alpha)
    np.fill_diagonal(w, 1 + alpha)
    for _ in range(2):
        sweep(correlation, w, betas, alpha, 1 / np.sqrt(w.diagonal()), 1e-3 * alpha, 0.0)


def _variances(squares: Floats, good: Floats, rows: Floats) -> Floats:
    return np.maximum(squares @ (1 / rows) / np.maximum(good.sum(axis=1), 1e-9), _LEAST_VARIANCE)[:, None]


def _unit_diagonal(covariance: Floats) -> tuple[Floats, Floats]:
    sd = np.sqrt(np.maximum(covariance.diagonal(), 1e-12))
    covariance /= np.outer(sd, sd)
    np.fill_diagonal(covariance, 1.0)
    return covariance, sd
