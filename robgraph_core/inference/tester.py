"""A judged table with its neighbourhoods, ready to test or weigh any pair."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from ..support.types import Floats, Ints
from . import corrections
from .cells.blocks import JudgedCells, fill_block
from .cells.judging import Judgement
from .cells.neighbourhoods import UNEXPLAINED, Holds, Neighbourhoods, find_neighbourhoods, searched
from .cells.workspace import workspace
from .latent import LatentScale
from .pair_kernels import PairMoments, pair_moments
from .steps import Step, Without

_BLUR = 5.0  # Cells that stay in doubt blur a weight by about this share of it, times their uncertainty.
_UNKNOWN = 1.5  # Set where two panels overlap in a fifth of the samples.
_NO_SAY = 0.01  # A side with less is not worked out.
_HOPELESS = 1.5  # A pair with a smaller z cannot pass, so it is not worked out on the latent scale.


@dataclass(frozen=True)
class Tester:
    cells: JudgedCells
    holds: Holds
    unexplained: Floats
    """The share of each variable's variance that its neighbours leave."""
    free_share: float
    """What adjustment left of the samples."""
    spread: float
    """The factor by which every variance is raised; see `corrections.spread_of_nulls`."""
    without: Without
    latent: LatentScale | None = None
    """Of a table of ratings."""

    @property
    def size(self) -> int:
        return len(self.unexplained)

    def test(self, first: Ints, second: Ints) -> tuple[Floats, Floats]:
        """Each pair's z, and its two-sided p-value before any step that needs the other pairs'."""
        ends, says = np.array([first, second]), np.array([say := self.says(first, second), 1 - say])
        sides, pairs = np.nonzero(says)
        found = pair_moments(self.cells, self.holds, ends[sides, pairs], ends[1 - sides, pairs])
        z, samples = np.zeros(says.shape), np.zeros(len(first))
        z[sides, pairs] = corrections.z_scores(found, self.free_share, self.without)
        samples[pairs] = found.samples * self.free_share
        z = (says * z).sum(axis=0) / self.spread**0.5
        if self.latent:
            latent, hopeful = np.zeros(says.shape), np.abs(z) > _HOPELESS
            sides, pairs = np.nonzero(says * hopeful)
            r, worth, held = self.latent.partial_correlations(self.holds, ends[sides, pairs], ends[1 - sides, pairs])
            latent[sides, pairs] = corrections.normal_deviates(r, worth * self.free_share - held)
            z = np.where(hopeful, corrections.lesser(z, (says * latent).sum(axis=0) / self.spread**0.5), z)
        return z, self.p_values(z, samples)

    def p_values(self, z: Floats, samples: Floats) -> Floats:
        few = corrections.few_samples(self.cells.trust.shape[1] * self.free_share, samples)
        return np.minimum(2 * scipy.special.ndtr(-np.abs(z)) * (1 if Step.FEW_SAMPLES in self.without else few), 1.0)

    @cached_property
    def uncertainty(self) -> float:
        """The mean of P(good) P(bad): 0 if every cell is plainly one or the other."""
        return float((self.cells.trust * (1 - self.cells.trust)).mean(dtype=float))

    def shares(self) -> scipy.sparse.csr_array:
        """Entry (j, k) is how far k is held as a neighbour of j."""
        return scipy.sparse.csr_array((self.holds.shares, self.holds.members, self.holds.starts), (self.size,) * 2)

    def says(self, first: Ints, second: Ints) -> Floats:
        """The share of each pair's z that comes from the test given the first's neighbours."""
        if Step.SMALLER_SIDE in self.without or not len(first):
            return np.full(len(first), 0.5)
        shares = self.shares()
        totals = shares.sum(axis=1)
        says = corrections.smaller_side(
            np.array([totals[first] - shares[first, second], totals[second] - shares[second, first]])
        )
        return np.where(np.minimum(says, 1 - says) < _NO_SAY, says.round(), says)

    def weigh(self, first: Ints, second: Ints) -> tuple[Floats, Floats]:
        """Partial correlations given both ends' neighbours, and their `variances`."""
        found = pair_moments(self.cells, self.holds._replace(loosening=0.0), first, second, both=True)
        if self.latent:
            r, worth, held = self.latent.partial_correlations(self.holds, first, second, both=True)
            found = found._replace(correlation=r, samples=worth, held=held)
        return found.correlation, self.variances(found)

    def variances(self, found: PairMoments) -> Floats:
        """Of Fisher's transforms: 1 / (n − 3 − held), raised by the inflation factor. Two biases are added to it: of
        cells that are neither plainly good nor plainly bad, and of neighbours that are mostly unknown, which cannot be
        conditioned on."""
        free = found.samples * self.free_share
        blur = 0.0 if Step.UNCERTAIN_VALUES in self.without else _BLUR * self.uncertainty * found.correlation
        unknown = 0.0 if Step.UNKNOWN_NEIGHBOURS in self.without else _UNKNOWN * found.doubt**2
        return self.spread / np.maximum(free - 3 - found.held, 0.25) + blur**2 + unknown**2

    def neighbours(self, j: int) -> tuple[Ints, Floats]:
        """With how far each is held, the firmest first."""
        span = slice(self.holds.starts[j], self.holds.starts[j + 1])
        order = np.argsort(-self.holds.shares[span], kind="stable")
        return self.holds.members[span][order], self.holds.shares[span][order]

    def covariances(self, listed: Ints) -> Floats:
        """Over the samples in which the first two are trusted, or on the latent scale."""
        if self.latent:
            return self.latent.block(listed)
        space = workspace(len(listed), self.cells.values.shape[1])
        fill_block(self.cells, listed, 2, space)
        return space.block[: len(listed), : len(listed)].copy()

    def correlations(self, variables: Ints | slice) -> Floats:
        """Of those with all variables, in the filled table."""
        found = (self.cells.filled[variables] @ self.cells.filled.T).astype(float) / self.cells.filled.shape[1]
        found[np.arange(len(found)), np.arange(self.size)[variables]] = 1.0
        return found


def select_neighbours(
    cells: JudgedCells, judgement: Judgement, free: int, most: int, without: Without
) -> Neighbourhoods:
    """From shortlists that are long enough to yield ``most`` candidate pairs."""
    more = max(UNEXPLAINED, 4 * most // len(cells.values))
    shortlists = searched(cells, judgement.correlated, judgement.neighbourhoods, more)
    return find_neighbourhoods(cells, shortlists, free, with_strengths=Step.STRENGTH not in without)


def inflation_factor(
    columns: Floats, cells: JudgedCells, found: Neighbourhoods, least_shared: float, without: Without
) -> float:
    if Step.SPREAD in without:
        return 1.0
    return corrections.spread_of_residuals(found.residuals(cells), columns, found.sparse(found.holds), least_shared)


def conditioned_on(found: Neighbourhoods, cells: JudgedCells, free: int, inflation: float, without: Without) -> Tester:
    n, holds = cells.values.shape[1], found.held(Step.FIRM_HUBS not in without)
    if Step.NEIGHBOURS in without:
        holds = holds._replace(starts=0 * holds.starts)
    holds = holds._replace(samples=holds.samples * n / free)
    return Tester(cells, holds, found.unexplained, free / n, inflation, without)
