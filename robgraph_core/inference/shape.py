"""Let the data choose which variables are tested on normal scores.

A model of normal cells and bad ones takes the long tail of a skewed variable for bad cells. Normal scores
mend that, but they pull bad cells in among the good, where nothing can find them. So scores are taken
only where the bulk itself is skewed, and not if its tail is shown to say nothing about other variables.

Arrays have shape (p, n).
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from ..covariance.gamma import gamma_margins
from ..covariance.margins import mad_margins
from ..covariance.ranks import rank_shares
from ..covariance.refined_mixture import RESISTANT_GAMMA, predict_from_others
from ..support.types import Bools, Floats

# Squared skewness of the bulk: about 4/n by chance, 0.12 with a tenth of the cells at +3, 1 if log-normal.
_CHANCE_SKEW = 4.0
_SKEWED_TABLE = 0.2
_SKEWED_VARIABLE = 0.4
_TAIL = 2.5
_FAR = 6.0  # in MADs. Beyond it a cell is taken for bad even in a skewed variable, unless shown to be real.
_REAL = 0.5  # Halfway between the signal of corrupt cells and that of good ones.
_FEW_LEVELS = 12
_PROBED = 1000


@dataclass(frozen=True)
class Shape:
    z: Floats
    """Standardised values or normal scores; NaN where missing or too far out to be scored."""
    skewed: Bools
    discrete: Bools
    """Mostly one value, or few levels. These get scores too, and their cells cannot be judged."""


def choose_shape(columns: Floats, gamma: float, given: Bools | None = None) -> Shape:
    """``given`` says which variables are skewed, if that is already decided."""
    margins = gamma_margins(columns, max(gamma, RESISTANT_GAMMA))
    z = margins.standardise(columns)
    counts = np.count_nonzero(~np.isnan(columns), axis=1)
    levels = 1 + np.count_nonzero(np.diff(np.sort(columns, axis=1), axis=1) > 0, axis=1)
    discrete = margins.tied | (levels <= np.minimum(_FEW_LEVELS, counts / 2))
    skewed = np.zeros(len(z), bool)
    if given is not None:
        skewed = given & ~discrete
    elif not discrete.all():
        skewed[~discrete] = _skewed(_bulk_skewness(z[~discrete]) ** 2, counts[~discrete])
    if skewed.any():
        far = np.abs(mad_margins(columns).standardise(columns)) > _FAR
        scores, probed = normal_scores(np.where(far, np.nan, columns)), _probed(skewed)
        near = np.nan_to_num(scores[probed])
        signal, error = _signal(near, near * ((np.abs(z) > _TAIL) & skewed[:, None])[probed])
        skewed &= given is not None or signal + 2 * error >= _REAL
        whole = normal_scores(columns)
        signal, error = _signal(near, np.where(far & skewed[:, None], whole, 0.0)[probed])
        z[skewed] = (whole if signal - error > _REAL else scores)[skewed]
    z[discrete] = normal_scores(columns[discrete])
    return Shape(z, skewed, discrete)


def normal_scores(columns: Floats) -> Floats:
    """With mean 0 and variance 1, also where there are ties."""
    scores = scipy.special.ndtri(rank_shares(columns))
    counts = np.maximum(np.count_nonzero(~np.isnan(scores), axis=1, keepdims=True), 1)
    scores -= np.nansum(scores, axis=1, keepdims=True) / counts
    return scores / np.sqrt(np.maximum(np.nansum(scores**2, axis=1, keepdims=True) / counts, 1e-12))


def _bulk_skewness(z: Floats) -> Floats:
    """Weighted so that cells beyond about 4 SDs do not count."""
    z = np.clip(np.nan_to_num(z, nan=40.0), -40, 40)
    weights = np.exp(-z * z / 4)
    weights /= weights.sum(axis=1, keepdims=True)
    z -= (weights * z).sum(axis=1, keepdims=True)
    weights *= z * z
    return (weights * z).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-12) ** 1.5


def _skewed(squares: Floats, counts: Floats) -> Bools:
    """All variables if they are skewed on average, and otherwise those that plainly are."""
    chance = _CHANCE_SKEW / counts
    error = math.sqrt(2 * float(np.mean(chance**2)) / len(chance))
    if np.mean(squares - chance) > _SKEWED_TABLE + 2 * error:
        return np.ones(len(squares), bool)
    return squares > _SKEWED_VARIABLE + 12 * chance


def _probed(skewed: Bools) -> np.ndarray:
    """Enough variables to judge the tails by, the skewed ones first."""
    return np.argsort(~skewed, kind="stable")[:_PROBED]


def _signal(scores: Floats, marked: Floats) -> tuple[float, float]:
    """How well the other variables predict the ``marked`` cells, and its standard error: 0 for corrupt
    cells, and 1 if as well as they predict the rest. Each half of the samples is predicted from the other."""
    # Halves by the samples' own values, so that their order in the table does not matter.
    order = np.argsort((scores**2).sum(axis=0), kind="stable")
    predicted = np.empty_like(scores)
    for mine, other in ((order[::2], order[1::2]), (order[1::2], order[::2])):
        predicted[:, mine] = predict_from_others(scores[:, mine], scores[:, other])
    rest = scores * (marked == 0)
    usual = float((rest * predicted).sum() / max((rest * rest).sum(), 1e-9) * (marked * marked).sum())
    if usual <= 0:
        return 0.0, math.inf
    by_sample = (marked * predicted).sum(axis=0)
    return float(by_sample.sum()) / usual, float(by_sample.std()) * math.sqrt(len(order)) / usual
