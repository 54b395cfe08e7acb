"""Samples that fall into separate clusters, as batches that nobody labelled do.

A network's own modules make strong components too, but the samples spread along those in one bell. So clusters are
told by their gaps: a mixture of normals with one covariance must fit the leading components far better than one normal.
"""

import numpy as np
import scipy

from ..covariance.margins import mads
from ..support.types import Floats, Ints
from .components import leading_scores
from .resemblance import tamed

CLUSTERS = "clusters"
"""What can be adjusted for, without a sheet."""
_MOST_CLUSTERS, _MOST_COMPONENTS, _MOST_VARIABLES, _MOST_SAMPLES = 16, 20, 600, 1500
_FEWEST_VARIABLES, _FEWEST_SAMPLES, _SMALLEST = 12, 20, 4
_LEAST_GAIN = 2.7  # in log-likelihood, for each parameter. One cluster gains up to 2.2, or 2.4 with heavy tails.
_AS_GOOD = 0.85  # Each further true cluster gains about as much as the first. A long cluster that is cut up gains less.
_APART = 4.0  # SDs between any two centres
_ROUNDS = 15


def find_clusters(values: Floats) -> Ints:
    """Each sample's cluster, from 0 for the largest. It is all 0 if there is but one."""
    n, p = values.shape
    if n < _FEWEST_SAMPLES or p < _FEWEST_VARIABLES:
        return np.zeros(n, int)
    spread = np.nan_to_num(mads(np.sort(np.ascontiguousarray(values.T), axis=1))) if p > _MOST_VARIABLES else np.ones(p)
    scores = tamed(values[:, np.argsort(-spread, kind="stable")[:_MOST_VARIABLES]].T).T
    scores -= scores.mean(axis=0)
    components = leading_scores(scores, min(_MOST_COMPONENTS, n // 10, p // 3))
    components = components * np.linalg.norm(components.T @ scores, axis=1)
    # In an order of their own, so that the order of the rows plays no part.
    some = components[np.argsort(components[:, 0], kind="stable")[:: n // _MOST_SAMPLES + 1]]
    fits = [_mixture(some, start) for start in _starts(some)] if components.std(axis=0).min() > 1e-6 else []
    if (best := max((fit[0] for fit in fits), default=0)) < _LEAST_GAIN:
        return np.zeros(n, int)
    _, weights, offsets = max((fit for fit in fits if fit[0] >= _AS_GOOD * best), key=lambda fit: (len(fit[2]), fit[0]))
    found = (components @ weights + offsets).argmax(axis=1)
    return np.argsort(np.argsort(-np.bincount(found), kind="stable"))[found]


def _starts(components: Floats) -> list[Ints]:
    """Ward's clusters of the components as they are, and whitened, which shows clusters beside stronger modules."""
    numbers = range(2, min(_MOST_CLUSTERS, len(components) // (2 * _SMALLEST)) + 1)
    trees = [scipy.cluster.hierarchy.ward(x) for x in (components, components / components.std(axis=0))]
    return [scipy.cluster.hierarchy.fcluster(tree, k, "maxclust") - 1 for tree in trees for k in numbers]


def _mixture(x: Floats, start: Ints) -> tuple[float, Floats, Floats]:
    """By EM: the gain over one normal for each parameter, or 0 if the clusters are not apart; and their linear
    discriminants."""
    (n, m), total = x.shape, x.T @ x / len(x)
    shares = np.eye(start.max() + 1)[start]
    for _ in range(_ROUNDS):
        sizes = shares.sum(axis=0) + 1e-9
        centres = shares.T @ x / sizes[:, None]
        within = total - (centres.T * sizes) @ centres / n + 1e-6 * np.diag(total.diagonal())
        weights = np.linalg.solve(within, centres.T)
        offsets = np.log(sizes / n) - (centres.T * weights).sum(axis=0) / 2
        scores = x @ weights + offsets
        shares = np.exp(scores - (top := scores.max(axis=1, keepdims=True)))
        shares /= (sums := shares.sum(axis=1, keepdims=True))
    ratio = np.linalg.solve(within, total)
    gain = (top + np.log(sums)).sum() + n / 2 * (np.linalg.slogdet(ratio)[1] + m - ratio.trace())
    products = centres @ weights
    squares = products.diagonal()[:, None] + products.diagonal() - 2 * products
    apart = squares[np.triu_indices(len(sizes), 1)].min(initial=np.inf) > _APART**2 and sizes.min() > _SMALLEST - 0.5
    return apart * gain / (max(len(sizes) - 1, 1) * (m + 1)), weights, offsets
