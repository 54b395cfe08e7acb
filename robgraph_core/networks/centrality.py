"""Betweenness by Brandes's algorithm. NetworkX would take a minute at the app's largest size."""

import numpy as np

from ..graphs.graph import Graph
from ..numerics.compile import kernel
from ..support.threads import run_tiles
from ..support.types import Floats, Ints


def betweenness(graph: Graph) -> Floats:
    """The share of shortest paths, counted in steps, between other nodes that pass through each node."""
    p = len(graph.diagonal)
    ends = np.concatenate([graph.first, graph.second])
    order = np.argsort(ends, kind="stable")
    neighbours = np.concatenate([graph.second, graph.first])[order]
    starts, tile = np.searchsorted(ends[order], np.arange(p + 1)), max(p // 100, 256)
    parts = np.zeros((p // tile + 1, p))

    def work(start: int, stop: int) -> None:
        parts[start // tile] = _path_shares(starts, neighbours, start, stop)

    run_tiles(work, p, tile, "Betweenness")
    return parts.sum(axis=0) / max((p - 1) * (p - 2), 1)


@kernel
def _path_shares(starts: Ints, neighbours: Ints, first: int, stop: int) -> Floats:
    p = len(starts) - 1
    totals, paths, credit = np.zeros(p), np.zeros(p), np.zeros(p)
    distance, queue = np.full(p, -1), np.empty(p, np.int64)
    for source in range(first, stop):
        queue[0], distance[source], paths[source] = source, 0, 1.0
        head, tail = 0, 1
        while head < tail:
            node = queue[head]
            head += 1
            for other in neighbours[starts[node] : starts[node + 1]]:
                if distance[other] < 0:
                    distance[other], queue[tail] = distance[node] + 1, other
                    tail += 1
                if distance[other] == distance[node] + 1:
                    paths[other] += paths[node]
        for position in range(tail - 1, 0, -1):
            node = queue[position]
            for other in neighbours[starts[node] : starts[node + 1]]:
                if distance[other] == distance[node] - 1:
                    credit[other] += paths[other] / paths[node] * (1 + credit[node])
            totals[node] += credit[node]
        for node in queue[:tail]:
            distance[node], paths[node], credit[node] = -1, 0.0, 0.0
    return totals
