"""A basis with its neighbourhoods, ready to test or weigh any pair."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..support.threads import run_tiles
from ..support.types import Floats, Ints
from . import calibration, pair_kernels
from .basis import Basis
from .neighbourhoods import RANDOM, Neighbourhoods, Scores, find_neighbourhoods

_RIVALS = 6
_RIVAL_SAMPLES = 40  # A rival costs log(p n / this), as an extra parameter picked out of p does in a BIC.
_BLUR = 5.0  # Cells that stay in doubt blur a weight by about this share of it, times their uncertainty.
_TILE = 128
_SEARCHES = 2
_WORTH_A_LOOK = 6.0  # χ², far below what can pass among millions of pairs


@dataclass(frozen=True)
class Tester:
    basis: Basis
    n: float
    neighbourhoods: Neighbourhoods
    closest: Ints
    """For each variable, those most correlated with it, among which a rival is looked for."""
    spread: float
    """The factor by which every variance is raised; see `calibration.spread_of_nulls`."""

    def z_scores(self, first: Ints, second: Ints) -> Floats:
        z, unnamed, run = np.empty(len(first)), np.empty((0, 0), np.int64), self._kernel()

        def work(start: int, stop: int) -> None:
            run(first[start:stop], second[start:stop], z[start:stop], unnamed)

        run_tiles(work, len(first), _TILE, "Testing the pairs")
        return z / math.sqrt(self.spread)

    def held_fixed(self, first: int, second: int) -> Ints:
        """The variables that the pair's test was conditioned on."""
        given = np.full((1, 2 * self.neighbourhoods.members.shape[1] + 2), -1)
        self._kernel()(np.array([first]), np.array([second]), np.empty(1), given)
        return np.sort(given[given >= 0])

    def _kernel(self) -> Callable[[Ints, Ints, Floats, Ints], None]:
        basis, found, p = self.basis, self.neighbourhoods, len(self.closest)
        price = max(math.log(p * self.n / _RIVAL_SAMPLES), 1.0) * self.spread
        return partial(
            pair_kernels.z_scores,
            *(basis.correlation, basis.cells, basis.links, basis.shares, basis.noise, self.n),
            *(found.members, found.sizes, self.closest, basis.worth, _entry(p), price),
        )

    def p_values(self, z: Floats) -> Floats:
        return calibration.p_values(z, self.basis.tails, calibration.safety_factor(self.n, self.basis.uncertainty))

    def weigh(self, first: Ints, second: Ints, sides: int = 3, tails: Floats | None = None) -> tuple[Floats, Floats]:
        """Partial correlations, and the variances of their Fisher transforms. See `pair_kernels.weights`."""
        basis, found = self.basis, self.neighbourhoods
        values, variances = np.empty(len(first)), np.empty(len(first))
        common = (basis.correlation, basis.cells, basis.noise, self.n, found.members, found.sizes)

        def work(start: int, stop: int) -> None:
            span = slice(start, stop)
            pair_kernels.weights(
                *common,
                first[span],
                second[span],
                values[span],
                variances[span],
                sides,
                np.empty(0) if tails is None else tails[span],
            )

        run_tiles(work, len(first), _TILE, "Weighing the edges")
        return values, variances * self.spread + (_BLUR * basis.uncertainty * values) ** 2


def _entry(p: int) -> float:
    """The evidence that makes a neighbour: about the most that chance gives among p variables."""
    return 2 * math.log(p)


def build_tester(basis: Basis, n: float) -> tuple[Tester, Ints, Floats]:
    """Also pair codes, each with a quick score: the pair's evidence given the smaller neighbourhood. A pair
    without a code is on no list of candidates."""
    p = basis.correlation.size
    found, scores = find_neighbourhoods(basis.correlation, n, basis.worth, _entry(p), _SEARCHES, scored=True)
    nulls, closest, codes, quick = (_all_pairs if scores.candidates is None else _screened_pairs)(basis, found, scores)
    spread = calibration.spread_of_nulls(nulls, p * (p - 1) // 2)
    return Tester(basis, float(n), found, np.ascontiguousarray(closest), spread), codes, quick


def _all_pairs(basis: Basis, found: Neighbourhoods, scores: Scores) -> tuple[Floats, Ints, Ints, Floats]:
    evidence, p = scores.values, basis.correlation.size
    chosen = found.chosen().astype(bool).toarray()
    held = found.sizes.astype(np.int8)[:, None] - chosen
    quick = np.where(held == held.T, (evidence + evidence.T) / 2, np.where(held < held.T, evidence, evidence.T))
    sizes = np.abs(basis.correlation.matrix)
    np.fill_diagonal(sizes, -1)
    rivals, codes = min(_RIVALS, p - 1), np.flatnonzero(~np.tri(p, dtype=bool))
    closest = np.argpartition(sizes, -rivals, axis=1)[:, -rivals:]
    return evidence[~(chosen | np.eye(p, dtype=bool))], closest, codes, quick.ravel()[codes]


def _screened_pairs(basis: Basis, found: Neighbourhoods, scores: Scores) -> tuple[Floats, Ints, Ints, Floats]:
    assert scores.candidates is not None
    p, chosen = basis.correlation.size, found.chosen()
    rows, columns = np.nonzero(scores.values[:, 1:] > _WORTH_A_LOOK)
    mine, theirs, values = rows, scores.candidates[rows, columns + 1], scores.values[rows, columns + 1]
    smaller = (
        found.sizes[mine] - chosen[mine, theirs] <= found.sizes[theirs] - chosen[theirs, mine] if len(rows) else rows
    )
    codes, where = np.unique((np.minimum(mine, theirs) * p + np.maximum(mine, theirs))[smaller], return_inverse=True)
    quick = np.zeros(len(codes), np.float32)
    np.maximum.at(quick, where, values[smaller])
    return scores.values[:, -RANDOM:].ravel(), scores.candidates[:, 1 : 1 + _RIVALS], codes, quick
