"""Modules from all the evidence, and how stable each is. docs/modules.md has the method.

They rest on the data alone, and so stay put whichever network is drawn and however many edges it has.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..data.ratings import are_ratings
from ..data.table import Table
from ..inference.cells.scores import resistant_scores, shuffled, unit_rows
from ..inference.cells.screening import best_partners
from ..numerics.arrays import columns_by_size, in_rows, rowwise
from ..numerics.compile import lean_kernel
from ..numerics.lanes import aligned, padded
from ..numerics.products import row_products
from ..settings import ModuleSettings
from ..support.adjusted_data import Data, degrees_of_freedom_used
from ..support.cache import Remember, forget
from ..support.checks import data_matrix
from ..support.threads import by_rows, run_tiles
from ..support.types import Bools, Floats, Ints
from .louvain import louvain
from .merging import AT_LEAST, merged

SMALLEST = 4
LEAST_STABILITY = 0.55  # as a mean Jaccard index. At 0.5, a cluster has lost or gained as many members as it kept.
_PARTNERS = 32
_NEGATIVE = (
    0.5  # At full weight, opposite blocks merge in one sample and part in the next. At 0, reversed items are lost.
)
# A habit of agreeing weakens the correlations of plain with reversed items, and a higher power would part them again.
_UNSIGNED_POWER = 2
_LEAST_SHARE = 0.002
_RESAMPLES = 12
_BY_CHANCE = 0.25  # of the pairs that count
_DENSE = 4.0  # ties for each member. Two triples that chance joins have fewer.
_MANY_TIES = 16  # A member needs so many, or one that is well beyond chance.
_SHUFFLED = 500  # variables
_RESOLUTION = 1.25  # At 1, small tables merge modules that are plainly apart.
_LOYAL = 0.49  # A member that is with its module in fewer of the resamples is in none.
_LISTED = 3


@dataclass(frozen=True, eq=False)
class Partition:
    clusters: Ints
    """Each variable's cluster, or −1. The modules come first, the largest first; then the clusters that are none."""
    stability: Floats
    """Of each module: its mean Jaccard index with its best match in the resamples."""
    centrality: Floats
    """How closely each variable is tied to its cluster."""
    partners: Ints
    """Each variable's few most correlated others."""
    correlations: Floats
    scores: Floats
    """The `resistant_scores` that they were found from."""

    @property
    def modules(self) -> Ints:
        """Each variable's module, or −1."""
        return np.where(self.clusters < len(self.stability), self.clusters, -1)

    def members(self) -> list[Ints]:
        """Of each module, the most central first."""
        order = np.lexsort((-self.centrality, self.clusters))
        bounds = np.searchsorted(self.clusters[order], np.arange(len(self.stability) + 1))
        return list(np.split(order, bounds)[1:-1])


def find_modules(X: Data, settings: ModuleSettings | None = None, remember: Remember = forget) -> Partition:
    scores = resistant_scores(in_rows(data_matrix(X)[0].T), remember=remember)
    return partition_of(scores, degrees_of_freedom_used(X), settings_for(X, settings))


def settings_for(X: Data, settings: ModuleSettings | None) -> ModuleSettings:
    """Unless told otherwise, the modules of ratings are unsigned: most scales have reverse-worded items."""
    if (settings := settings or ModuleSettings()).unsigned_modules is not None:
        return settings
    table = X if isinstance(X, Table) else Table(pd.DataFrame(data_matrix(X)[0]))
    kind = table.preparation.kind
    return replace(
        settings, unsigned_modules=kind == "ratings" if kind else are_ratings(table.source.data.to_numpy(float))
    )


def partition_of(scores: Floats, degrees_used: int = 0, settings: ModuleSettings | None = None) -> Partition:
    settings = settings or ModuleSettings()
    resolution, unsigned = _RESOLUTION * settings.module_resolution, bool(settings.unsigned_modules)
    p, n = scores.shape
    if p < 2:
        return Partition(np.full(p, -1), np.empty(0), np.zeros(p), np.empty((p, 0), int), np.empty((p, 0)), scores)
    # Samples get their weights in an order of their own, so that the order of the rows plays no part.
    order = sample_order(scores)
    unit = unit_rows(scores.take(order, axis=1))
    weights = np.vstack([np.ones(n), np.random.default_rng(0).exponential(size=(_RESAMPLES, n))]).astype(np.float32)
    partners = best_partners(unit, unit, _PARTNERS)
    correlations = _weighted_correlations(unit, partners, weights)
    sizes = np.abs(correlations[0])
    chance = _by_chance(scores.take(order, axis=1), sizes, degrees_used)
    real = sizes > chance.likely
    rows, others, tries = np.nonzero(real)[0], partners[real], np.empty((_RESAMPLES, p), np.int64)

    best, how = (sizes * real).max(axis=1), (max(n - 1 - degrees_used, 1), unsigned, settings.module_resolution)

    def clustered(ties: Floats) -> Ints:
        found = louvain(rows[ties > 0], others[ties > 0], ties[ties > 0], p, resolution)
        return merged(found, unit, best, *how)

    def resample(number: int, _stop: int) -> None:
        ties = _ties(correlations[number + 1], unsigned)[real]
        tries[number] = clustered(ties)

    run_tiles(resample, _RESAMPLES, 1, "Finding the modules")
    ties = np.mean([one[rows] == one[others] for one in tries], axis=0) ** 2
    clusters = clustered(ties)
    # A response with some structure of its own is cut elsewhere in each resample. Its pieces get a try as one.
    unstable = (_stability(clusters, tries)[0] < LEAST_STABILITY)[clusters]

    def joined(found: Ints) -> Ints:
        mostly = np.bincount(found, unstable) > np.bincount(found) / 2
        return merged(found, unit, best * mostly[found], *how, AT_LEAST)

    if (coarser := joined(clusters)).max() < len(np.unique(clusters)) - 1:
        clusters, tries = coarser, np.array([joined(one) for one in tries])
    inside = clusters[rows] == clusters[others]
    rows, others, sizes = rows[inside], others[inside], sizes[real][inside]
    centrality = np.bincount(np.r_[rows, others], np.tile(sizes**2, 2), p)
    solid = _solid(clusters, rows, others, sizes > chance.sure, chance.partners)
    firm = sizes > (chance.likely + chance.sure) / 2
    belongs = np.bincount(np.r_[rows, others], np.tile(np.where(firm, _MANY_TIES, 1), 2), p) >= _MANY_TIES
    listed = partners[:, :_LISTED].copy(), correlations[0][:, :_LISTED].copy()
    return Partition(*_ranked(clusters, tries, solid, belongs), centrality.astype(float), *listed, scores)


def sample_order(scores: Floats) -> Ints:
    """An order that follows from the samples' values alone. Their sizes are sums of whole numbers, and so exact in any
    order."""
    cells = _whole_cells(scores)
    return columns_by_size(np.abs(cells).sum(axis=0, dtype=np.int64), cells, np.isnan(scores))


@rowwise
def _whole_cells(scores: Floats) -> np.ndarray:
    """A power of `unit_rows`, as whole numbers. A length in single precision would vary with the samples' order."""
    filled = np.nan_to_num(scores).astype(float)
    unit = filled / np.maximum(np.linalg.norm(filled, axis=1, keepdims=True), 1e-6)
    return np.rint(2**26 * unit * np.sqrt(np.abs(unit))).astype(np.int32)


def _ties(correlations: Floats, unsigned: bool) -> Floats:
    """Each variable's partners share its best correlation among them, so that faint modules count beside tight ones."""
    if unsigned:
        sizes = np.abs(correlations)
        ties = sizes**_UNSIGNED_POWER
    else:
        sizes = np.maximum(correlations, -_NEGATIVE * correlations)
        ties = np.square(sizes * sizes) * sizes
    shares = ties / np.maximum(ties.sum(axis=1, keepdims=True), 1e-30)
    return shares * (shares > _LEAST_SHARE) * sizes.max(axis=1, keepdims=True)


class _Chance(NamedTuple):
    likely: float
    """The size of correlation that shuffled variables reach a quarter as often as the real ones."""
    partners: float
    """How many partners a variable has beyond that, by chance."""
    sure: float
    """The size that hardly any reach."""


def _solid(clusters: Ints, rows: Ints, others: Ints, sure: Bools, by_chance: float) -> Bools:
    """Chance ties string variables together too, and survive in resamples. So a cluster needs four members that sure
    ties join, or far more ties than chance gives."""
    links = scipy.sparse.coo_array((np.ones(sure.sum()), (rows[sure], others[sure])), (len(clusters),) * 2)
    pieces = scipy.sparse.csgraph.connected_components(links, directed=False)[1]
    cored = np.bincount(clusters, np.bincount(pieces)[pieces] >= SMALLEST) > 0
    return cored | (np.bincount(clusters[rows], minlength=len(cored)) > (_DENSE + by_chance) * np.bincount(clusters))


def _by_chance(scores: Floats, sizes: Floats, degrees_used: int) -> _Chance:
    p, n = scores.shape
    mixed = unit_rows(shuffled(scores, np.random.default_rng(0)))
    probed = np.arange(p)[:: p // _SHUFFLED + 1]
    null = np.abs(row_products(mixed[probed], mixed))
    null[np.arange(len(probed)), probed] = 0
    most = min(len(probed) * sizes.shape[1] // 8 + 1, null.size)
    null = np.sort(np.partition(null.ravel(), -most)[-most:])
    # Adjustment leaves fewer dimensions, and so larger correlations by chance.
    null = np.sqrt(1 - (1 - np.minimum(null, 1) ** 2) ** ((n - 2) / max(n - 2 - degrees_used, 1))) + 1e-5
    real = np.sort(sizes.ravel())
    by_chance = np.arange(most, 0, -1) * p / len(probed)
    enough = by_chance <= _BY_CHANCE * (len(real) - np.searchsorted(real, null, "right"))
    if not enough.any():
        return _Chance(np.inf, 0.0, np.inf)
    return _Chance(null[enough.argmax()], by_chance[enough.argmax()] / p, null[-1])


def _stability(clusters: Ints, tries: Ints) -> tuple[Floats, Floats]:
    """Of each cluster; and the share of the resamples in which each variable is with its own."""
    sizes = np.bincount(clusters)
    stability, loyalty = np.zeros(len(sizes)), np.zeros(len(clusters))
    for other in tries:
        codes, shared = np.unique(clusters * len(other) + other, return_counts=True)
        ours, theirs = np.divmod(codes, len(other))
        index = shared / (sizes[ours] + np.bincount(other)[theirs] - shared)
        best = np.lexsort((index, ours))[np.cumsum(np.bincount(ours)) - 1]
        stability += index[best] / len(tries)
        loyalty += (theirs[best][clusters] == other) / len(tries)
    return stability, loyalty


def _ranked(clusters: Ints, tries: Ints, solid: Bools, belongs: Bools) -> tuple[Ints, Floats]:
    (stability, loyalty), sizes = _stability(clusters, tries), np.bincount(clusters)
    loyalty = loyalty * belongs
    named = solid & (stability >= LEAST_STABILITY) & (np.bincount(clusters, loyalty >= _LOYAL) >= SMALLEST)
    order = np.lexsort((-stability, -np.bincount(clusters, loyalty >= _LOYAL), ~named))
    numbers = np.where((sizes[clusters] > 1) & (loyalty >= _LOYAL), np.argsort(order)[clusters], -1)
    return numbers, stability[order][: named.sum()]


def _weighted_correlations(unit: Floats, partners: Ints, weights: Floats) -> Floats:
    """Resamples × variables × partners."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    means = row_products(weights, unit)
    spreads = np.sqrt(np.maximum(row_products(weights, unit * unit) - means**2, 1e-20))
    products = np.empty((len(weights), *partners.shape), np.float32)

    def work(some: slice) -> None:
        mine = aligned(4, padded(unit.shape[1]))
        _weighted_products(unit, partners, weights, mine, *some.indices(len(unit))[:2], products)

    by_rows(work, len(unit), unit.size * len(weights))
    for found, mean, spread in zip(products, means, spreads, strict=True):
        found -= mean[:, None] * mean[partners]
        found /= spread[:, None] * spread[partners]
    return products


@lean_kernel
def _weighted_products(
    unit: Floats, partners: Ints, weights: Floats, mine: Floats, start: int, stop: int, out: Floats
) -> None:
    """Four draws at a time, since fetching takes longer than multiplying. The last stands in for any beyond it."""
    last = len(weights) - 1
    for j in range(start, stop):
        for first in range(0, len(weights), 4):
            a, b, c, d = first, min(first + 1, last), min(first + 2, last), min(first + 3, last)
            for row, draw in enumerate((a, b, c, d)):
                for i in range(unit.shape[1]):
                    mine[row, i] = unit[j, i] * weights[draw, i]
            for u in range(partners.shape[1]):
                theirs = unit[partners[j, u]]
                with_a = with_b = with_c = with_d = np.float32(0)
                for i in range(len(theirs)):
                    with_a, with_b = with_a + mine[0, i] * theirs[i], with_b + mine[1, i] * theirs[i]
                    with_c, with_d = with_c + mine[2, i] * theirs[i], with_d + mine[3, i] * theirs[i]
                out[a, j, u], out[b, j, u], out[c, j, u], out[d, j, u] = with_a, with_b, with_c, with_d
