"""Ratings on their latent scale: each is taken for a normal variable that was cut at thresholds.

A rating is a blurred copy of that variable. Conditioning on it leaves some of its effect in its neighbours, and with
enough samples they seem linked. Polychoric correlations undo the blur.

By Mehler's formula, the correlation of two variables' scores is Σ a_m b_m ρ^m, where ρ is their latent correlation and
a and b are the scores' coefficients in Hermite polynomials. Solving that for ρ gives the polychoric correlation by
the method of moments. A continuous variable has the coefficients 1, 0, 0, …, which gives the polyserial one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy

from ..numerics.arrays import row_means, row_sds
from ..support.types import Bools, Floats, Ints
from .cells.neighbourhoods import Holds

MOST_LEVELS = 11  # as on a scale from 0 to 10
_LEAST_SAMPLES = 150  # With fewer, the blur is small beside chance, and the variances are unsure.
_MOST_VARIABLES = 1000  # It bounds the p × p matrices. No survey has more items.
_LEAST_RATINGS = 0.25  # of the variables. A few among measurements are facts, such as sex, with no scale behind them.
_MOST_STRAY = 0.1  # of a rating's values may be off its scale
_COMMON = 0.02  # A level with this share of the answers shows how far apart the scale's levels are.
_APART = 1.5  # steps of the scale. A value beyond such a gap is a code or a slip.
_TERMS = 40  # of Mehler's series. At ρ = 0.9, the rest add less than 0.001.
_LARGEST, _HALVINGS = 0.99, 22  # The search for ρ ends within 1e-6 of it.
_LEAST_SHARED = 10  # samples. With fewer, two neighbours keep the correlation of their imputed values.


@dataclass(frozen=True)
class LatentScale:
    ratings: int
    """How many of the variables are ratings."""
    scores: Floats
    """Shape (p, n), standardised, with 0 in the gaps."""
    seen: Floats
    """1 where there is a score."""
    levels: Ints
    """Each cell's level, from 1. It is 0 in the gaps and throughout a continuous variable."""
    coefficients: Floats
    """Shape (p, terms): of each variable's scores in the Hermite polynomials of its latent values."""
    shifts: Floats
    """Shape (p, levels, terms): how far one answer at a level moves those coefficients, through the thresholds."""
    observed: Floats
    """The correlations of the scores, each over its pair's own samples."""
    correlations: Floats
    """The latent ones."""
    gains: Floats
    """How far one sample moves a latent correlation, for each unit of its influence on the observed one."""
    shared: Floats
    """Each pair's number of samples."""
    loadings: Floats
    """Shape (p, covariates): of the latent variables on what the table was adjusted for."""

    def partial_correlations(self, holds: Holds, first: Ints, second: Ints, both: bool = False) -> Floats:
        """Given the neighbours of ``first`` or, with ``both``, those of either. The second row has the number of
        samples of normal data that would be as precise, and the third the degrees of freedom that were held."""
        found = np.empty((3, len(first)))
        for e, pair in enumerate(zip(first, second, strict=True)):
            found[:, e] = self._partial(*conditioning_set(holds, *pair, both))
        return found

    def block(self, listed: Ints) -> Floats:
        """Pairwise estimates can contradict each other. The diagonal is then raised until the least eigenvalue is
        as large as a correlation's standard error."""
        block = self.correlations[listed[:, None], listed] - self.loadings[listed] @ self.loadings[listed].T
        lack = self.scores.shape[1] ** -0.5 - np.linalg.eigvalsh(block)[0]
        return block + max(lack, 0.0) * np.eye(len(listed))

    def _partial(self, listed: Ints, ridges: Floats) -> tuple[float, float, float]:
        block = self.block(listed) + np.diag(ridges)
        inverse = np.linalg.inv(block[2:, 2:])
        residuals = np.hstack([np.eye(2), -block[:2, 2:] @ inverse])
        left = residuals @ block @ residuals.T
        x, y = residuals / np.sqrt(left.diagonal())[:, None]
        r = float(x @ block @ y)
        gradient = np.outer(x, y) + np.outer(y, x) - r * (np.outer(x, x) + np.outer(y, y))
        influence = self._influence(listed, gradient)
        variance = max(float(influence @ influence) / (1 - r * r) ** 2, 1 / len(influence))
        return r, 1 / variance, float((1 - ridges[2:] * inverse.diagonal()).sum())

    def _influence(self, listed: Ints, gradient: Floats) -> Floats:
        """Each sample's, on a function of the latent correlations with that ``gradient``: through the correlations of
        the scores, and through the thresholds."""
        among, scores, seen = (listed[:, None], listed), self.scores[listed], self.seen[listed]
        weights = gradient * self.gains[among]
        products = scores * (weights @ scores) - scores**2 * ((weights * self.observed[among]) @ seen)
        powers = self.correlations[among][:, :, None] ** np.arange(1, _TERMS + 1)
        shares = self.shared[among] / self.shared[listed, listed][:, None]
        by_term = np.einsum("ab,abm,bm->am", weights * shares, powers, self.coefficients[listed])
        by_level = np.einsum("alm,am->al", self.shifts[listed], by_term)
        return products.sum(axis=0) / 2 - np.take_along_axis(by_level, self.levels[listed], axis=1).sum(axis=0)


def conditioning_set(holds: Holds, first: int, second: int, both: bool) -> tuple[Ints, Floats]:
    """The pair, then the neighbours of the first or of ``both``; and the ridge of each."""
    ridges = {first: 0.0, second: 0.0}
    for end in (first, second)[: 1 + both]:
        span = slice(holds.starts[end], holds.starts[end + 1])
        for member, ridge in zip(holds.members[span].tolist(), holds.ridges[span].tolist(), strict=True):
            ridges[member] = min(ridge, ridges.get(member, math.inf))
    return np.array(list(ridges)), np.array(list(ridges.values()))


def may_be_ratings(n: int, p: int) -> bool:
    return n >= _LEAST_SAMPLES and p <= _MOST_VARIABLES


def latent_scale(
    columns: Floats, z: Floats, trust: Floats, filled: Floats, covariates: Floats | None = None
) -> LatentScale | None:
    """None unless the table is one of ratings. Its continuous variables enter as ``z``, where they are trusted.
    With ``covariates``, the ``columns`` are those before adjustment, which is then done on the latent scale."""
    p, n = columns.shape
    if not may_be_ratings(n, p) or _tied(columns).mean() < _LEAST_RATINGS:
        return None
    levels = np.array([rating_levels(column) for column in columns])
    if (rated := np.asarray(levels.any(axis=1))).mean() < _LEAST_RATINGS:
        return None
    scores = np.where(trust > 0.5, z, np.nan)
    scores = (scores - row_means(scores)[:, None]) / np.maximum(row_sds(scores), 1e-12)[:, None]
    coefficients, shifts = np.tile(np.eye(1, _TERMS), (p, 1)), np.zeros((p, MOST_LEVELS + 1, _TERMS))
    for j in np.flatnonzero(rated):
        counts = np.bincount(levels[j])[1:]
        by_level, coefficients[j], shifts[j, 1 : len(counts) + 1] = _expansion(counts / counts.sum())
        scores[j] = np.r_[np.nan, by_level][levels[j]]
    steps = rated * (np.fmax.reduce(scores, axis=1) - np.fmin.reduce(scores, axis=1))
    steps = np.nan_to_num(steps) / np.maximum(levels.max(axis=1) - 1, 1)
    least, most = _attainable(scores, steps)
    seen, scores = (~np.isnan(scores)).astype(float), np.nan_to_num(scores)
    observed, shared = _pairwise(scores, seen)
    correlations, slopes = _solved(observed.clip(least, most), coefficients)
    known = (shared >= _LEAST_SHARED) & ~np.eye(p, dtype=bool)
    correlations = np.where(known, correlations, filled @ filled.T / n)
    np.fill_diagonal(correlations, 1.0)
    ratings, gains = int(rated.sum()), known / (slopes * shared)
    axes = np.empty((n, 0)) if covariates is None else scipy.linalg.orth(covariates) * np.sqrt(n)
    loadings = scores @ axes / (np.maximum(seen.sum(axis=1), 1) * coefficients[:, 0])[:, None] * rated[:, None]
    parts = scores, seen, levels, coefficients, shifts, observed, correlations, gains, shared, loadings
    return LatentScale(ratings, *parts)


def _tied(columns: Floats) -> Bools:
    """Whether each variable repeats a value, or has gaps, among its first few samples, as every rating does."""
    return np.asarray(~(np.diff(np.sort(columns[:, : 4 * MOST_LEVELS], axis=1), axis=1) > 0).all(axis=1))


def rating_levels(column: Floats) -> Ints:
    """Each value's level, from 1, or 0 if it is missing or off the scale. All are 0 if the variable is no rating."""
    values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    shares, none = counts / counts.sum(), np.zeros(len(column), np.int64)
    if len(common := values[shares >= _COMMON]) > 1:
        gaps = np.diff(values, prepend=values[0]) > _APART * np.diff(common).min()
        parts = gaps.cumsum()
        on_scale = np.bincount(parts, shares)[parts] > _MOST_STRAY
        if on_scale.sum() > MOST_LEVELS:
            on_scale &= shares >= _COMMON
        if on_scale.sum() > 1 and shares[on_scale].sum() >= 1 - _MOST_STRAY:
            values = values[on_scale]
    if not 2 <= len(values) <= MOST_LEVELS:
        return none
    return np.where(np.isin(column, values), np.searchsorted(values, column) + 1, none)


def _expansion(shares: Floats) -> tuple[Floats, Floats, Floats]:
    """From the shares of a rating's levels: their scores, which are their mean latent values, standardised; and the
    variable's `LatentScale.coefficients` and `LatentScale.shifts`."""
    below = shares.cumsum()[:-1]
    thresholds = scipy.special.ndtri(below)
    density = np.exp(-(thresholds**2) / 2) / math.sqrt(2 * math.pi)
    scores = -np.diff(density, prepend=0, append=0) / shares
    scores /= math.sqrt(shares @ scores**2)
    hermite = np.polynomial.hermite_e.hermevander(thresholds, _TERMS) * np.diff(scores)[:, None]
    norms = np.sqrt(scipy.special.factorial(np.arange(1, _TERMS + 1)))
    coefficients = density @ hermite[:, :-1] / norms
    at_or_below = np.arange(len(shares))[:, None] <= np.arange(len(below))
    shifts = (below - at_or_below) @ hermite[:, 1:] / norms - np.outer(scores**2 - 1, coefficients) / 2
    return scores, coefficients, shifts


def _attainable(scores: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """The least and the largest correlation that each pair's margins allow, less what half a sample is worth. This is
    the usual correction for an empty cell, with which two rare answers would have a latent correlation of ±1."""
    n = scores.shape[1]
    ordered = [np.sort(row[~np.isnan(row)]) if np.isfinite(row).any() else np.zeros(1) for row in scores]
    quantiles = np.array([row[((np.arange(n) + 0.5) * len(row) / n).astype(int)] for row in ordered])
    worth = steps / np.sqrt([len(row) for row in ordered])
    half = np.outer(worth, worth) / 2
    least, most = quantiles @ quantiles[:, ::-1].T / n + half, quantiles @ quantiles.T / n - half
    return np.minimum(least, 0), np.maximum(most, 0)


def _pairwise(scores: Floats, seen: Floats) -> tuple[Floats, Floats]:
    """Each pair's correlation over its own samples, and their number."""
    shared = np.maximum(seen @ seen.T, 1)
    means = scores @ seen.T / shared
    variances = np.maximum(scores**2 @ seen.T / shared - means**2, 1e-9)
    return (scores @ scores.T / shared - means * means.T) / np.sqrt(variances * variances.T), shared


def _solved(observed: Floats, coefficients: Floats) -> tuple[Floats, Floats]:
    """The latent correlations, by bisection, and the slope of the observed ones in them."""

    def series(rho: Floats, factors: Floats) -> Floats:
        total = np.zeros(rho.shape)
        for term, factor in zip(coefficients.T[::-1], factors[::-1], strict=True):
            total = total * rho + np.outer(factor * term, term)
        return total

    rho = np.zeros(observed.shape)
    for reach in _LARGEST / 2 ** np.arange(1, _HALVINGS):
        rho += reach * np.sign(observed - rho * series(rho, np.ones(_TERMS)))
    return rho, np.maximum(series(rho, np.arange(1.0, _TERMS + 1)), 1e-3)
