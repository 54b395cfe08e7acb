"""From a table to a graph: covariance, projection, λ path, choice of λ."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from ._wording import count
from .covariance.estimate import CovarianceEstimate, estimate_covariance
from .covariance.projection import FittedMatrix, fitted_matrix
from .graphs.graph import Graph
from .graphs.path import GraphPath
from .registry import METHODS
from .selection.edge_count import graph_with_edges
from .settings import Settings

Remember = Callable[[tuple[Hashable, ...], Callable[[], Any]], Any]
"""``remember(key, compute)``: a cache for one table. The key holds just the settings that matter."""


def forget(_key: tuple[Hashable, ...], compute: Callable[[], Any]) -> Any:
    return compute()


@dataclass(frozen=True)
class Problem:
    """All that does not depend on λ."""

    estimate: CovarianceEstimate
    matrix: FittedMatrix
    path: GraphPath
    key: tuple[Hashable, ...]


@dataclass(frozen=True)
class Fit:
    problem: Problem
    graph: Graph
    notes: tuple[str, ...]


def estimate_key(settings: Settings) -> tuple[Hashable, ...]:
    return (settings.method, settings.gamma if METHODS[settings.method].uses_gamma else None)


def pose(X: ArrayLike, settings: Settings, remember: Remember = forget) -> Problem:
    key = estimate_key(settings)
    estimate = remember(key, lambda: estimate_covariance(X, settings.method, settings.gamma))
    key += (settings.scale, settings.floor)
    matrix = remember(key, lambda: fitted_matrix(estimate, X, settings.scale, settings.floor))
    key += (settings.graph, settings.penalize_diagonal)
    return Problem(estimate, matrix, remember(key, lambda: GraphPath(matrix.values, settings)), key)


def fit_graph(X: ArrayLike, settings: Settings, remember: Remember = forget) -> Fit:
    problem = pose(X, settings, remember)
    path, notes = problem.path, list(problem.estimate.notes)
    if settings.alpha is not None:
        graph = path.solve(settings.alpha)
    else:
        usable = int(problem.estimate.usable.sum())
        pairs = usable * (usable - 1) // 2
        wanted = min(path.size, pairs) if settings.n_edges is None else settings.n_edges
        graph = remember((*problem.key, wanted), lambda: graph_with_edges(path, min(wanted, pairs)))
        if graph.n_edges != wanted:
            limit = f" (there are only {count(pairs, 'pair')} of usable variables)" if wanted > pairs else ""
            notes.append(
                f"No λ gives exactly {count(wanted, 'edge')}{limit}. The nearest is {graph.n_edges:,}."
            )
    return Fit(problem, graph, tuple(notes))
