"""Replace cells by outliers."""

from dataclasses import dataclass

import numpy as np

from ..support.types import Bools, Floats


@dataclass(frozen=True)
class Contamination:
    level: float
    """The chance that a cell, or a row, is bad."""
    symmetric: bool = False
    size: float = 10.0
    """Bad cells are N(size, 1) or, if symmetric, N(±size, 1), in SDs from the centre."""
    whole_rows: bool = False

    def apply(
        self, clean: Floats, rng: np.random.Generator, location: Floats | float = 0.0, scale: Floats | float = 1.0
    ) -> tuple[Floats, Bools]:
        """The corrupted data, and which cells are bad. Missing cells stay missing.

        The draws do not depend on the settings, so with the same generator a higher level only adds
        bad cells to those of a lower one.
        """
        lots, noise, flips = (rng.random(clean.shape), rng.standard_normal(clean.shape), rng.random(clean.shape) < 0.5)
        bad = ((lots[:, :1] if self.whole_rows else lots) < self.level) & ~np.isnan(clean)
        outliers = np.where(flips & self.symmetric, -self.size, self.size) + noise
        return np.where(bad, location + scale * outliers, clean), bad
