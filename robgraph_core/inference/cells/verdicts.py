"""A judgement of cells, in the terms of the data that people gave."""

from dataclasses import dataclass

import numpy as np

from ...support.types import Floats, Ints
from .judging import Judgement
from .shape import Shape


@dataclass(frozen=True)
class Verdicts:
    """Arrays of shape (p, n), on the scale that the cells were judged on."""

    z: Floats
    trust: Floats
    expected: Floats
    residual_sd: Floats
    """For each variable, how far a good cell typically lies from its expected value."""

    def of(self, variables: Ints, signs: Floats) -> "Verdicts":
        """Of those variables, each turned round if its sign is −1."""
        z, expected = (part[variables] * signs[:, None] for part in (self.z, self.expected))
        return Verdicts(z, self.trust[variables], expected, self.residual_sd[variables])

    @property
    def deviation(self) -> Floats:
        return (self.z - self.expected) / self.residual_sd[:, None]

    def expected_values(self, columns: Floats) -> Floats:
        """In the data's units. The scale may be bent, so each variable's own cells show the way back."""
        found = np.empty(columns.shape)
        for j, column in enumerate(columns):
            seen = ~np.isnan(column)
            found[j] = np.interp(self.expected[j], np.sort(self.z[j, seen]), np.sort(column[seen]))
        return found


def verdicts_on(shape: Shape, judgement: Judgement) -> Verdicts:
    z, expected = (part.clip(-1e30, 1e30).astype(np.float32) for part in (shape.z, judgement.expected))
    return Verdicts(z, judgement.cells.trust, expected, judgement.residual_sd)
