"""From an estimate to the positive semidefinite matrix that a graph is fitted to."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..settings import non_negative
from ..support.adjusted_data import Data
from ..support.checks import data_matrix, symmetric_matrix
from ..support.progress import announce, report
from ..support.types import Floats
from .estimate import CovarianceEstimate
from .margins import mad_margins


@dataclass(frozen=True)
class FittedMatrix:
    values: Floats
    moved: float
    """How far the projection moved it: ‖change‖ / ‖matrix‖ in the Frobenius norm."""
    inflation: float = 1.0
    """The largest factor by which it raised a variance."""


def nearest_psd(S: ArrayLike, floor: float = 0.0) -> Floats:
    """The matrix nearest to ``S``, in the Frobenius norm, with no eigenvalue below ``floor``.

    Parameters
    ----------
    S : array of shape (p, p)
        Symmetric.
    floor : float
        The smallest eigenvalue to allow.

    Returns
    -------
    ndarray of shape (p, p)

    Examples
    --------
    >>> import robgraph_core as rg
    >>> rg.nearest_psd([[1.0, 2.0], [2.0, 1.0]]).round(2).tolist()
    [[1.5, 1.5], [1.5, 1.5]]
    """
    matrix = symmetric_matrix(S)
    correction = _correction(matrix, non_negative(floor, "The projection floor"))
    return matrix.copy() if correction is None else np.add(correction, matrix, out=correction)


def fitted_units(estimate: CovarianceEstimate, X: Data, scale: str) -> Floats:
    """What each variable is divided by on that scale."""
    usable, units = estimate.usable, np.ones(len(estimate.usable))
    if scale == "correlation":
        units[usable] = estimate.scale[usable]
    elif scale == "mad" and usable.any():
        units[usable] = mad_margins(np.ascontiguousarray(data_matrix(X)[0].T[usable])).scale
    return units


def scaled_matrix(estimate: CovarianceEstimate, X: Data, scale: str) -> Floats:
    """The estimate on the chosen scale. Unusable variables get a diagonal entry, and nothing else."""
    if scale == "correlation" or not estimate.usable.any():
        return estimate.correlation
    usable, sd = estimate.usable, estimate.scale / fitted_units(estimate, X, scale)
    if not 1e-150 < sd[usable].min() <= sd.max() < 1e150:
        raise InputError(
            "The variances are too large or too small for the computer's numbers. "
            "Fit on the correlation scale, or change the units."
        )
    sd[~usable] = np.median(sd[usable])
    return estimate.correlation * np.outer(sd, sd)


def fitted_matrix(estimate: CovarianceEstimate, X: Data, scale: str, floor: float) -> FittedMatrix:
    matrix, usable = scaled_matrix(estimate, X, scale), estimate.usable
    block = matrix if usable.all() else matrix[np.ix_(usable, usable)]
    correction = _correction(block, floor) if usable.any() else None
    if correction is None:
        return FittedMatrix(matrix, 0.0)
    unit = max(np.abs(block).max(), np.abs(correction).max())
    moved = float(np.linalg.norm(correction / unit) / np.linalg.norm(block / unit))
    inflation = 1 + float((correction.diagonal() / block.diagonal()).max())
    correction += block
    if usable.all():
        return FittedMatrix(correction, moved, inflation)
    matrix = matrix.copy()
    matrix[np.ix_(usable, usable)] = correction
    return FittedMatrix(matrix, moved, inflation)


def _correction(matrix: Floats, floor: float) -> Floats | None:
    """What lifts the eigenvalues to ``floor``; None if none is lower."""
    (announce if len(matrix) > 1000 else partial(report, 0.0))("Making the matrix positive semidefinite")
    # NumPy's routine releases the GIL, so other visitors are served meanwhile.
    eigenvalues, vectors = np.linalg.eigh(matrix)
    low = int(np.searchsorted(eigenvalues, floor))
    if low == 0:
        return None
    lifted = vectors[:, :low] * np.sqrt(floor - eigenvalues[:low])
    del vectors
    return lifted @ lifted.T
