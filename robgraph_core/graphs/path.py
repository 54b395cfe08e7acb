"""The solutions of one estimator on one matrix, computed as they are asked for."""

import threading
from collections import OrderedDict

from ..registry import GRAPHS
from ..settings import Settings
from ..support.progress import report
from ..support.types import Floats
from .graph import Graph, Solver

_KEPT_EDGES = 300_000


class GraphPath:
    """Solves at any λ, warm from the last solution, and remembers recent answers. Thread-safe."""

    def __init__(self, matrix: Floats, settings: Settings) -> None:
        self.matrix, self.size = matrix, len(matrix)
        self._solver: Solver = GRAPHS[settings.graph].load()(matrix, settings)
        self.alpha_max = self._solver.alpha_max
        self._known: OrderedDict[float, Graph] = OrderedDict()
        self._kept = 0
        self._lock = threading.Lock()

    @property
    def nbytes(self) -> int:
        """The most memory that it holds on to: the matrix, a warm start and the remembered graphs."""
        return 16 * self.size**2 + 24 * min(_KEPT_EDGES, 100 * self.size**2)

    def guess(self, n_edges: int) -> float:
        return self._solver.guess(n_edges)

    def solve(self, alpha: float) -> Graph:
        alpha = float(alpha)
        if (graph := self._known.get(alpha)) is not None:
            return graph
        # Solvers replace their warm start whole, so two threads may solve at once.
        report(0.0, "Fitting the graph")
        graph = self._solver.solve(alpha)
        with self._lock:
            if alpha not in self._known:
                self._known[alpha] = graph
                self._kept += graph.n_edges + self.size
            while self._kept > min(_KEPT_EDGES, 100 * self.size**2):
                self._kept -= self._known.popitem(last=False)[1].n_edges + self.size
        return graph
