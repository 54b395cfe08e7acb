"""Which cells are suspect, and what they do to a pair of variables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..settings import Settings
from ..support.checks import as_pandas, data_matrix
from ..support.limits import require_fit_memory
from ..support.types import Bools, Floats
from .estimate import estimate_covariance, usable_variables
from .gamma_correlation import pair_weights
from .gamma_objective import BOUND
from .refined import refine


@dataclass(frozen=True, eq=False)
class Outliers:
    """A diagnosis of each cell. The arrays have the data's shape, with NaN where a cell is missing.

    Attributes
    ----------
    data : DataFrame
    probability : ndarray
        That the cell is bad, under the refined estimator's model.
    expected : ndarray
        What the rest of its sample suggests.
    deviation : ndarray
        Value minus expected value, in SDs of that variable's good cells about theirs.
    """

    data: pd.DataFrame
    probability: Floats
    expected: Floats
    deviation: Floats

    @property
    def flagged(self) -> Bools:
        """More likely bad than not."""
        return self.probability > 0.5

    def cells(self) -> pd.DataFrame:
        """The flagged cells, the furthest out first."""
        rows, columns = np.nonzero(self.flagged)
        order = np.argsort(-np.abs(self.deviation[rows, columns]), kind="stable")
        at = rows[order], columns[order]
        return pd.DataFrame(
            {
                "variable": self.data.columns[at[1]],
                "sample": self.data.index[at[0]],
                "value": self.data.to_numpy()[at],
                "expected": self.expected[at],
                "deviation": self.deviation[at],
                "direction": np.where(self.deviation[at] > 0, "high", "low"),
                "probability": self.probability[at],
            }
        )

    def variables(self) -> pd.DataFrame:
        return self._worst("variable", self.data.columns, 0)

    def samples(self) -> pd.DataFrame:
        return self._worst("sample", self.data.index, 1)

    def cleaned(self) -> pd.DataFrame:
        """The data with each flagged cell replaced by its expected value. Missing cells stay missing."""
        return self.data.mask(self.flagged, self.expected)

    def _worst(self, heading: str, names: pd.Index, axis: int) -> pd.DataFrame:
        flagged = self.flagged.sum(axis=axis)
        share = flagged / np.maximum(self.data.notna().to_numpy().sum(axis=axis), 1)
        largest = np.where(self.flagged, np.abs(self.deviation), 0).max(axis=axis)
        table = pd.DataFrame({heading: names, "flagged": flagged, "share": share, "largest_deviation": largest})
        return table.sort_values(["flagged", "largest_deviation"], ascending=False, ignore_index=True)


def find_outliers(X: ArrayLike, gamma: float = 0.3) -> Outliers:
    """Judge each cell against the rest of its sample.

    Cells of a variable that is constant, or mostly one value, cannot be judged and are not flagged.
    """
    Settings(gamma=gamma)
    values, names = data_matrix(X := as_pandas(X))
    require_fit_memory(*values.shape)
    usable = usable_variables(values.T)
    probability, expected, sd = np.zeros(values.shape), values.copy(), np.ones(len(names))
    if usable.any():
        found = refine(np.ascontiguousarray(values.T[usable]), float(gamma))
        probability[:, usable] = found.probability.T * ~found.moments.margins.tied
        expected[:, usable], sd[usable] = found.expected.T, found.residual_sd
    probability[np.isnan(values)] = np.nan
    data = pd.DataFrame(values, X.index if isinstance(X, pd.DataFrame) else None, names)
    with np.errstate(over="ignore"):
        return Outliers(data, probability, expected, (values - expected) / sd)


@dataclass(frozen=True)
class Ellipse:
    """A bivariate normal fit."""

    location: Floats
    scale: Floats
    correlation: float

    def outline(self) -> Floats:
        """Points, shape (2, m), round the region that holds 95%."""
        angles, half = np.linspace(0, 2 * np.pi, 121), np.arccos(np.clip(self.correlation, -1, 1)) / 2
        unit = np.sqrt(-2 * np.log(0.05)) * np.cos([angles + half, angles - half])
        return self.location[:, None] + self.scale[:, None] * unit


@dataclass(frozen=True, eq=False)
class Pair:
    """Two variables on the samples that they share."""

    data: pd.DataFrame
    weights: Floats
    ordinary: Ellipse
    robust: Ellipse


def examine_pair(data: pd.DataFrame, first: int, second: int, gamma: float) -> Pair:
    both = data.iloc[:, [first, second]]
    ordinary, robust = (
        Ellipse(found.location, found.scale, float(found.correlation[0, 1]))
        for found in (estimate_covariance(both, "pearson"), estimate_covariance(both, "gamma", gamma))
    )
    shared = both.dropna()
    with np.errstate(over="ignore"):
        z = np.clip((shared.to_numpy() - robust.location) / np.where(robust.scale > 0, robust.scale, 1), -1e6, 1e6)
    weights = pair_weights(z[:, 0], z[:, 1], min(max(robust.correlation, -BOUND), BOUND), gamma)
    return Pair(shared, weights, ordinary, robust)
