"""Each variable on its own as normal scores, without its far cells: what plain correlations are taken of.

Nothing here looks at a second variable's cells, so unrelated variables stay unrelated. Arrays have shape (p, n).
"""

import numpy as np

from ...covariance.estimate import usable_variables
from ...numerics.arrays import rowwise
from ...registry import METHODS
from ...support.cache import Remember, forget, within
from ...support.threads import by_rows
from ...support.types import Floats
from .shape import normal_scores, plain_shape, remembered_shape

_FAR, _USUAL_GAMMA = 3.5, 0.3  # SDs, at that γ
_GAMMA_POWER = 0.2  # A larger γ leaves out nearer cells: from 4.4 SDs at 0.1, and from 2.8 at 1.
_ENOUGH = 30  # With fewer samples a spread is too unsure to go by, and the few of one condition would seem far out.
_FEW = (20, 40)  # samples, between which values give way to their ranks
_LEASH = 0.5  # SDs. Without it, one far cell among a few would decide every correlation.


def resistant_scores(
    columns: Floats, method: str = "refined", gamma: float = _USUAL_GAMMA, remember: Remember = forget
) -> Floats:
    """NaN where a cell is missing or far out, and throughout a variable that is constant or nearly empty."""
    entry, usable = METHODS[method], usable_variables(columns)
    scores, values = np.full(columns.shape, np.nan, np.float32), columns[usable]
    if not usable.any():
        return scores
    if not entry.robust or entry.ranks:
        scores[usable] = normal_scores(values) if entry.ranks else plain_shape(values).z
        return scores
    shape = remembered_shape(values, gamma, within(remember, np.flatnonzero(usable).tobytes()))
    counts = np.count_nonzero(~np.isnan(values), axis=1)
    far = _FAR * (_USUAL_GAMMA / gamma) ** _GAMMA_POWER * np.maximum(_ENOUGH / counts, 1) ** 2
    values = np.where((np.abs(shape.z) > far[:, None]) & ~shape.discrete[:, None], np.nan, values)
    found, few = normal_scores(values), np.interp(counts, _FEW, (1, 0))[:, None]
    if few.any():
        found = _standardised(found + few * (_drawn_in(values, found) - found))
    scores[usable] = found
    return scores


def _drawn_in(values: Floats, scores: Floats) -> Floats:
    """The values, standardised, but none further than `_LEASH` from its normal score. The ranks of a few samples lose
    how far apart two conditions lie, and half of the findings with it."""
    z = _standardised(values / np.maximum(np.fmax.reduce(np.abs(values), axis=1, keepdims=True), 1e-300))
    return _standardised(scores + np.clip(z - scores, -_LEASH, _LEASH))


def _standardised(values: Floats) -> Floats:
    counts = np.maximum(np.count_nonzero(~np.isnan(values), axis=1, keepdims=True), 1)
    centred = values - np.nansum(values, axis=1, keepdims=True) / counts
    return centred / np.sqrt(np.maximum(np.nansum(centred**2, axis=1, keepdims=True) / counts, 1e-30))


def shuffled(scores: Floats, rng: np.random.Generator) -> Floats:
    """Each variable's values in a random order, with its gaps where they were."""
    gaps = np.isnan(scores)
    if not gaps.any():
        return rng.permuted(np.sort(scores, axis=1), axis=1)
    keys, result = rng.random(scores.shape), np.empty_like(scores)

    def work(some: slice) -> None:
        places = np.argsort(keys[some] + gaps[some], axis=1)
        np.put_along_axis(result[some], places, np.sort(scores[some], axis=1), axis=1)

    by_rows(work, len(scores), scores.size)
    return result


@rowwise
def unit_rows(scores: Floats) -> Floats:
    """With 0 in the gaps. Their products are correlations, a little shrunk by those gaps."""
    filled = np.nan_to_num(scores)
    return filled / np.maximum(np.linalg.norm(filled, axis=1, keepdims=True), np.float32(1e-6))
