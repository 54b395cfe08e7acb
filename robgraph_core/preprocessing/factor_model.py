"""How well a sparse network and a few hidden factors, together, account for a covariance matrix.

The network is a rough one that is quick to fit: the variables are put in an order, and each is regressed on a few
of those before it. That has an exact likelihood, so models with more and fewer factors can be compared.
"""

import math
from typing import NamedTuple

import numpy as np

from ..support.types import Floats, Ints

_CANDIDATES, _MOST_PARENTS = 20, 7
_ENTRY = 2.0  # The χ² at which a parent is taken, in units of log p: about the largest that chance gives.
_EDGE_COST = 1.5  # in the same units. A factor is known by the many edges that it makes needless.
# Two parents of one child need not be correlated, so candidates are ranked by rough partial correlations too.
_RIDGE, _PARTIAL_WEIGHT = 0.02, 5.0
_ROUNDS = 3
_LEAST_VARIANCE = 1e-4  # so that copies of a variable do not make the likelihood infinite


class FactorModel(NamedTuple):
    loadings: Floats
    """Variables × factors. The first stands out most from the network."""
    direct: Floats
    """What is left of the loadings given each variable's parents, in its residual SDs."""
    weights: Floats
    """The data times these are the factors' scores, by generalised least squares."""
    deviance: float
    """−2 log likelihood, with a cost for each edge, and none for the factors."""


def fit_factor_model(covariance: Floats, loadings: Floats, free: int) -> FactorModel:
    """Network and factors take turns, from these ``loadings``. Variances are at most about 1."""
    for _ in range(_ROUNDS if loadings.size else 1):
        whitening, variances, edges = _network(covariance - loadings @ loadings.T, free)
        whitened, axes = whitening @ covariance @ whitening.T, whitening @ loadings
        for _ in range(2):
            axes = np.linalg.qr(whitened @ axes)[0]
        strengths, turn = np.linalg.eigh(axes.T @ whitened @ axes)
        strengths, axes = np.maximum(strengths[::-1], 1 + 1e-9), axes @ turn[:, ::-1]
        direct = axes * np.sqrt(strengths - 1)
        weights = whitening.T @ direct / strengths
        loadings = covariance @ weights
    misfit = np.log(variances).sum() + np.trace(whitened) - (strengths - 1 - np.log(strengths)).sum()
    deviance = free * misfit + _EDGE_COST * math.log(len(covariance)) * edges
    return FactorModel(loadings, direct, weights, float(deviance))


def _network(covariance: Floats, free: int) -> tuple[Floats, Floats, int]:
    """Forward selection for all variables at once. It gives the matrix that turns them into their standardised
    residuals, the residual variances, and the number of edges."""
    p = len(covariance)
    own, sd = np.arange(p), np.sqrt(np.maximum(covariance.diagonal(), _LEAST_VARIANCE))
    correlations = covariance / np.outer(sd, sd)
    precision = np.linalg.inv(correlations + (_RIDGE + p / free) * np.eye(p))
    partial = precision**2 / np.outer(precision.diagonal(), precision.diagonal())
    places = _places(correlations**2)
    earlier = places < places[:, None]
    promise = np.where(earlier, correlations**2 + _PARTIAL_WEIGHT * partial, -1)
    size = min(_CANDIDATES, p - 1)
    lists = np.column_stack([own, np.argpartition(-promise, size - 1, axis=1)[:, :size]])
    allowed, least = earlier[own[:, None], lists], -math.expm1(-_ENTRY * math.log(p) / free)
    # Gram-Schmidt: each parent's new direction, as covariances with the list and as weights on it.
    steps, recipes = np.zeros((2, _MOST_PARENTS, *lists.shape))
    shared, left, edges = covariance[own[:, None], lists], sd[lists] ** 2, 0
    for done in range(_MOST_PARENTS):
        explained = allowed * shared**2 / (left * left[:, :1])
        best = explained.argmax(axis=1)
        if not (taken := explained[own, best] > least).any():
            break
        overlaps, scale = steps[:done, own, best, None], (taken / np.sqrt(left[own, best]))[:, None]
        steps[done] = scale * (covariance[lists[own, best, None], lists] - (overlaps * steps[:done]).sum(axis=0))
        recipes[done] = scale * (np.eye(size + 1)[best] - (overlaps * recipes[:done]).sum(axis=0))
        shared -= steps[done] * steps[done, :, :1]
        left = np.maximum(left - steps[done] ** 2, _LEAST_VARIANCE)
        edges += int(taken.sum())
    whitening = np.eye(p)
    np.add.at(whitening, (own[:, None], lists), -(steps[:, :, :1] * recipes).sum(axis=0))
    return whitening / np.sqrt(left[:, :1]), left[:, 0], edges


def _places(squares: Floats) -> Ints:
    """Each variable's place in the order. The next is always the one most tied to those that have a place."""
    p = len(squares)
    places, ties, latest = np.full(p, p), np.zeros(p), squares.sum(axis=0).argmax()
    for place in range(p):
        places[latest] = place
        ties = np.where(places < p, -1, ties + squares[latest])
        latest = ties.argmax()
    return places
