"""Resistant principal components: those of the table with its bad and missing cells replaced by the fit."""

import math
from dataclasses import dataclass

import numpy as np

from ..covariance.margins import MAD_TO_SD
from ..numerics.arrays import row_medians
from ..support.progress import report
from ..support.types import Floats

_ROUNDS = 8
_FAR = 3.0  # residual SDs, beyond which a cell is replaced


@dataclass(frozen=True)
class Factors:
    scores: Floats
    """Samples × factors."""
    effects: Floats
    """Factors × variables, in the data's units: what each has beyond the noise.

    Taking out all of a factor would leave a direction with no variance at all, which ties the variables
    together. So as much is left of it as there is in any other direction.
    """
    shares: Floats
    """Of the cleaned table's variance, each variable counting alike."""


def find_factors(values: Floats, number: int, known: Floats | None = None) -> Factors:
    """With ``known`` orthonormal scores, only their effects are estimated."""
    p = values.shape[1]
    centred = values - np.nan_to_num(row_medians(values.T))
    unit = spreads(centred)
    z = np.clip(centred / unit, -1e6, 1e6)
    cleaned, noise = np.where(np.abs(z) < _FAR, z, 0.0), np.ones(p)
    for done in range(_ROUNDS):
        report(done / _ROUNDS, "Finding hidden factors")
        mean = cleaned.mean(axis=0)
        # Variables are weighed by their own noise, as in factor analysis, or the noisiest would lead.
        scores = leading_scores((cleaned - mean) / noise, number) if known is None else known
        effects = scores.T @ (cleaned - mean)
        fit = mean + scores @ effects
        spread = spreads(z - fit)
        cleaned = np.where(np.abs(z - fit) < _FAR * spread, z, fit)
        noise = np.maximum(spread, 0.5 * np.median(spread))
    loadings = effects / np.maximum(np.linalg.norm(cleaned - cleaned.mean(axis=0), axis=0), 1e-9)
    strengths = (loadings**2).sum(axis=1)
    level = np.linalg.norm((cleaned - fit) / noise) / math.sqrt(max(p - len(effects), 1))
    excess = 1 - np.minimum(level / np.maximum(np.linalg.norm(effects / noise, axis=1), 1e-9), 1)
    return Factors(scores, excess[:, None] * effects * unit, strengths / p)


def spreads(residuals: Floats) -> Floats:
    """A resistant SD of each column, and never 0."""
    sizes = np.abs(residuals.T)
    spread, widest = MAD_TO_SD * row_medians(sizes), np.nan_to_num(np.fmax.reduce(sizes, axis=1))
    return np.where(spread > 1e-6 * widest, spread, np.where(widest > 0, widest, 1.0))


def leading_scores(table: Floats, number: int) -> Floats:
    """Orthonormal scores, from the smaller of the two Gram matrices."""
    wide = len(table) <= table.shape[1]
    vectors = np.linalg.eigh(table @ table.T if wide else table.T @ table)[1][:, : -number - 1 : -1]
    scores = vectors if wide else np.linalg.qr(table @ vectors)[0]
    return scores * np.sign(scores[np.abs(scores).argmax(axis=0), np.arange(scores.shape[1])])
