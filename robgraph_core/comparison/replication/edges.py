"""Test one cohort's edges, and only those, in another. docs/replication.md has the method."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from ...data.table import Table
from ...fitting import edge_tests
from ...graphs.graph import Graph
from ...inference import corrections
from ...inference.cells.scores import resistant_scores
from ...inference.correlation import _p_values, _shapes
from ...inference.discoveries import q_values
from ...inference.ranking import EdgeTests
from ...inference.strongest import FEWEST_SHARED, Pairs
from ...numerics.arrays import in_rows
from ...settings import TESTED, USUAL_FDR, Settings
from ...support.cache import Remember, forget
from ...support.checks import data_matrix
from ...support.types import Bools, Floats, Ints

_TILE_CELLS = 1_000_000  # pairs × samples at a time, which bounds the memory
_OTHER_PAIRS = 1000  # Their own noise is then small beside that of a few hundred edges.
_ENOUGH_OTHERS = 20  # With fewer, one edge could not stand out at `_STANDS_OUT` however strong it was.
_STANDS_OUT = 0.05  # the p-value of the edges as a whole against other pairs


@dataclass(frozen=True, eq=False)
class EdgeReplication:
    """The arrays are in the graph's order of edges, with NaN where an edge could not be tested."""

    weights: Floats
    """The graph's measure in the second cohort, unshrunk."""
    p_values: Floats
    """One-sided, in the direction first seen."""
    q_values: Floats
    like_any_pairs: bool = False
    """Whether the edges as a whole do no better than other pairs, as when names are mixed up. Every q is then 1."""


class _Pairs(NamedTuple):
    """What the second cohort says of some pairs; NaN where it says nothing."""

    z: Floats
    p_values: Floats
    """Two-sided."""
    weights: Floats


_Test = Callable[[Ints, Ints, bool], _Pairs]
"""Takes the pairs' ends, and whether their weights are needed."""


def replicate_edges(
    graph: Graph,
    second: Table,
    places: Ints,
    settings: Settings,
    remember: Remember = forget,
) -> EdgeReplication:
    """``places`` has each of the graph's variables' column in ``second``, or −1."""
    weights, p_values, q = np.full((3, graph.n_edges), np.nan)
    asked = np.flatnonzero((places[graph.first] >= 0) & (places[graph.second] >= 0))
    if not len(asked):
        return EdgeReplication(weights, p_values, q)
    test = _plain_test(second, settings, remember) if graph.plain else _direct_test(second, settings, remember)
    found = test(places[graph.first[asked]], places[graph.second[asked]], True)
    known = ~np.isnan(found.z)
    tested, found = asked[known], _Pairs(*(field[known] for field in found))
    if not len(tested):
        return EdgeReplication(weights, p_values, q)

    signs = np.where(graph.weights[tested] < 0, -1.0, 1.0)
    weights[tested] = found.weights
    p_values[tested] = np.where(signs * found.z > 0, found.p_values / 2, 1 - found.p_values / 2)
    q[tested] = q_values(p_values[tested], len(tested))
    like_any = bool((q <= USUAL_FDR).any()) and _like_any_pairs(
        found.z, signs, test(*_other_pairs(graph, places), False).z
    )
    if like_any:
        q[tested] = 1.0
    return EdgeReplication(weights, p_values, q, like_any)


def _direct_test(second: Table, settings: Settings, remember: Remember) -> _Test:
    usual = settings.changed(n_edges=None, **({} if settings.tested else TESTED))
    return partial(_direct_pairs, edge_tests(second, usual, remember), ~np.isnan(data_matrix(second)[0].T))


def _direct_pairs(tests: EdgeTests, observed: Bools, first: Ints, second: Ints, weigh: bool) -> _Pairs:
    """Given the second cohort's own neighbours. A copy is tested as its original; two that copy each other have the
    chance of so perfect a match."""
    found, copies = _Pairs(*np.full((len(_Pairs._fields), len(first)), np.nan)), tests.copies
    rows, signs, match = tests.places.copy(), np.ones(tests.size), np.zeros(tests.size)
    rows[copies.copies] = tests.places[copies.originals]
    signs[copies.copies], match[copies.copies] = copies.signs, copies.p_values
    usable, turned = (rows[first] >= 0) & (rows[second] >= 0), signs[first] * signs[second]

    same = usable & (rows[first] == rows[second]) & (first != second)
    found.p_values[same] = chance = np.maximum(match[first], match[second])[same].clip(1e-300)
    found.z[same], found.weights[same] = -turned[same] * scipy.special.ndtri(chance / 2), turned[same]

    bits = np.packbits(observed, axis=1)
    shared = np.bitwise_count(bits[first] & bits[second]).sum(axis=1)
    apart = usable & (rows[first] != rows[second]) & (shared >= corrections.least_shared(observed.sum(axis=1)))
    if (tester := tests.tester) and apart.any():
        ends = rows[first[apart]], rows[second[apart]]
        z, found.p_values[apart] = tester.test(*ends)
        found.z[apart] = turned[apart] * z
        if weigh:
            found.weights[apart] = turned[apart] * tester.weigh(*ends)[0]
    return found


def _plain_test(second: Table, settings: Settings, remember: Remember) -> _Test:
    method, gamma, values = settings.method, float(settings.gamma), data_matrix(second)[0]
    scores = remember(("replication scores", method, gamma), lambda: resistant_scores(in_rows(values.T), method, gamma))
    return partial(_plain_pairs, scores, _shapes(scores), max(1 - second.degrees_of_freedom_used / len(values), 0))


def _plain_pairs(scores: Floats, shapes: Floats, free_share: float, first: Ints, second: Ints, _weigh: bool) -> _Pairs:
    """The co-expression network's own test, for these pairs alone."""
    parts = np.array_split(np.arange(len(first)), len(first) * scores.shape[1] // _TILE_CELLS + 1)
    r, shared = np.hstack([_correlations(scores[first[part]], scores[second[part]]) for part in parts])
    r[(shared < FEWEST_SHARED) | (first == second)] = np.nan
    variances = 1 / np.maximum(shared * free_share - 3, 0.25)
    p_values = _p_values(shapes, Pairs(first, second, r, shared), free_share)
    return _Pairs(np.arctanh(r) / np.sqrt(variances), p_values, r)


def _correlations(x: Floats, y: Floats) -> Floats:
    """Of each row with its counterpart over the samples that both have, and how many those are."""
    both = ~np.isnan(x + y)
    shared = both.sum(axis=1)
    x, y = np.where(both, x, 0), np.where(both, y, 0)
    x, y = ((one - (one.sum(axis=1) / np.maximum(shared, 1))[:, None]) * both for one in (x, y))
    xy, xx, yy = (np.einsum("ij,ij->i", *two) for two in ((x, y), (x, x), (y, y)))
    r = xy / np.sqrt(np.where(np.minimum(xx, yy) > 1e-6, xx * yy, np.nan))
    return np.array([r.clip(-1 + 1e-7, 1 - 1e-7), shared])


def _other_pairs(graph: Graph, places: Ints) -> tuple[Ints, Ints]:
    """The second cohort's columns for random pairs that have no edge in the first."""
    present, rng = np.flatnonzero(places >= 0), np.random.default_rng(0)
    low, high = np.sort(rng.choice(present, (2, _OTHER_PAIRS)), axis=0)
    codes = np.setdiff1d((low * len(places) + high)[low < high], graph.pair_codes)
    return places[codes // len(places)], places[codes % len(places)]


def _like_any_pairs(z: Floats, signs: Floats, others: Floats) -> bool:
    """Some of any pairs are linked in a real table, so a few edges would replicate even if the names were mixed up.
    Hence Mann and Whitney's test of the edges, each in its own direction, against pairs that are no edges."""
    others = np.sort(others[~np.isnan(others)])
    if len(others) < _ENOUGH_OTHERS:
        return False
    beaten = (signs * (np.searchsorted(others, z) / len(others) - 0.5)).mean()
    error = np.sqrt((1 / len(z) + signs.mean() ** 2 / len(others)) / 12)
    return bool(scipy.special.ndtr(-beaten / error) > _STANDS_OUT)
