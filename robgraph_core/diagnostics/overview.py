"""The samples seen as a whole, before and after what was taken out of them."""

from dataclasses import dataclass

import pandas as pd

from ..data.table import Table
from ..preprocessing.components import find_factors
from ..support.types import Floats
from .confounding import explained_shares

_MOST_VARIABLES = 2000
_COMPONENTS = 4


@dataclass(frozen=True)
class Overview:
    scores: Floats
    """Samples × leading resistant components."""
    shares: Floats
    explained: pd.Series
    """The share of the variance that each column about the samples explains."""


def overview(table: Table) -> Overview:
    values = table.data.to_numpy(float)[:, :: len(table.names) // _MOST_VARIABLES + 1]
    found = find_factors(values, min(_COMPONENTS, max(min(values.shape) // 3, 2), *values.shape))
    return Overview(found.scores, found.shares, explained_shares(table).share)
