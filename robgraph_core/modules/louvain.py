"""Louvain's method (Blondel and others, 2008). Modules need a dozen runs, which NetworkX would take minutes over."""

import numpy as np

from ..numerics.compile import kernel
from ..support.types import Floats, Ints

_MOST_SWEEPS = 12


def louvain(first: Ints, second: Ints, weights: Floats, size: int, resolution: float = 1.0) -> Ints:
    """Each node's community. Nodes are visited by their strength, so their numbering plays no part."""
    rows, others = np.r_[first, second].astype(np.int64), np.r_[second, first].astype(np.int64)
    weights, homes = np.r_[weights, weights].astype(float), np.arange(size)
    while len(rows):
        rows, others, weights = _summed(rows, others, weights, size)
        strengths, starts = np.bincount(rows, weights, size).astype(float), np.searchsorted(rows, np.arange(size + 1))
        order = np.argsort(-strengths.round(9), kind="stable")
        moved = _moved(starts, others, weights, strengths, order, resolution / strengths.sum())
        kept, merged = np.unique(moved, return_inverse=True)
        if len(kept) == size:
            break
        rows, others, homes, size = merged[rows], merged[others], merged[homes], len(kept)
    return homes


@kernel
def _summed(rows: Ints, others: Ints, weights: Floats, size: int) -> tuple[Ints, Ints, Floats]:
    """The links in order, with those between the same two nodes as one. SciPy would hold the GIL for most of a run."""
    order = _sorted_by(rows, _sorted_by(others, np.arange(len(rows)), size), size)
    rows, others, weights, last = rows[order], others[order], weights[order], 0
    for e in range(1, len(rows)):
        if rows[e] == rows[last] and others[e] == others[last]:
            weights[last] += weights[e]
        else:
            last += 1
            rows[last], others[last], weights[last] = rows[e], others[e], weights[e]
    return rows[: last + 1], others[: last + 1], weights[: last + 1]


@kernel
def _sorted_by(nodes: Ints, links: Ints, size: int) -> Ints:
    """A counting sort, which keeps equals in their order."""
    places, result = np.zeros(size + 1, np.int64), np.empty_like(links)
    for node in nodes:
        places[node + 1] += 1
    places = np.cumsum(places)
    for e in links:
        result[places[nodes[e]]] = e
        places[nodes[e]] += 1
    return result


@kernel
def _moved(starts: Ints, others: Ints, weights: Floats, strengths: Floats, order: Ints, price: float) -> Ints:
    """Each node in turn joins the neighbouring community where the modularity gains most."""
    homes, totals, pulls = np.arange(len(order)), strengths.copy(), np.zeros(len(order))
    for _ in range(_MOST_SWEEPS):
        moves = 0
        for node in order:
            for e in range(starts[node], starts[node + 1]):
                pulls[homes[others[e]]] += weights[e] * (others[e] != node)
            best = homes[node]
            totals[best] -= strengths[node]
            most = pulls[best] - price * strengths[node] * totals[best] + 1e-12
            for e in range(starts[node], starts[node + 1]):
                home = homes[others[e]]
                gain = pulls[home] - price * strengths[node] * totals[home]
                if gain > most:
                    best, most = home, gain
                pulls[home] = 0.0
            moves += best != homes[node]
            homes[node] = best
            totals[best] += strengths[node]
        if not moves:
            break
    return homes
