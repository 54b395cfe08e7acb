"""Node-wise regression: for each j, minimise ½ βᵀSβ − S[j]·β + λ‖β‖₁ with β[j] = 0."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, PenaltyTooSmallError
from ..numerics.compile import fast_kernel
from ..numerics.lasso import solve_lasso
from ..settings import Settings, non_negative
from ..support.checks import symmetric_matrix
from ..support.threads import run_tiles
from ..support.types import Floats
from .graph import CERTIFIED, Graph, ranked_entry

_TOLERANCE = 1e-9


def nodewise_lasso(S: ArrayLike, alpha: float) -> Floats:
    """The lasso regression of each variable on all the others, from their covariance.

    Parameters
    ----------
    S : array of shape (p, p)
        Positive semidefinite.
    alpha : float
        The penalty λ, in the units of ``S``.

    Returns
    -------
    ndarray of shape (p, p)
        Column j holds the coefficients for node j. The diagonal is 0.

    Examples
    --------
    >>> import robgraph_core as rg
    >>> S = [[1.0, 0.5, 0.25], [0.5, 1.0, 0.5], [0.25, 0.5, 1.0]]  # a chain of three
    >>> abs(rg.nodewise_lasso(S, 0.2)[:, 0]).round(2).tolist()
    [0.0, 0.3, 0.0]
    """
    matrix, alpha = symmetric_matrix(S), non_negative(alpha, "λ (alpha)")
    eigenvalues = np.linalg.eigvalsh(matrix)
    if eigenvalues[0] < -1e-7 * np.abs(eigenvalues).max():
        raise InputError("The matrix is not positive semidefinite. Project it with nearest_psd first.")
    return Nodewise(matrix, Settings()).regress(alpha)[0].T.copy()


class Nodewise:
    def __init__(self, matrix: Floats, settings: Settings) -> None:
        self._matrix, self._rule = matrix, settings.rule
        self.alpha_max = ranked_entry(matrix, 0)
        self._last: Floats | None = None

    def guess(self, n_edges: int) -> float:
        return ranked_entry(self._matrix, n_edges)

    def regress(self, alpha: float) -> tuple[Floats, Floats, float]:
        """Coefficients, one node a row; residual variances; and the KKT residual."""
        matrix, p = self._matrix, len(self._matrix)
        betas = np.zeros((p, p)) if self._last is None else self._last.copy()
        unit = float(matrix.diagonal().mean()) or 1.0
        inverse_sd = 1 / np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), unit))
        variances, residuals = np.empty(p), np.empty(p)

        def work(start: int, stop: int) -> None:
            _regress_rows(matrix, alpha, inverse_sd, start, stop, betas, variances, residuals)

        run_tiles(work, p, 128, "Fitting the regressions")
        if not (residual := float(residuals.max() / unit)) <= CERTIFIED:
            raise PenaltyTooSmallError(
                f"The regressions cannot be solved accurately at λ = {alpha:.3g}: the matrix is too close to "
                "singular. Raise λ, ask for fewer edges, or raise the projection floor δ."
            )
        self._last = betas
        return betas, np.maximum(variances, 1e-12 / inverse_sd**2), residual

    def solve(self, alpha: float) -> Graph:
        """Each regression gives a column of a precision matrix, and the two halves are averaged."""
        betas, variances, residual = self.regress(alpha)
        chosen = betas != 0
        first, second = np.nonzero(np.triu(chosen & chosen.T if self._rule == "and" else chosen | chosen.T))
        entries = -(betas[first, second] / variances[first] + betas[second, first] / variances[second]) / 2
        return Graph(alpha, 1 / variances, first, second, entries, residual)


@fast_kernel
def _regress_rows(
    s: Floats,
    alpha: float,
    inverse_sd: Floats,
    start: int,
    stop: int,
    betas: Floats,
    variances: Floats,
    residuals: Floats,
) -> None:
    fitted = np.empty(len(s))
    for j in range(start, stop):
        solve_lasso(s, s[j], j, alpha, inverse_sd, _TOLERANCE / inverse_sd[j], j, betas[j], fitted)
        variances[j], worst = s[j, j] - fitted[j], 0.0
        for i in range(len(s)):
            gap = s[j, i] - fitted[i]
            excess = abs(gap) - alpha if betas[j, i] == 0 else abs(gap - alpha * np.sign(betas[j, i]))
            if i != j and not excess <= worst:
                worst = excess
        residuals[j] = worst
