"""How the degrees of freedom that preparation used reach the tests."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import pandas as pd
from numpy.typing import ArrayLike

from .types import Floats

# Keys in a DataFrame's ``attrs``. They are only for programs that pass ``table.data`` where a `Table` would do.
TOTAL = "degrees_of_freedom_spent"
SAMPLES = "degrees_of_freedom_samples"
SHARES = "degrees_of_freedom_shares"


class Prepared(Protocol):
    """A `Table`, as the stages before it know it."""

    @property
    def data(self) -> Any: ...

    @property
    def degrees_of_freedom_used(self) -> int: ...


Data = ArrayLike | Prepared


@dataclass(frozen=True, eq=False)
class AdjustedData:
    """Stands in for a `Table` where only the values and the degrees of freedom matter."""

    data: pd.DataFrame | Floats
    degrees_of_freedom_used: int


class Unadjusted(NamedTuple):
    values: Floats
    """Samples × variables, as they were before covariates were taken out."""
    directions: Floats
    """Samples × those covariates."""


def unadjusted(X: Any) -> Unadjusted | None:
    """Of a `Table` whose values were changed by adjustment alone. Ratings need it, since adjusting erases levels."""
    return getattr(X, "before_adjustment", None) if is_prepared(X) else None


def is_prepared(X: object) -> bool:
    return not isinstance(X, pd.DataFrame | pd.Series) and hasattr(X, "degrees_of_freedom_used")


def degrees_of_freedom_used(X: Any) -> int:
    """Beyond the mean's. A bare array has used none."""
    if is_prepared(X):
        return int(X.degrees_of_freedom_used)
    return _from_attrs(X) if isinstance(X, pd.DataFrame) else 0


def as_attrs(total: int, samples: pd.Index, shares: Floats) -> dict[str, Any]:
    """``shares`` add up to ``total`` and the mean's one. They are kept as one string, since pandas makes a deep copy
    of ``attrs`` at every step, and Parquet needs JSON."""
    by_name = dict(zip(map(str, samples), shares.round(6).tolist(), strict=True))
    return {TOTAL: total, SAMPLES: len(samples), SHARES: json.dumps(by_name if len(by_name) == len(samples) else {})}


def _from_attrs(frame: pd.DataFrame) -> int:
    """Rows that were selected since the preparation bear only their own shares."""
    total, samples = int(frame.attrs.get(TOTAL, 0)), frame.attrs.get(SAMPLES, len(frame))
    if not total or samples == len(frame):
        return total
    shares, names = json.loads(frame.attrs.get(SHARES, "{}")), [str(name) for name in frame.index]
    if all(name in shares for name in names):
        return max(round(sum(shares[name] for name in names)) - 1, 0)
    return round(total * len(frame) / samples)
