"""What adjustment and factor removal took from the samples, and how much of that falls on some of them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..support.types import Floats, Ints

_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class DegreesUsed:
    samples: pd.Index
    directions: Floats
    """Samples × the centred directions that adjustment took out. Orthonormal, until rows are selected."""
    shared: float
    """Further degrees of freedom, such as hidden factors', which all samples bear alike."""

    @classmethod
    def shared_by(cls, samples: pd.Index, number: float) -> DegreesUsed:
        return cls(samples, np.empty((len(samples), 0)), number)

    @property
    def total(self) -> int:
        """Satterthwaite's approximation: residuals with covariance M are worth tr(M)² / tr(M²) degrees of freedom.

        For whole subjects or batches the loss is the rank of their design. One sample from each subject loses
        nothing, since those residuals are independent.
        """
        free, gram = len(self.samples) - 1, self.directions.T @ self.directions
        trace, trace_of_square = free - np.trace(gram), free - 2 * np.trace(gram) + (gram**2).sum()
        worth = trace**2 / trace_of_square if trace_of_square > _ROUNDING else 0
        return max(math.ceil(free - worth + self.shared - _ROUNDING), 0)

    @property
    def shares(self) -> Floats:
        """Each sample's leverage, the mean's included."""
        return (self.directions**2).sum(axis=1) + (self.shared + 1) / len(self.samples)

    def take(self, rows: Ints) -> DegreesUsed:
        directions = self.directions[rows]
        shared = self.shared * len(rows) / len(self.samples)
        return DegreesUsed(self.samples[rows], directions - directions.sum(axis=0) / max(len(rows), 1), shared)

    def of(self, samples: pd.Index) -> DegreesUsed:
        """By name. Samples that were renamed are known only by their number."""
        if samples.equals(self.samples):
            return self
        if self.samples.is_unique and ((rows := self.samples.get_indexer(samples)) >= 0).all():
            return self.take(rows)
        if len(samples) == len(self.samples):
            return replace(self, samples=samples)
        return self.shared_by(samples, self.total * len(samples) / len(self.samples))

    def after_adjusting(self, design: Floats) -> DegreesUsed:
        """``design`` has independent columns, the first of them constant. What was taken out before counts once."""
        new = np.linalg.qr(design)[0][:, 1:]
        earlier = self.directions - new @ (new.T @ self.directions)
        if earlier.size and np.allclose((self.directions**2).sum(axis=0), 1):
            axes, sizes, _ = np.linalg.svd(earlier, full_matrices=False)
            earlier = axes[:, sizes > _ROUNDING]
        return replace(self, directions=np.column_stack([earlier, new]))

    def after_removing(self, factors: int) -> DegreesUsed:
        return replace(self, shared=self.shared + factors)

    def among(self, own_names: pd.Index, samples: pd.Index) -> DegreesUsed:
        """In a table of more ``samples``, where these go by ``own_names``."""
        directions = pd.DataFrame(self.directions, own_names).reindex(samples, fill_value=0.0).to_numpy(float)
        return DegreesUsed(samples, directions, self.shared)
