"""Let the data choose how far each variable is replaced by its normal scores.

A model of normal cells and bad ones takes the long tail of a skewed variable for bad cells. Normal scores
mend that, but they pull bad cells in among the good, where nothing can find them. So scores are taken only
where the bulk itself is skewed, and only as far as its tail says something about other variables. Each choice
is a matter of degree: a switch would let one sample more or less change the whole network. Variables that are on or
off are the exception, and `modes` finds them.

Arrays have shape (p, n).
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from ...covariance.gamma import gamma_margins
from ...covariance.margins import mad_margins
from ...covariance.mixture import RESISTANT_GAMMA, wild_rows
from ...covariance.ranks import rank_shares
from ...numerics.arrays import in_rows, row_means, row_sds, rowwise
from ...numerics.compile import LOG2_E, exp2, fast_kernel, kernel
from ...numerics.products import row_products
from ...support.cache import Remember
from ...support.types import Bools, Floats, Ints
from .modes import with_modes_apart

# The squared skewness of a variable's bulk: about 4/n by chance, 0.1 for exp(0.22 x), 1 if log-normal.
_CHANCE_SKEW = 4.0
_WORTH_SCORES = (0.005, 0.02)  # Below it, scores and values are all but the same.
_BEYOND_BAD_CELLS = 0.2  # A tenth of the cells at +3 gives 0.12.
_SKEWED_VARIABLE = 0.4  # So much, beyond chance, earns scores in a table that is not skewed.
_TAIL = 2.5  # SDs
_BENEFIT = 2.0  # Standard errors of the tail's signal: granted to plain skew, and asked of mild skew.
_NOISE = 2.0  # Standard errors that a correlation must exceed to predict a tail. The others would drown it.
_FAR = (4.0, 6.0)  # MADs that the tail of a barely skewed table can reach, and of a plainly skewed one
_REAL = (0.35, 0.65)  # The signal of corrupt cells is 0, and that of good ones 1.
_FEW_LEVELS = 12  # With no more, a rare level would pass for bad cells.
_PROBED = 1000  # variables, which bounds the cost


@dataclass(frozen=True)
class Shape:
    z: Floats
    """Between standardised values and normal scores; NaN where missing."""
    scored: Floats
    """How far each variable was moved to its scores for being skewed, from 0 to 1, unless it has two modes."""
    discrete: Bools
    """Mostly one value, or few levels. These get scores too, and their cells cannot be judged."""


def remembered_shape(columns: Floats, gamma: float, remember: Remember) -> Shape:
    """The tests and the modules both begin with it, and it is the same for any usual γ."""
    shape: Shape = remember(("shape", max(gamma, RESISTANT_GAMMA)), lambda: choose_shape(columns, gamma))
    return shape


def choose_shape(columns: Floats, gamma: float, given: Floats | None = None) -> Shape:
    """``given`` is `Shape.scored`, if that is already decided. Modes are then not looked for, since keeping them
    apart in one condition alone would pass for a difference."""
    columns = np.ascontiguousarray(columns, float)
    margins = gamma_margins(columns, max(gamma, RESISTANT_GAMMA))
    z = unbent = margins.standardise(columns)
    counts = np.count_nonzero(~np.isnan(columns), axis=1)
    discrete = margins.tied | (_levels(columns, _FEW_LEVELS + 1) <= np.minimum(_FEW_LEVELS, counts / 2))
    scored, plainness = np.zeros(len(z)), np.zeros(len(z))
    if not discrete.all() and (given is None or given.any()):
        # Samples that are far out as a whole would pass for a tail that predicts other variables.
        usual = z[~discrete]
        usual = usual.compress(~wild_rows(usual), axis=1)
        scored[~discrete], plainness[~discrete] = _skewed(_bulk_skewness(usual) ** 2, counts[~discrete])
    if given is not None:
        scored = given * ~discrete
    if (skewed := scored > 0).any():
        far = _far(columns, np.interp(plainness, (0, 1), _FAR))
        bulk, tailed = (whole := normal_scores(columns)).copy(), far.any(axis=1)
        bulk[tailed] = normal_scores(np.where(far[tailed], np.nan, columns[tailed]))
        # The most skewed stand for the rest.
        probed = np.argsort(-plainness - 1e-9 * _distances(bulk, z), kind="stable")[:_PROBED]
        near = np.nan_to_num(bulk[probed].astype(np.float32), copy=False)
        predicted = _from_others(near)
        if given is None:
            # Mild skew has to show that its tail is real. Plain skew has the benefit of the doubt.
            signal, error = _signal(near, predicted, near * ((np.abs(z) > _TAIL) & skewed[:, None])[probed])
            scored *= np.interp(signal + _BENEFIT * (2 * plainness - 1) * error, _REAL, (0, 1))
        signal, error = _signal(near, predicted, np.where(far & skewed[:, None], whole, 0.0)[probed])
        real = np.interp(signal - error, _REAL, (0, 1)) * plainness
        z = _towards_scores(z, bulk, whole, far, scored[:, None], real[:, None])
    z[discrete] = unbent[discrete] = normal_scores(columns[discrete])
    if given is None:
        z = with_modes_apart(z, unbent, discrete)
    return Shape(z, scored, discrete)


def plain_shape(columns: Floats) -> Shape:
    """Standardised by mean and SD, with no resistance."""
    p, z = len(columns), columns / np.nanmax(np.abs(columns), axis=1, keepdims=True)
    return Shape((z - row_means(z)[:, None]) / row_sds(z)[:, None], np.zeros(p), np.zeros(p, bool))


@rowwise
def normal_scores(columns: Floats) -> Floats:
    """With mean 0 and variance 1, also where there are ties."""
    scores = scipy.special.ndtri(rank_shares(columns))
    counts = np.maximum(np.count_nonzero(~np.isnan(scores), axis=1, keepdims=True), 1)
    scores -= np.nansum(scores, axis=1, keepdims=True) / counts
    return scores / np.sqrt(np.maximum(np.nansum(scores**2, axis=1, keepdims=True) / counts, 1e-12))


@rowwise
def _far(columns: Floats, limits: Floats) -> Bools:
    return np.abs(mad_margins(columns).standardise(columns)) > limits[:, None]


@rowwise
def _distances(scores: Floats, z: Floats) -> Floats:
    return np.fmax(np.abs(scores - z), 0).mean(axis=1)


@rowwise
def _towards_scores(z: Floats, bulk: Floats, whole: Floats, far: Bools, scored: Floats, real: Floats) -> Floats:
    """Far cells stay far, to be judged like any other, unless they are shown to be ``real``."""
    target = real * whole + (1 - real) * np.where(far, z, bulk)
    return np.where(scored == 1, target, z + scored * (target - z))


@kernel
def _levels(columns: Floats, most: int) -> Ints:
    """Each variable's number of different values, counted up to ``most``."""
    levels, seen = np.zeros(len(columns), np.int64), np.empty(most)
    for j in range(len(columns)):
        for value in columns[j]:
            if levels[j] == most:
                break
            if not math.isnan(value) and value not in seen[: levels[j]]:
                seen[levels[j]] = value
                levels[j] += 1
    return levels


@rowwise
@fast_kernel
def _bulk_skewness(z: Floats) -> Floats:
    """Weighted so that cells beyond about 4 SDs do not count."""
    found = np.empty(len(z))
    for j in range(len(z)):
        total = first = second = third = 0.0
        for i in range(z.shape[1]):
            x = z[j, i] if abs(z[j, i]) < 40 else 40.0
            weight = exp2(-LOG2_E / 4 * x * x)
            total, first = total + weight, first + weight * x
            second, third = second + weight * x * x, third + weight * x * x * x
        total = max(total, 1e-300)
        mean, second, third = first / total, second / total, third / total
        found[j] = (third - 3 * mean * second + 2 * mean**3) / max(second - mean * mean, 1e-12) ** 1.5
    return found


def _skewed(squares: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """For each variable: how far scores are worth taking; and how plain its skew is, from 0 if there is hardly any
    to 1 if it is more than bad cells could feign. It goes by the table's mean, unless the variable stands out."""
    chance = _CHANCE_SKEW / counts
    error = math.sqrt(2 * float(np.mean(chance**2)) / len(chance))
    excess = float(np.mean(np.minimum(squares - chance, 1))) - 2 * error
    alone = np.interp(squares / (_SKEWED_VARIABLE + 12 * chance), (0.8, 1.2), (0, 1))
    worth, plain = np.interp(excess, _WORTH_SCORES, (0, 1)), np.interp(excess, (0, _BEYOND_BAD_CELLS), (0, 1))
    return np.maximum(alone, worth), np.maximum(alone, plain)


def _from_others(scores: Floats) -> Floats:
    """For each cell, the sum of its sample's other cells, weighted by the correlations that stand out from noise.
    The sample's own part in those is taken out, so that a cell cannot predict itself."""
    n = scores.shape[1]
    links, noise = row_products(scores, scores) / n, _NOISE / math.sqrt(n)
    np.fill_diagonal(links, 0)
    samples, counted = in_rows(scores.T), (np.abs(links) > noise).astype(np.float32)
    return row_products(links - np.clip(links, -noise, noise), samples) - scores * row_products(counted, samples**2) / n


def _signal(scores: Floats, predicted: Floats, marked: Floats) -> tuple[float, float]:
    """How well the ``marked`` cells are predicted, and its standard error: 0 for corrupt cells, and 1 if as well
    as the rest. Where nothing is predicted, the error is far beyond that range."""
    rest = scores * (marked == 0)
    usual = float((rest * predicted).sum() / max((rest * rest).sum(), 1e-9) * (marked * marked).sum())
    if usual <= 0:
        return 0.0, 10.0
    by_sample = (marked * predicted).sum(axis=0, dtype=float)
    return float(by_sample.sum()) / usual, float(by_sample.std()) * math.sqrt(len(by_sample)) / usual
