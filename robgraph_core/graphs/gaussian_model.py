"""A graph's covariance and precision matrices in the data's units: positive definite, and each other's inverse."""

from typing import NamedTuple

import numpy as np

from ..covariance.estimate import CovarianceEstimate
from ..covariance.projection import nearest_psd
from ..errors import InputError
from ..support.limits import require_memory
from ..support.progress import report
from ..support.types import Bools, Floats
from .graph import Graph

_MOST_INFLATED = 2.0  # A matrix that implies so many times a variable's variance is all but singular.
_SHRINKAGE = 0.02  # towards no correlation. It lets a fit exist on any edges, with fewer samples than variables too.
_TOLERANCE, _MOST_SWEEPS = 1e-8, 2000
_MATRICES = 6  # of p × p, at the peak


class GaussianModel(NamedTuple):
    covariance: Floats
    precision: Floats


def gaussian_model(graph: Graph, estimate: CovarianceEstimate, units: Floats, by_likelihood: bool) -> GaussianModel:
    """The graph was fitted to the variables over their ``units``. Its own matrix serves if it is an estimate
    ``by_likelihood``, as the graphical lasso's is, or is positive definite by a margin. Otherwise one is fitted on its
    edges. A variable that does not vary gets a variance of 1, and no edge."""
    precision, p = graph.precision(), len(graph.diagonal)
    require_memory(8 * _MATRICES * p**2, f"The covariance matrix of {p:,} variables", "Use the list of edges.")
    sd, covariance = np.where(estimate.usable, estimate.scale, 1.0), _inverse(precision)
    if not 1e-140 < sd.min() <= sd.max() < 1e140:
        raise InputError("The variances are too large or too small for the computer's numbers. Change the units.")
    units = np.where(estimate.usable, units, np.sqrt(np.abs(graph.diagonal)))
    if covariance is None or not (by_likelihood or (covariance.diagonal() * (units / sd) ** 2 < _MOST_INFLATED).all()):
        units, precision = sd, _fitted_on_edges(estimate.correlation, precision != 0)
        covariance = _inverse(precision)
        assert covariance is not None
    return GaussianModel(covariance * np.outer(units, units), precision / np.outer(units, units))


def _inverse(matrix: Floats) -> Floats | None:
    """None unless it is positive definite."""
    try:
        root = np.linalg.inv(np.linalg.cholesky(matrix))
    except np.linalg.LinAlgError:
        return None
    return root.T @ root


def _fitted_on_edges(correlation: Floats, linked: Bools) -> Floats:
    projected, identity = nearest_psd(correlation), np.eye(len(linked), dtype=bool)
    roots = np.sqrt(projected.diagonal())
    observed = (1 - _SHRINKAGE) * projected / np.outer(roots, roots) + _SHRINKAGE * identity
    dense = np.linalg.inv(likeliest_covariance(observed, linked & ~identity, _TOLERANCE))
    dense = (dense + dense.T) / 2
    sparse = np.where(linked | identity, dense, 0)
    return dense if _inverse(sparse) is None else sparse


def likeliest_covariance(observed: Floats, linked: Bools, tolerance: float) -> Floats:
    """Of the Gaussian model with those edges, by algorithm 17.1 of Hastie, Tibshirani and Friedman (2009)."""
    fitted, neighbours = observed.copy(), [np.flatnonzero(row) for row in linked]
    for sweep in range(_MOST_SWEEPS):
        report(sweep / _MOST_SWEEPS, "Fitting a precision matrix on the edges")
        before = fitted.copy()
        for j, others in enumerate(neighbours):
            rows = fitted[others]
            row = np.linalg.solve(rows[:, others], observed[others, j]) @ rows
            row[j] = observed[j, j]
            fitted[j] = fitted[:, j] = row
        if np.abs(fitted - before).max() <= tolerance:
            break
    return fitted
