"""How close an estimated graph is to the true one."""

from collections.abc import Sequence

import numpy as np

from ..errors import PenaltyTooSmallError
from ..graphs.graph import Graph
from ..graphs.path import GraphPath
from ..networks.overlap import shared_edges
from ..selection.rules import alpha_grid
from ..support.types import Floats, Ints


def rates(graph: Graph, truth: Graph) -> tuple[float, float]:
    """The false and the true positive rate."""
    p, found = len(truth.diagonal), shared_edges(graph, truth)
    return (graph.n_edges - found) / max(p * (p - 1) // 2 - truth.n_edges, 1), found / max(truth.n_edges, 1)


def false_share(graph: Graph, truth: Graph) -> float:
    return 1 - shared_edges(graph, truth) / graph.n_edges if graph.n_edges else 0.0


def ranking_curve(pair_codes: Ints, truth: Graph) -> Floats:
    """Rows of (FPR, TPR) for the first 0, 1, 2, … pairs of a ranking."""
    p, found = len(truth.diagonal), np.r_[0, np.isin(pair_codes, truth.pair_codes).cumsum()]
    unlinked = max(p * (p - 1) // 2 - truth.n_edges, 1)
    return np.column_stack([(np.arange(len(found)) - found) / unlinked, found / max(truth.n_edges, 1)])


def precision_error(graph: Graph, truth: Graph) -> float:
    """‖Ω̂ − Ω‖_F / p, which the paper calls the MSE."""
    return float(np.linalg.norm(graph.precision() - truth.precision()) / len(truth.diagonal))


def roc_curve(path: GraphPath, truth: Graph, most_fpr: float) -> Floats:
    """Rows of (FPR, TPR), down the λ path until the false positive rate passes ``most_fpr``."""
    points = [(0.0, 0.0)]
    for alpha in alpha_grid(path, 64, 0.01)[1:]:
        try:
            points.append(rates(path.solve(alpha), truth))
        except PenaltyTooSmallError:
            break
        if points[-1][0] > most_fpr:
            break
    return np.array(points)


def mean_tpr(curve: Floats | Sequence[tuple[float, float]], most_fpr: float = 0.1) -> float:
    """The mean height of a ROC curve over FPR from 0 to ``most_fpr``."""
    fpr, tpr = np.asarray(curve).T
    return float(np.interp((np.arange(200) + 0.5) * most_fpr / 200, np.maximum.accumulate(fpr), tpr).mean())
