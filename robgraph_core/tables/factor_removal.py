"""Take hidden factors out of a table, and leave its network.

A principal component also picks up some of each tight module. Subtracting it plants that in every other
variable, and a third of the edges are then false. So the scores are worked out again by generalised least
squares, from what each variable's neighbours do not explain.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from ..errors import InputError
from ..inference.correlations import of_matrix, of_table
from ..inference.neighbourhoods import beyond_doubt, find_neighbourhoods, regressions
from ..support import limits
from ..support.arrays import row_medians
from ..support.progress import step
from ..support.types import Floats
from .factors import Factors, find_factors, spreads

_MOST_AUTOMATIC = 10
_FEWEST_LEFT = 4
_MOST_ROUNDS = 12
_SETTLED = 0.005  # SDs that a typical cell moved in a round
_FAR = 3.5  # SDs. A cell this far from both its variable's centre and its neighbours' prediction is replaced.
_SWEEPS, _DAMPING = 4, 0.7
_LEAST_NOISE = 0.05  # of a variable's variance, or a pair of near copies would decide the scores


class _Estimate(NamedTuple):
    scores: Floats
    part: Floats
    """What the factors add to each cell."""
    predicted: Floats
    """What its neighbours add."""
    change: float


def without_factors(values: Floats, wanted: int | str) -> tuple[Floats, Factors | None]:
    """``wanted`` is a number or "auto". The factors are subtracted from the raw table, so its bad cells stay."""
    most = min(len(values) - _FEWEST_LEFT, values.shape[1] - 2)
    if isinstance(wanted, str):
        side = min(values.shape)
        wanted = find_factors(values, min(_MOST_AUTOMATIC, side // 4)).standing_out if side >= 8 else 0
    elif wanted > most:
        raise InputError(
            f"With {len(values):,} samples of {values.shape[1]:,} variables, at most {max(most, 0)} hidden "
            f"factors can be removed, and not {wanted:,}. Ask for fewer."
        )
    if not wanted:
        return values, None
    found = find_factors(values, wanted)
    return values - _beside_the_network(values, found), found


def _beside_the_network(values: Floats, found: Factors) -> Floats:
    """The factors' part of each cell. The first stage trusts only mutual neighbours, since the links that a
    poor estimate plants would otherwise confirm it."""
    estimate = _Estimate(found.scores, found.scores @ found.effects, np.zeros(values.shape), math.inf)
    for stage, mutual in enumerate((True, False)):
        for done in range(_MOST_ROUNDS):
            with step(stage * _MOST_ROUNDS + done, 2 * _MOST_ROUNDS, "Telling the factors from the network"):
                estimate = _improved(values, estimate, mutual)
            if estimate.change < _SETTLED:
                break
    return estimate.part


def _improved(values: Floats, last: _Estimate, mutual: bool) -> _Estimate:
    rest = values - last.part
    rest -= np.nan_to_num(row_medians(rest.T))
    surprise = rest - last.predicted
    good = (np.abs(rest) < _FAR * spreads(rest)) | (np.abs(surprise) < _FAR * spreads(surprise))
    rest = np.where(good, rest, last.predicted)
    sd = np.where(np.ptp(rest, axis=0) > 0, rest.std(axis=0), 1.0)
    z = (rest - rest.mean(axis=0)) / sd
    links, noise = _network(z, len(z) - last.scores.shape[1], mutual)
    for _ in range(_SWEEPS):
        z += _DAMPING * ~good * (z @ links.T - z)
    before = last.part / sd
    scores, part = _weighed_factors(z + before - (z + before).mean(axis=0), last.scores, links, noise)
    return _Estimate(scores, part * sd, z @ links.T * sd, float(np.median((part - before).std(axis=0))))


def _network(z: Floats, free: int, mutual: bool) -> tuple[scipy.sparse.csr_array, Floats]:
    """Each variable's coefficients on its sure neighbours, and the variance that they leave."""
    n, p = z.shape
    table = z.T / math.sqrt(n)
    r = of_table(table, scipy.sparse.csr_array((p, p))) if p > limits.WIDE else of_matrix(table @ table.T)
    np.fill_diagonal(r.matrix, 1.0)
    chosen = find_neighbourhoods(r, free, np.ones(p), beyond_doubt(p))[0].chosen()
    pattern = scipy.sparse.csr_array(chosen.multiply(chosen.T) if mutual else chosen + chosen.T)
    links, noise = regressions(r, pattern.sorted_indices())
    return links, np.maximum(noise, _LEAST_NOISE)


def _weighed_factors(
    cleaned: Floats, scores: Floats, links: scipy.sparse.csr_array, noise: Floats
) -> tuple[Floats, Floats]:
    """New orthonormal scores, and what to subtract: as in `Factors.effects`, all but the level of the noise."""

    def by_precision(effects: Floats) -> Floats:
        return (effects - links @ effects) / noise[:, None]

    for _ in range(2):
        scores = np.linalg.qr(cleaned @ by_precision(cleaned.T @ scores))[0]
    effects = cleaned.T @ scores
    signal = effects.T @ by_precision(effects) / len(cleaned)
    strengths, axes = np.linalg.eigh((signal + signal.T) / 2)
    return scores, (scores @ axes * (1 - np.maximum(strengths, 1) ** -0.5)) @ (effects @ axes).T
