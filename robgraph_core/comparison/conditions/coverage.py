"""Which variables and pairs have enough samples in every condition to be compared."""

from dataclasses import dataclass

import numpy as np

from ...covariance.estimate import usable_variables
from ...support.types import Bools, Floats, Ints

FEWEST_SHARED = 10  # samples in each condition. With fewer, a partial correlation is often near ±1 by chance.


@dataclass(frozen=True, eq=False)
class Coverage:
    variables: Bools
    places: Ints
    """Each variable's row in ``thin``. Those without gaps share the last."""
    thin: Bools
    """The pairs of those variables that share too few samples in some condition."""

    @classmethod
    def of(cls, parts: list[Floats], allowed: Bools) -> "Coverage":
        """Each condition's part is variables × its samples."""
        seen = [~np.isnan(part) for part in parts]
        variables = allowed & np.all([one.sum(axis=1) >= FEWEST_SHARED for one in seen], axis=0)
        variables &= np.all([usable_variables(part) for part in parts], axis=0)
        gappy = np.flatnonzero(variables & ~np.all([one.all(axis=1) for one in seen], axis=0))
        places, thin = np.full(len(variables), -1), np.zeros((len(gappy) + 1,) * 2, bool)
        places[gappy] = np.arange(len(gappy))
        for one in seen:
            marks = one[gappy].astype(np.float32)
            thin[:-1, :-1] |= marks @ marks.T < FEWEST_SHARED
        return cls(variables, places, thin)

    @property
    def pairs(self) -> int:
        kept = int(self.variables.sum())
        return kept * (kept - 1) // 2 - int(self.thin.sum()) // 2

    def has(self, first: Ints, second: Ints) -> Bools:
        return self.variables[first] & self.variables[second] & ~self.thin[self.places[first], self.places[second]]
