"""How well a graph predicts data that it was not fitted to, without bad cells having a say."""

import numpy as np

from ..covariance.estimate import estimate_covariance
from ..covariance.projection import nearest_psd
from ..graphs.graph import Graph
from ..support.adjusted_data import Data
from ..support.types import Floats

_GAMMA = 0.3  # The same for every model, or each would be marked against a different answer.
_LEAST_LEFT = 1e-3


def prediction_score(graph: Graph, units: Floats, X: Data) -> float:
    """The mean over variables of −½ log(the share of its variance that its regression on its neighbours leaves).

    That is the gain in conditional log-likelihood over an empty graph, and needs no positive definite
    precision. ``units`` are the variables' SDs on the scale that the graph was fitted to.
    """
    correlation = nearest_psd(estimate_covariance(X, "gamma", _GAMMA).correlation)
    residuals = graph.precision() * units
    own = residuals.diagonal().copy()
    residuals /= np.where(own > 0, own, 1.0)[:, None]
    np.fill_diagonal(residuals, 1.0)
    left = ((residuals @ correlation) * residuals).sum(axis=1) / correlation.diagonal()
    return float(-np.log(np.maximum(left, _LEAST_LEFT)).mean() / 2)
