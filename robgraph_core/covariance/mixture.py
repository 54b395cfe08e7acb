"""A model of good cells and bad ones, for the refined estimator and for the tests.

Arrays have shape (p, n), on the z scale.
"""

import math

import numpy as np

from ..numerics.arrays import row_medians
from ..numerics.compile import LOG2_E, exp2, fast_kernel
from ..support.threads import by_rows
from ..support.types import Bools, Floats, Ints
from .margins import MAD_TO_SD

RESISTANT_GAMMA = 0.7  # The least γ for the margins that the cells are first judged by.
FAR = 50.0
_WILD_ROW = 1.8
_WIDE = 20  # From this many variables on, a row as a whole can be judged.
_BANDWIDTH = 0.7
_BINS = np.linspace(-20, 20, 161)
_KERNEL = np.exp(-0.5 * ((_BINS[:, None] - _BINS) / _BANDWIDTH) ** 2) / (_BANDWIDTH * math.sqrt(2 * math.pi))
_PEAK = float(_KERNEL[0, 0])
_OUTLYING = 1.75
_POOLED = 0.6
_FLOOR = 1e-3


def first_doubt(sizes: Floats) -> Floats:
    """A soft threshold at 2.5 SDs."""
    return 0.5 + 0.5 * np.tanh(2 * sizes - 5)


def wild_rows(z: Floats) -> Bools:
    return (_medians_beyond(np.abs(z), _WILD_ROW) > _WILD_ROW) & (len(z) >= _WIDE)


def _medians_beyond(sizes: Floats, limit: float) -> Floats:
    """Each row's median size, or 0 where a count shows that it is within the limit. That spares most sorting."""
    medians = np.zeros(sizes.shape[1])
    unsure = (sizes > limit).sum(axis=0, dtype=np.int32) >= (sizes <= limit).sum(axis=0, dtype=np.int32)
    medians[unsure] = row_medians(sizes[:, unsure].T)
    return medians


def clear_coherent_rows(
    z: Floats, predicted: Floats, bad: Floats, observed: Bools, widest: float | None = None
) -> Floats:
    """A row may be far out and still hang together, as when a whole market rises. Its cells then start
    from their residuals, or they would all be flagged and none would be left to vouch for another. ``widest`` bounds
    the residuals' spread, which bad cells inflate."""
    if len(z) < _WIDE:
        return bad
    sizes = np.abs(z)
    residuals = np.abs(z - predicted)
    residuals /= np.clip(MAD_TO_SD * row_medians(residuals)[:, None], 0.1, widest)
    coherent = _medians_beyond(sizes, 1.0) > np.maximum(_medians_beyond(residuals, 1.0), 1.0)
    afresh, cleared = first_doubt(np.minimum(sizes[:, coherent], residuals[:, coherent])), bad.copy()
    cleared[:, coherent] = np.where(observed[:, coherent], afresh, bad[:, coherent])
    return cleared


def bad_probability(z: Floats, squares: Floats, variance: Floats, rows: Floats, bad: Floats, observed: Bools) -> Floats:
    """The posterior that a cell is bad: a kernel density of the cells now believed bad, against the
    normal density about its conditional mean. ``squares`` are the squared residuals."""
    z, squares, bad = (np.ascontiguousarray(part) for part in (z, squares, bad))
    observed = np.ascontiguousarray(observed)
    variance = (
        variance
        if variance.shape == z.shape and variance.flags.c_contiguous
        else np.broadcast_to(variance, z.shape).copy()
    )
    believed, (shares, densities) = np.empty_like(z), np.zeros((2, len(z), len(_BINS)))
    outlying = _OUTLYING * np.sqrt(np.maximum(rows, 1))
    by_rows(lambda j: _tally(z[j], bad[j], observed[j], outlying, believed[j], shares[j], densities[j]), len(z), z.size)
    counts = np.full(len(z), z.shape[1]) if observed.all() else np.count_nonzero(observed, axis=1)
    common, odds, found = (densities / counts[:, None]).mean(axis=0), row_odds(believed, observed), np.empty_like(z)
    arrays: tuple[np.ndarray, ...] = (
        z,
        squares,
        variance,
        believed,
        observed,
        counts,
        shares.sum(axis=1),
        densities,
        found,
    )
    by_rows(lambda some: _posterior(rows, common, odds, *(one[some] for one in arrays)), len(z), z.size)
    return found


@fast_kernel
def _bin(z: float) -> np.uint64:
    return np.uint64(min(max(np.rint(4 * z + 80), 0), len(_BINS) - 1))


@fast_kernel
def _tally(
    z: Floats, bad: Floats, observed: Bools, outlying: Floats, believed: Floats, tallies: Floats, densities: Floats
) -> None:
    for j in range(len(z)):
        for i in range(z.shape[1]):
            believed[j, i] = bad[j, i] * (observed[j, i] & (abs(z[j, i]) > outlying[i]))
        for i in range(z.shape[1]):
            if believed[j, i]:
                tallies[j, _bin(z[j, i])] += believed[j, i]
        for place in range(len(_BINS)):
            tally = tallies[j, place]
            if tally:
                for other in range(len(_BINS)):
                    densities[j, other] += tally * _KERNEL[place, other]


@fast_kernel
def _posterior(
    rows: Floats,
    common: Floats,
    odds: Floats,
    z: Floats,
    squares: Floats,
    variance: Floats,
    believed: Floats,
    observed: Bools,
    counts: Ints,
    tallies: Floats,
    densities: Floats,
    out: Floats,
) -> None:
    """A cell does not vouch for itself, and all variables together give a steadier picture than one."""
    real, density = z.dtype.type, np.empty(z.shape[1], z.dtype)  # Single precision is twice as fast, where it will do.
    for j in range(len(z)):
        good, each = real(max(1 - tallies[j] / counts[j], 0.0) / math.sqrt(2 * math.pi)), (1 - _POOLED) / counts[j]
        for i in range(z.shape[1]):
            place = _bin(z[j, i])
            density[i] = each * max(densities[j, place] - believed[j, i] * _PEAK, 0.0) + _POOLED * common[place]
        for i in range(z.shape[1]):
            as_bad = (density[i] + real(_FLOOR * 5 / math.pi) / (real(25) + z[j, i] * z[j, i])) * real(odds[i])
            precision = real(1) / (variance[j, i] * rows[i])
            as_good = good * exp2(real(-LOG2_E / 2) * squares[j, i] * precision) * np.sqrt(precision)
            out[j, i] = as_bad / (as_bad + as_good) if observed[j, i] else real(1)


def row_odds(believed: Floats, observed: Bools) -> Floats:
    """How much likelier than usual a row's cells are to be bad: 1, unless rows differ by more than chance."""
    counts = np.count_nonzero(observed, axis=0) if not observed.all() else np.full(observed.shape[1], len(observed))
    shares = believed.sum(axis=0) / np.maximum(counts, 1)
    mean = min(float(shares.mean()) + 1e-6, 0.9)
    chance = mean * (1 - mean) / counts.mean()
    excess = max(float(shares.var()) - 1.3 * chance, 0.0)
    shrunk = np.clip(mean + excess / (excess + chance) * (shares - mean), 1e-3 * mean, 0.98)
    return shrunk / (1 - shrunk) * (1 - mean) / mean


def row_variances(squares: Floats, cells: Floats) -> Floats:
    """Each sample's own variance factor, as on a turbulent trading day, from its number of good ``cells`` and the sum
    of their squared, standardised residuals. It shrinks to 1 for normal data."""
    factors, judged = squares / np.maximum(cells, 1e-9), cells > 10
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
