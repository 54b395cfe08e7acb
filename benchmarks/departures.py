"""Trials of why our tables differ from the paper's: ``python -m benchmarks.departures``.

Each changes one thing on the chain graph, with 25% of cells bad, the graphical lasso and cross-validation.
"""

from collections.abc import Callable

import numpy as np

import robgraph_core as rg
from robgraph_core.graphs.path import GraphPath
from robgraph_core.selection.rules import alpha_grid, gaussian_loss
from robgraph_core.settings import Settings
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.scores import precision_error, rates
from robgraph_core.simulation.truth import run_generator, true_model

from .common import heading

RUNS = 10
Estimator = Callable[[np.ndarray], np.ndarray]


def plain(method: str, gamma: float = 0.3) -> Estimator:
    return lambda X: rg.estimate_covariance(X, method, gamma).covariance


def projected(estimator: Estimator) -> Estimator:
    return lambda X: rg.nearest_psd(estimator(X))


def trial(name: str, estimator: Estimator, signs_by_row: bool = False) -> None:
    scores = []
    for run in range(RUNS):
        rng = run_generator(0, "chain", run)
        truth = true_model("chain", 100, rng)
        X, bad = Contamination(0.25).apply(truth.sample(200, rng), rng)
        if signs_by_row:
            X[100:][bad[100:]] *= -1
        train, test = (X[rows] for rows in np.split(rng.permutation(200), 2))
        whole, half = (GraphPath(projected(estimator)(part), Settings()) for part in (X, train))
        held_out = estimator(test)
        graph = whole.solve(min(alpha_grid(whole, 10, 0.05), key=lambda a: gaussian_loss(held_out, half.solve(a))))
        scores.append([precision_error(graph, truth.graph), *rates(graph, truth.graph)[::-1]])
    print(f"| {name} | {' | '.join(f'{value:.3f}' for value in np.mean(scores, axis=0))} |", flush=True)


if __name__ == "__main__":
    heading(f"Chain, {RUNS} runs", "Trial", "MSE", "TPR", "FPR")
    trial("Kendall, each row's outliers on one side", plain("kendall"), signs_by_row=True)
    trial("Qn, each row's outliers on one side", plain("qn"), signs_by_row=True)
    trial("Qn, asymmetric, held-out matrix projected too", projected(plain("qn")))
    trial("γ = 0.3, asymmetric, held-out matrix projected too", projected(plain("gamma")))
    trial("γ = 0.5, asymmetric, held-out matrix projected too", projected(plain("gamma", 0.5)))
