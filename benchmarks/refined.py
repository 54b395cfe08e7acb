"""The refined estimator against γ: ``python -m benchmarks.refined [RUNS]``."""

import sys

import numpy as np
import pandas as pd

import robgraph_core as rg
from robgraph_core.covariance.refined import refine
from robgraph_core.fitting import fit_graph
from robgraph_core.graphs.path import GraphPath
from robgraph_core.networks.overlap import shared_edges
from robgraph_core.networks.tables import share_within_groups
from robgraph_core.settings import Settings
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.design import PAPER_STRUCTURES
from robgraph_core.simulation.scores import mean_tpr, roc_curve
from robgraph_core.simulation.truth import run_generator, true_model
from robgraph_core.support.execution import Execution, run_tasks

from .common import heading, stock_returns

SCENARIOS = {
    "Clean": Contamination(0),
    "25% at ±10": Contamination(0.25, True),
    "25% at +10": Contamination(0.25),
    "10% at ±5": Contamination(0.1, True, 5),
    "10% at ±3": Contamination(0.1, True, 3),
    "25% at ±3": Contamination(0.25, True, 3),
    "10% at +3": Contamination(0.1, False, 3),
    "10% of rows at ±10": Contamination(0.1, True, 10, True),
    "10% of rows at +10": Contamination(0.1, False, 10, True),
    "10% of rows at +3": Contamination(0.1, False, 3, True),
    "Multivariate t, 3 d.f.": Contamination(0),
    "Cell-wise t, 3 d.f.": Contamination(0),
    "20% missing": Contamination(0),
    "20% missing, 10% at ±10": Contamination(0.1, True),
    "n = 60": Contamination(0),
    "n = 60, 10% at ±10": Contamination(0.1, True),
}
WITH_YARDSTICK = ("Clean", "25% at ±10")


def one_run(task: tuple[str, str, int]) -> dict[str, float]:
    scenario, structure, run = task
    rng = run_generator(0, structure, run)
    truth = true_model(structure, 100, rng)
    X = truth.sample(60 if scenario.startswith("n = 60") else 200, rng)
    if " t, " in scenario:
        X /= np.sqrt(rng.chisquare(3, (len(X), 1) if scenario.startswith("Multi") else X.shape) / 3)
    X, bad = SCENARIOS[scenario].apply(X, rng)
    if "missing" in scenario:
        X[rng.random(X.shape) < 0.2] = np.nan
    found = {method: rg.estimate_covariance(X, method).correlation for method in ("gamma", "refined")}
    if scenario in WITH_YARDSTICK:
        found["told"] = refine(np.ascontiguousarray(X.T), 0.3, bad.T).moments.correlation
    paths = {name: GraphPath(rg.nearest_psd(matrix), Settings()) for name, matrix in found.items()}
    return {name: mean_tpr(roc_curve(path, truth.graph, 0.1)) for name, path in paths.items()}


def simulated(runs: int) -> None:
    tasks = [
        (scenario, structure, run) for scenario in SCENARIOS for structure in PAPER_STRUCTURES for run in range(runs)
    ]
    means = pd.DataFrame(dict(run_tasks(one_run, tasks, Execution(), ""))).T.groupby(level=[0, 1]).mean()
    heading(f"Mean TPR over FPR from 0 to 0.1, {runs} runs: γ / refined / told", "Data", *PAPER_STRUCTURES.values())
    for scenario in SCENARIOS:
        cells = (
            " / ".join(f"{value:.3f}" for value in means.loc[scenario, name].dropna()) for name in PAPER_STRUCTURES
        )
        print(f"| {scenario} | {' | '.join(cells)} |")
    print(f"\nRefined minus γ, at worst: {(means.refined - means.gamma).min():+.3f}.")
    print(f"Refined minus told, at worst: {(means.refined - means.told).min():+.3f}.")


def real() -> None:
    heading("Real data", "Data", "Method", "Edges within groups", "Edges shared by two halves")
    genes, pathways = rg.load_example("arabidopsis")
    for name, data, groups, edges in (("S&P", *stock_returns(), 2500), ("Arabidopsis", genes.data, pathways, 30)):
        for method in ("pearson", "gamma", "refined"):
            settings, shared = Settings(method=method, n_edges=edges), []
            within, _ = share_within_groups(fit_graph(data, settings).graph, groups[data.columns].tolist()) or (0, 0)
            for seed in range(20):
                halves = np.array_split(np.random.default_rng(seed).permutation(len(data)), 2)
                shared.append(shared_edges(*(fit_graph(data.iloc[rows], settings).graph for rows in halves)) / edges)
            print(f"| {name}, {edges:,} edges | {method} | {within:.1%} | {np.mean(shared):.1%} |")


if __name__ == "__main__":
    from benchmarks import refined  # Workers import the task by its module's name.

    refined.simulated(int(sys.argv[1]) if sys.argv[1:] else 20)
    refined.real()
