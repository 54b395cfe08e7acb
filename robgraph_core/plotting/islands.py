"""The layout of a large network: each module an island of its own, and variables without an edge offshore."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from ..graphs.graph import Graph
from ..modules.naming import communities
from ..support.progress import step
from ..support.types import Bools, Floats, Ints
from .layout import lay_out

LARGE = 150
_AREA_A_NODE = 2.2
_STRAIT = 0.09  # between large islands, as a share of √(linked variables)
_MOST_BERTHS = 20_000
_TO_CENTRE = 0.6
_RING = 5  # A module of at most this many is drawn as a ring.
_FOLDED_FROM, _ALL_FIT = 10, 60
_DRIFT = 0.15
_STEPS_ASHORE = 4


def folds(graph: Graph) -> bool:
    """Whether so many variables have no edge that they should stand behind a count."""
    return folds_with(graph.degrees() > 0)


def folds_with(linked: Bools) -> bool:
    alone, p = int((~linked).sum()), len(linked)
    return p > max(alone, _ALL_FIT) and alone >= (_FOLDED_FROM if p > LARGE else p / 4)


def union(graphs: Sequence[Graph]) -> Graph:
    if len(graphs) == 1:
        return graphs[0]
    p = len(graphs[0].diagonal)
    codes, where = np.unique(np.concatenate([graph.pair_codes for graph in graphs]), return_inverse=True)
    sizes = np.bincount(where, np.concatenate([np.abs(graph.weights) for graph in graphs]), len(codes)) / len(graphs)
    return Graph(math.nan, np.ones(p), *np.divmod(codes, p), -sizes, math.nan)


def islands(graph: Graph, clusters: Ints | None) -> list[Ints]:
    """The linked variables, by the `Partition.clusters` that they are in. One that has no edge in its own goes where
    its strongest leads; what is left over goes by the communities of its edges."""
    p = len(graph.diagonal)
    home, order = np.full(p, -1) if clusters is None else clusters.copy(), np.argsort(np.abs(np.tile(graph.weights, 2)))
    mine, theirs = np.r_[graph.first, graph.second][order], np.r_[graph.second, graph.first][order]
    home[~np.isin(np.arange(p), mine[home[mine] == home[theirs]])] = -1
    for _ in range(_STEPS_ASHORE):
        joining = (home[mine] < 0) & (home[theirs] >= 0)
        home[mine[joining]] = home[theirs[joining]]
    left = (home[graph.first] < 0) & (home[graph.second] < 0)
    rest = replace(graph, first=graph.first[left], second=graph.second[left], entries=graph.entries[left])
    found = [np.flatnonzero(home == number) for number in np.unique(home[home >= 0])] + communities(rest)
    stranded = np.setdiff1d(mine, np.concatenate([[], *found]))
    return found + list(stranded.astype(np.int64)[:, None])


def lay_out_islands(
    graph: Graph, clusters: Ints | None = None, seed: int = 0, aspect: float = 1.6, like: Floats | None = None
) -> Floats:
    """``like`` is a layout to resemble, with NaN for the variables that it did not place."""
    like = np.full((len(graph.diagonal), 2), np.nan) if like is None else like
    known = ~np.isnan(like[:, 0])
    p, linked = len(graph.diagonal), graph.degrees() > 0
    modules = islands(graph, clusters)
    positions, home = np.zeros((p, 2)), np.full(p, -1)
    for number, members in enumerate(modules):
        home[members] = number
    for number, members in enumerate(modules):
        with step(number, len(modules), "Laying out the network"):
            positions[members] = _island(
                graph, members, (home[graph.first] == number) & (home[graph.second] == number), seed, like[members]
            )
    if modules:
        crossing = home[graph.first] != home[graph.second]
        mine, theirs = (
            np.r_[a[crossing], b[crossing]] for a, b in ((graph.first, graph.second), (graph.second, graph.first))
        )
        bridges = scipy.sparse.csr_array((np.ones(len(mine)), (home[mine], home[theirs])), (len(modules),) * 2)
        radii = np.array([np.hypot(*positions[members].T).max() + 0.5 for members in modules])
        before = [like[members[known[members]]] for members in modules]
        wishes = np.array([np.median(one, axis=0) if len(one) else (np.nan, np.nan) for one in before])
        wishes *= math.sqrt(linked.sum() / max(known.sum(), 1))
        radii += np.minimum(0.3 * radii, _STRAIT * math.sqrt(linked.sum()) / 2)
        centres = _berths(radii, bridges, aspect, seed, wishes)
        for number, members in enumerate(modules):
            # Turned, so that the ends of its bridges face where those lead.
            own = home[mine] == number
            facing = positions[mine[own]].T @ (centres[home[theirs[own]]] - centres[number])
            if len(before[number]) > 2:  # Or as it was.
                facing = positions[members[known[members]]].T @ (before[number] - before[number].mean(axis=0))
            left, _, right = np.linalg.svd(facing)
            positions[members] = positions[members] @ left @ right + centres[number]
    positions[~linked] = _offshore(positions[linked], int((~linked).sum()))
    return positions.round(3)


def settled(positions: Floats, placed: Bools, graph: Graph) -> Floats | None:
    """The same layout for another graph, with newly linked variables moved beside a neighbour. None if it
    no longer suits. ``placed`` marks those that it was made for."""
    linked = graph.degrees() > 0
    if (linked != placed).sum() > _DRIFT * placed.sum():
        return None
    moved, ashore = positions.copy(), placed.copy()
    for j, k in zip(np.r_[graph.first, graph.second].tolist(), np.r_[graph.second, graph.first].tolist(), strict=True):
        if ashore[k] and not ashore[j]:
            spots = moved[k] + np.concatenate([reach * _ring(12) for reach in (1.1, 1.7)])
            room = np.linalg.norm(spots[:, None] - moved[ashore], axis=2).min(axis=1)
            moved[j], ashore[j] = spots[np.minimum(room, 1.0).argmax()], True
    return None if (linked & ~ashore).sum() > (_FOLDED_FROM if not folds(graph) else 0) else moved


def _ring(size: int) -> Floats:
    angles = 2 * math.pi * np.arange(size) / size
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _island(graph: Graph, members: Ints, inside: Bools, seed: int, like: Floats) -> Floats:
    if len(members) <= _RING:
        return _ring(len(members)) * (0.45 + 0.13 * len(members))
    first, second = (np.searchsorted(members, ends[inside]) for ends in (graph.first, graph.second))
    part = replace(graph, diagonal=graph.diagonal[members], first=first, second=second, entries=graph.entries[inside])
    return lay_out([part], seed=seed, aspect=1.0, area=_AREA_A_NODE, like=like)


def _berths(radii: Floats, bridges: scipy.sparse.csr_array, aspect: float, seed: int, wishes: Floats) -> Floats:
    """Centres for discs that do not overlap. Largest first, each takes the free place nearest to the middle
    and to those that it has bridges to; or to where it wishes to be, unless that is NaN."""
    half = math.sqrt(float((radii**2).sum())) * 1.4 + radii.max()
    pitch = max(2 * half / math.sqrt(_MOST_BERTHS), 0.25)
    axes = (np.arange(-reach, reach, pitch) for reach in (half * aspect**0.75, half / aspect**0.25))
    x, y = (axis.ravel() for axis in np.meshgrid(*axes))
    outward, clear = np.sqrt((x / aspect**1.5) ** 2 + y**2), np.full(len(x), np.inf)
    centres, placed = np.zeros((len(radii), 2)), np.zeros(len(radii), bool)
    for number in np.argsort(-radii * np.random.default_rng(seed).uniform(0.85, 1.15, len(radii))):
        free = np.flatnonzero(clear >= min(radii[number], clear.max()))
        span = slice(bridges.indptr[number], bridges.indptr[number + 1])
        others, pulls = bridges.indices[span], bridges.data[span] ** 2 * placed[bridges.indices[span]]
        cost = _TO_CENTRE * outward[free] ** 2
        if not np.isnan(wishes[number, 0]):
            cost = cost / 8 + (x[free] - wishes[number, 0]) ** 2 + (y[free] - wishes[number, 1]) ** 2
        elif pulls.any():
            target = pulls @ centres[others] / pulls.sum()
            cost = cost + _TO_CENTRE / 4 * ((x[free] - target[0]) ** 2 + (y[free] - target[1]) ** 2)
        best = free[cost.argmin()]
        centres[number], placed[number] = (x[best], y[best]), True
        clear = np.minimum(clear, np.sqrt((x - x[best]) ** 2 + (y - y[best]) ** 2) - radii[number])
    return centres


def _offshore(land: Floats, count: int) -> Floats:
    """Rows under the rest."""
    low, high = (land.min(axis=0), land.max(axis=0)) if len(land) else (np.zeros(2), np.zeros(2))
    across = max(int((high[0] - low[0]) / 1.2), math.ceil(math.sqrt(2 * count)), 1)
    rows, columns = np.divmod(np.arange(count), across)
    return np.column_stack(
        [(low[0] + high[0]) / 2 + 1.2 * (columns - min(across, count) / 2), high[1] + 2.5 + 1.2 * rows]
    )
