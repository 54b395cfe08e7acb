"""Rules that choose λ from the data: cross-validation, StARS and the extended BIC."""

import math
from dataclasses import dataclass

import numpy as np

from ..covariance.estimate import estimate_covariance
from ..covariance.projection import fitted_matrix, scaled_matrix
from ..errors import InputError, PenaltyTooSmallError
from ..graphs.graph import Graph
from ..graphs.path import GraphPath
from ..settings import Settings
from ..support.progress import step
from ..support.types import Floats, Ints

_EBIC_PARAMETER = 0.5
_LEAST_SAMPLES = 6


@dataclass(frozen=True)
class Selection:
    """A rule's criterion over its grid of λ, which descends, and the place of its choice."""

    criterion_name: str
    alphas: Floats
    criterion: Floats
    chosen: int
    cut: float | None = None

    @property
    def alpha(self) -> float:
        return float(self.alphas[self.chosen])


def alpha_grid(path: GraphPath, size: int, depth: float) -> Floats:
    return path.alpha_max * np.geomspace(1, depth, size)


def solutions(path: GraphPath, alphas: Floats) -> list[Graph]:
    """Down the grid, as far as the problem can be solved."""
    graphs = []
    try:
        for alpha in alphas:
            graphs.append(path.solve(alpha))
    except PenaltyTooSmallError:
        pass
    return graphs


def path_for(X: Floats, settings: Settings) -> GraphPath:
    estimate = estimate_covariance(X, settings.method, settings.gamma)
    return GraphPath(fitted_matrix(estimate, X, settings.scale, settings.floor).values, settings)


def subsample_size(n: int) -> int:
    """As in R's huge."""
    return int(10 * math.sqrt(n) if n > 144 else 0.8 * n)


def require_samples(X: Floats, task: str) -> None:
    if len(X) < _LEAST_SAMPLES:
        raise InputError(f"{task} needs at least {_LEAST_SAMPLES} samples. Choose a number of edges instead.")


def gaussian_loss(matrix: Floats, graph: Graph) -> float:
    """tr(SΘ) − log det Θ; infinite if Θ is not positive definite, as CLIME's may not be."""
    try:
        factor = np.linalg.cholesky(graph.precision())
    except np.linalg.LinAlgError:
        return math.inf
    trace = matrix.diagonal() @ graph.diagonal + 2 * matrix[graph.first, graph.second] @ graph.entries
    return float(trace - 2 * np.log(factor.diagonal()).sum())


def cross_validation(X: Floats, path: GraphPath, settings: Settings) -> Selection:
    """The paper's scheme: fit to one random half, and score on the robust covariance of the other."""
    require_samples(X, "Cross-validation")
    alphas, rng = alpha_grid(path, 10, 0.05), np.random.default_rng(settings.random_state)
    losses = np.full((settings.cv_repeats, len(alphas)), math.inf)
    for repeat in range(settings.cv_repeats):
        with step(repeat, settings.cv_repeats, "Cross-validation"):
            train, test = (X[rows] for rows in np.array_split(rng.permutation(len(X)), 2))
            held_out = scaled_matrix(estimate_covariance(test, settings.method, settings.gamma), test, settings.scale)
            graphs = solutions(path_for(train, settings), alphas)
            losses[repeat, : len(graphs)] = [gaussian_loss(held_out, graph) for graph in graphs]
    return Selection("Loss on the held-out half", alphas, losses.mean(axis=0), int(losses.mean(axis=0).argmin()))


def stars(X: Floats, path: GraphPath, settings: Settings, as_in_paper: bool = False) -> Selection:
    """The smallest λ whose edges, and those of every larger λ, are stable over subsamples.

    Instability is the mean over pairs of 2θ(1 − θ), θ being how often the pair is an edge.
    ``as_in_paper`` takes the authors' setting, whose cut gives much denser graphs.
    """
    require_samples(X, "StARS")
    n, p = X.shape
    draws, size, cut, rungs = (10, n // 2, 0.2, 10) if as_in_paper else (20, subsample_size(n), 0.05, 30)
    alphas, rng = alpha_grid(path, rungs, 0.05), np.random.default_rng(settings.random_state)
    edges: list[list[Ints]] = [[] for _ in alphas]

    def instability(found: list[Ints]) -> float:
        shares = np.unique(np.concatenate(found), return_counts=True)[1] / len(found)
        return float((2 * shares * (1 - shares)).sum()) / max(p * (p - 1) / 2, 1)

    for draw in range(0, draws, 2):  # Two at a time, so that there is an instability from the start.
        with step(draw, draws, "StARS subsamples"):
            paths = [path_for(X[rng.choice(n, size, replace=False)], settings) for _ in range(2)]
            for rung, found in enumerate(edges):
                try:
                    found += [path.solve(alphas[rung]).pair_codes for path in paths]
                except PenaltyTooSmallError:
                    del edges[rung:]
                    break
                # Dense fits are the slow ones. Over many pairs even two draws tell the instability well,
                # and no λ below one that is far over the cut can be chosen.
                if not as_in_paper and p >= 50 and instability(found) * len(found) / (len(found) - 1) > 1.5 * cut:
                    del edges[rung + 1 :]
    values = np.array([instability(found) for found in edges])
    if not as_in_paper:
        values = np.maximum.accumulate(values)
    over = np.flatnonzero(values > cut)
    chosen = max(int(over[0]) - 1, 0) if len(over) else len(values) - 1
    return Selection("Instability of the edges", alphas[: len(values)], values, chosen, cut)


def ebic(X: Floats, path: GraphPath, _settings: Settings) -> Selection:
    """n·loss + edges·(log n + 4·0.5·log p), over λ down to a hundredth of the largest."""
    n, p = X.shape
    alphas, values, sizes = alpha_grid(path, 50, 0.01), [], []
    price = math.log(n) + 4 * _EBIC_PARAMETER * math.log(p)
    for index, alpha in enumerate(alphas):
        with step(index, len(alphas), "Extended BIC"):
            found = solutions(path, np.array([alpha]))
        # With more edges than half the cells, a singular matrix is fitted ever better and BIC means nothing.
        if not found or found[0].n_edges > n * p / 2:
            break
        values.append(n * gaussian_loss(path.matrix, found[0]) + price * found[0].n_edges)
        sizes.append(found[0].n_edges)
        best = int(np.argmin(values))
        if index >= best + 5 and values[-5:] == sorted(values[-5:]) and sizes[-1] > 1.3 * sizes[best] + p:
            break  # It is climbing steadily, and the fits that remain are the slowest.
    return Selection("Extended BIC", alphas[: len(values)], np.array(values), int(np.argmin(values)))
