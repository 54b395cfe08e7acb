"""What the refined estimator learns about the bad cells. Arrays have shape (p, n), on the z scale."""

import math

import numpy as np
from scipy.special import expit

from ..support.types import Bools, Floats
from .margins import MAD_TO_SD

RESISTANT_GAMMA = 0.7  # The least γ for the margins that the cells are first judged by.
FAR = 50.0
_WILD_ROW = 1.8
_WIDE = 20  # From this many variables on, a row as a whole can be judged.
_BANDWIDTH = 0.7
_BINS = np.linspace(-20, 20, 161)
_KERNEL = np.exp(-0.5 * ((_BINS[:, None] - _BINS) / _BANDWIDTH) ** 2) / (_BANDWIDTH * math.sqrt(2 * math.pi))
_OUTLYING = 1.75
_POOLED = 0.6
_FLOOR = 1e-3


def first_doubt(sizes: Floats) -> Floats:
    """A soft threshold at 2.5 SDs."""
    return expit(4 * (sizes - 2.5))


def wild_rows(z: Floats) -> Bools:
    return (np.median(np.abs(z), axis=0) > _WILD_ROW) & (len(z) >= _WIDE)


def clear_coherent_rows(z: Floats, predicted: Floats, bad: Floats, observed: Bools) -> Floats:
    """A row may be far out and still hang together, as when a whole market rises. Its cells then start
    from their residuals, or they would all be flagged and none would be left to vouch for another."""
    if len(z) < _WIDE:
        return bad
    sizes = np.abs(z)
    residuals = np.abs(z - predicted)
    residuals /= np.maximum(MAD_TO_SD * np.median(residuals, axis=1, keepdims=True), 0.1)
    coherent = np.median(sizes, axis=0) > np.maximum(np.median(residuals, axis=0), 1.0)
    return np.where(coherent & observed, first_doubt(np.minimum(sizes, residuals)), bad)


def bad_probability(z: Floats, squares: Floats, variance: Floats, rows: Floats, bad: Floats, observed: Bools) -> Floats:
    """The posterior that a cell is bad: a kernel density of the cells now believed bad, against the
    normal density about its conditional mean. ``squares`` are the squared residuals."""
    p, counts = len(z), observed.sum(axis=1, keepdims=True)
    believed = bad * (observed & (np.abs(z) > _OUTLYING * np.sqrt(np.maximum(rows, 1))))
    bins = np.clip(np.rint(4 * z + 80), 0, len(_BINS) - 1).astype(np.intp)
    places = bins + len(_BINS) * np.arange(p)[:, None]
    shares = np.bincount(places.ravel(), believed.ravel(), p * len(_BINS)).reshape(p, -1) / counts
    densities = shares @ _KERNEL
    # A cell does not vouch for itself, and all variables together give a steadier picture than one.
    own = np.maximum(densities.ravel()[places] - believed * (_KERNEL[0, 0] / counts), 0)
    as_bad = (1 - _POOLED) * own + _POOLED * densities.mean(axis=0)[bins] + _FLOOR * 5 / (math.pi * (25 + z * z))
    as_bad *= _row_odds(believed, observed)
    spread = variance * rows
    as_good = (1 - shares.sum(axis=1, keepdims=True)) * np.exp(-squares / (2 * spread)) / np.sqrt(2 * math.pi * spread)
    return np.where(observed, as_bad / (as_bad + np.maximum(as_good, 0)), 1.0)


def _row_odds(believed: Floats, observed: Bools) -> Floats:
    """How much likelier than usual a row's cells are to be bad: 1, unless rows differ by more than chance."""
    shares = believed.sum(axis=0) / np.maximum(observed.sum(axis=0), 1)
    mean = min(float(shares.mean()) + 1e-6, 0.9)
    chance = mean * (1 - mean) / observed.sum(axis=0).mean()
    excess = max(float(shares.var()) - 1.3 * chance, 0.0)
    shrunk = np.clip(mean + excess / (excess + chance) * (shares - mean), 1e-3 * mean, 0.98)
    return shrunk / (1 - shrunk) * (1 - mean) / mean


def row_variances(squares: Floats, good: Floats) -> Floats:
    """Each sample's own variance factor, as on a turbulent trading day. It shrinks to 1 for normal data."""
    cells = good.sum(axis=0)
    factors, judged = squares.sum(axis=0) / np.maximum(cells, 1e-9), cells > 10
    if judged.sum() < 10:
        return np.ones(len(cells))
    logs, chance = np.log(factors[judged] + 1e-3), float(np.mean(2 / cells[judged]))
    robust = (MAD_TO_SD * np.median(np.abs(logs - np.median(logs)))) ** 2
    prior_cells = 2 / max(robust - chance, logs.var() - 1.3 * chance, 1e-3)
    shrunk = (prior_cells + cells * factors) / (prior_cells + cells)
    return shrunk / np.median(shrunk)


def tail_signal(z: Floats) -> float:
    """How much the side of a far-out cell says about its true value: about 0 for corrupt cells, and
    over 1 for heavy tails. Correlations from one half of the samples predict the other half, so that a
    cell cannot predict itself, and two standard errors are taken off."""
    sides = np.sign(z) * (np.abs(z) > 3)
    if z.shape[1] < 8 or not sides.any():
        return 0.0
    damped = z * np.exp(-0.15 * z * z)
    damped -= damped.mean(axis=1, keepdims=True)
    damped /= np.maximum(damped.std(axis=1, keepdims=True), 1e-9)
    agreement, usual = [], 0.0
    for half in (0, 1):
        mine, other = damped[:, half::2], damped[:, 1 - half :: 2]
        predicted = predict_from_others(mine, other)
        agreement.append((sides[:, half::2] * predicted).sum(axis=0))
        usual += float((mine * predicted).sum())
    by_sample = np.concatenate(agreement)
    evidence = by_sample.sum() - 2 * by_sample.std() * math.sqrt(len(by_sample))
    return float(np.clip(evidence / (np.abs(sides).mean() * max(usual, 1e-9)), 0, 1.5))


def predict_from_others(cells: Floats, known: Floats) -> Floats:
    """For each cell, the sum of its sample's other cells, weighted by the correlations in ``known`` that
    stand out from noise."""
    links = known @ known.T / known.shape[1]
    np.fill_diagonal(links, 0)
    noise = 2 / math.sqrt(known.shape[1])
    return (links - np.clip(links, -noise, noise)) @ cells
