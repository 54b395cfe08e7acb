"""Find the λ that gives a wanted number of edges.

The count is not monotone in λ, so the search walks down to the first crossing and then refines it.
It looks at nothing but counts, so it ends at the same λ whatever was solved before.
"""

import math
from collections.abc import Iterator

from ..errors import PenaltyTooSmallError
from ..graphs.graph import Graph
from ..graphs.path import GraphPath
from ..support.progress import step

_DEPTH = 1e-3  # The walk ends this far below its first λ.
_RESOLUTION = 1e-7


def graph_with_edges(path: GraphPath, n_edges: int) -> Graph:
    """The solution with ``n_edges`` edges or, if no λ gives that, the nearest found. Never trimmed."""
    search = _Search(path, n_edges)
    empty = search.solve(path.alpha_max)
    if n_edges > 0 and path.alpha_max > 0:
        search.walk(empty)
    return min(search.seen, key=lambda graph: (abs(graph.n_edges - n_edges), graph.n_edges, -graph.alpha))


def ladder(path: GraphPath, most_edges: int, rungs: int) -> Iterator[Graph]:
    """About ``rungs`` solutions, evenly spread from the empty graph to ``most_edges`` edges."""
    graph = path.solve(path.alpha_max)
    yield graph
    stride = max(most_edges / rungs, 1.0)
    rank = math.ceil(stride / 2)
    alpha = min(path.guess(rank), 0.999 * path.alpha_max)
    lowest = _DEPTH * path.guess(most_edges)
    for rung in range(2 * rungs):
        if graph.n_edges >= most_edges or alpha <= lowest:
            return
        try:
            with step(rung, rungs, "Computing the λ path"):
                previous, graph = graph, path.solve(alpha)
        except PenaltyTooSmallError:
            return
        yield graph
        if rung < 4:  # Near the top, the count follows the number of large entries better than it follows λ.
            rank = math.ceil(rank * min(1 + stride / max(graph.n_edges, 1), 3))
            alpha = max(min(path.guess(rank), 0.9999 * alpha), 0.7 * alpha)
        else:
            fall, gained = math.log(previous.alpha / alpha), graph.n_edges - previous.n_edges
            alpha *= math.exp(-min(fall * min(stride / max(gained, 0.5), 2.0), 0.4))


def _rounded(alpha: float, slack: float) -> float:
    """A short decimal within ``slack`` of ``alpha``, so that the λ shown is the λ used."""
    return round(alpha, -math.floor(math.log10(slack)))


class _Search:
    def __init__(self, path: GraphPath, wanted: int) -> None:
        self.path, self.wanted = path, wanted
        self.seen: list[Graph] = []

    def solve(self, alpha: float) -> Graph:
        with step(len(self.seen), len(self.seen) + 4, f"Finding λ for {self.wanted:,} edges"):
            self.seen.append(self.path.solve(alpha))
        return self.seen[-1]

    def walk(self, above: Graph) -> None:
        alpha = min(self.path.guess(self.wanted), 0.999 * above.alpha)
        lowest = _DEPTH * alpha
        while alpha > lowest:
            try:
                graph = self.solve(_rounded(alpha, min(alpha / 1000, (above.alpha - alpha) / 10)))
            except PenaltyTooSmallError:
                return
            if graph.n_edges >= self.wanted:
                self.refine(above, graph)
                return
            if len(self.seen) > 2 and self.seen[-3].n_edges <= above.n_edges > graph.n_edges:
                peak = self.search_peak(self.seen[-3], above, graph)
                if peak is not None:
                    self.refine(*peak)
                    return
            alpha, above = graph.alpha * math.exp(-self.next_fall(above, graph)), graph

    def next_fall(self, above: Graph, graph: Graph) -> float:
        """How far to lower log λ: a little past where the counts so far point, but never a leap."""
        missing = self.wanted - graph.n_edges
        if above.n_edges == 0:
            return 0.1 * max(missing / self.wanted, 0.02)
        slope = (graph.n_edges - above.n_edges) / math.log(above.alpha / graph.alpha)
        longest = 0.25 if graph.alpha > 0.1 * self.path.alpha_max else 0.7
        return min(1.05 * (missing + 1) / slope, longest) if slope > 0 else longest

    def search_peak(self, above: Graph, top: Graph, below: Graph) -> tuple[Graph, Graph] | None:
        """The count turned down. See whether the step jumped over a peak that is high enough."""
        for _ in range(6):
            if self.wanted - top.n_edges > top.n_edges - min(above.n_edges, below.n_edges):
                break
            upper_is_wider = above.alpha / top.alpha > top.alpha / below.alpha
            probe = self.solve(math.sqrt(top.alpha * (above if upper_is_wider else below).alpha))
            if probe.n_edges >= self.wanted:
                return (above if upper_is_wider else top), probe
            if probe.n_edges > top.n_edges:
                above, top, below = (above, probe, top) if upper_is_wider else (top, probe, below)
            else:
                above, below = (probe, below) if upper_is_wider else (above, probe)
        return None

    def refine(self, above: Graph, below: Graph) -> None:
        """False position between too few and too many edges; an end that sticks loses weight."""
        weight_above = weight_below = 1.0
        while below.n_edges != self.wanted and above.alpha - below.alpha > _RESOLUTION * above.alpha:
            short = weight_above * (self.wanted - above.n_edges)
            over = weight_below * (below.n_edges - self.wanted)
            share = min(max(short / (short + over), 0.002), 0.998)
            width = above.alpha - below.alpha
            graph = self.solve(_rounded(above.alpha - share * width, width * min(share, 1 - share) / 20))
            if graph.n_edges < self.wanted:
                weight_below = weight_below / 2 if self.seen[-2] is above else 1.0
                above, weight_above = graph, 1.0
            else:
                weight_above = weight_above / 2 if self.seen[-2] is below else 1.0
                below, weight_below = graph, 1.0
