"""What edge tests are made from: a correlation matrix, the cells behind it, and how noisy it is."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..support.types import Floats, Ints
from .correlations import Correlations


class Cells(NamedTuple):
    """Arrays of shape (p, n) and type float32, on the z scale. A tuple, so that kernels can take it."""

    values: Floats
    trust: Floats
    """The probability that a cell is good; 0 where it is missing."""
    filled: Floats
    """Its expected true value."""
    doubt: Floats
    """The variance of its true value about ``filled``."""


class Links(NamedTuple):
    """For each variable j, the others that its cells were filled from: ``others[starts[j]:starts[j + 1]]``."""

    starts: Ints
    others: Ints


@dataclass(frozen=True)
class Tails:
    """How the z of an unlinked pair is spread: as Student's t, and at least as widely as ``seen``."""

    degrees: float
    seen: Floats


@dataclass(frozen=True)
class Basis:
    correlation: Correlations
    cells: Cells
    links: Links
    noise: float = 0.0
    """For a pairwise method, the variance of its estimates over that of Pearson's on normal data. It is 0
    when the matrix is the product of the filled cells, whose errors cancel in a partial correlation."""
    tails: Tails | None = None

    @cached_property
    def shares(self) -> Floats:
        """How much of each variable is there and trusted."""
        return self.cells.trust.mean(axis=1, dtype=float).clip(1 / self.cells.trust.shape[1])

    @cached_property
    def uncertainty(self) -> float:
        """The mean of P(good)·P(bad): 0 if every cell is plainly one or the other."""
        return float((self.cells.trust * (1 - self.cells.trust)).mean(dtype=float))

    @property
    def worth(self) -> Floats:
        """Factors that bring each variable's evidence to the scale of complete, normal data.

        Filling a cell from nothing shrinks correlations; leaving it out makes them noisier.
        """
        return self.shares / self.noise**0.5 if self.noise else 1 / self.shares


def least_shared(counts: Floats) -> float:
    """Pairs that share fewer samples are not tested. With so few beside the other pairs' many, a p-value
    would rest on the assumption of normality alone. ``counts`` are the variables' numbers of values."""
    return max(min(20.0, float(counts.max()) / 2), 4.0)
