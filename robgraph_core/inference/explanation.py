"""One pair up close: its test, what was held fixed, and which variables explain its correlation."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..graphs.graph import Graph
from ..support.types import Floats, Ints
from .cells.blocks import EXPLAINED
from .ranking import EdgeTests, interval

_MOST_STEPS = 6
_CLOSEST = 6
_WORTH_LISTING = 0.25  # of a neighbour's effect, taken out
_MOST_SEARCHED = 100
_WORTH_NAMING = 0.08  # of the correlation


@dataclass(frozen=True)
class Explanation:
    """Variables are given by their place in the table."""

    correlation: float
    partial_correlation: float
    low: float
    high: float
    p_value: float
    q_value: float
    tested_given: tuple[int, ...]
    weighed_given: tuple[int, ...]
    """Both list the most firmly held first, and leave out those that are hardly held."""
    steps: tuple[tuple[int, float], ...]
    """The variables that explain most, each with the correlation left once it and those before are held fixed."""


def explain(tests: EdgeTests, first: int, second: int) -> Explanation | None:
    """None if either variable took no part in the tests."""
    tester, (j, k) = tests.tester, tests.places[sorted((first, second))].tolist()
    if tester is None or min(j, k) < 0 or j == k:
        return None
    ends, kept = (np.array([j]), np.array([k])), np.flatnonzero(tests.places >= 0)
    weight, variance = tester.weigh(*ends)
    ranked = np.flatnonzero((tests.first == kept[j]) & (tests.second == kept[k]))
    p_value, q_value = (
        (tests.p_values[ranked], tests.q_values[ranked]) if len(ranked) else (tester.test(*ends)[1], [1.0])
    )
    say = float(tester.says(*ends)[0])
    (mine, my_shares), (theirs, their_shares) = tester.neighbours(j), tester.neighbours(k)
    both = np.r_[mine, theirs]

    def named(shares: Floats) -> tuple[int, ...]:
        totals = np.bincount(both, shares, tester.size) * ~np.isin(np.arange(tester.size), (j, k))
        return tuple(kept[np.argsort(-totals, kind="stable")[: (totals >= _WORTH_LISTING).sum()]].tolist())

    closest = np.argsort(-np.abs(tester.correlations(np.array([j, k]))), axis=1)[:, : _CLOSEST + 1]
    listed = np.r_[j, k, np.setdiff1d(np.union1d(both, closest), [j, k])]
    block = tester.covariances(listed)
    block /= np.sqrt(np.outer(block.diagonal(), block.diagonal()))
    low, high = interval(weight, variance)
    return Explanation(
        float(block[0, 1]),
        float(weight[0]),
        float(low[0]),
        float(high[0]),
        float(p_value[0]),
        float(q_value[0]),
        named(np.r_[say * my_shares, (1 - say) * their_shares]),
        named(np.r_[my_shares, their_shares]),
        _steps(block, kept[listed], 1 / math.sqrt(tests.samples)),
    )


def _steps(block: Floats, variables: Ints, noise: float) -> tuple[tuple[int, float], ...]:
    """Greedily, until what is left is within the noise or no variable takes much more of it."""
    steps: list[tuple[int, float]] = []
    whole = left = float(block[0, 1])
    while len(steps) < _MOST_STEPS and abs(left) > noise:
        pivots = np.where(block.diagonal() > EXPLAINED, block.diagonal(), np.inf)
        spreads = (block[0, 0] - block[0] ** 2 / pivots) * (block[1, 1] - block[1] ** 2 / pivots)
        after = (block[0, 1] - block[0] * block[1] / pivots) / np.sqrt(np.maximum(spreads, 1e-12))
        after[spreads < EXPLAINED**2] = np.inf
        best = int(np.abs(after).argmin())
        if abs(left) - abs(after[best]) < _WORTH_NAMING * abs(whole):
            break
        left = float(after[best])
        steps.append((int(variables[best]), left))
        block = block - np.outer(block[best], block[best]) / block[best, best]
    return tuple(steps)


def correlated_without_edge(correlations_of: Callable[[int], Floats], graph: Graph) -> tuple[int, int]:
    """Of the best connected variables' pairs, the most correlated that has no edge or, if all have one, any."""
    best = []
    for j in np.argsort(-graph.degrees(), kind="stable")[:_MOST_SEARCHED].tolist():
        sizes = np.abs(correlations_of(j)) + 1
        sizes[np.r_[graph.second[graph.first == j], graph.first[graph.second == j]]], sizes[j] = 0.5, 0
        best.append((sizes.max(), *sorted((j, int(sizes.argmax())))))
    _, first, second = max(best)
    return first, second
