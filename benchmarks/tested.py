"""The figures of docs/tested.md: ``python -m benchmarks.tested [RUNS] [SECTION ...]``."""

import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import scipy

import robgraph_core as rg
from robgraph_core.fitting import fit_graph
from robgraph_core.graphs.graph import Graph
from robgraph_core.inference.edge_tests import examined, run_edge_tests
from robgraph_core.inference.steps import NO_STEPS, Step
from robgraph_core.settings import PAPER, TESTED, Settings
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.design import STRUCTURES
from robgraph_core.simulation.scores import false_share, rates
from robgraph_core.simulation.truth import run_generator, true_model
from robgraph_core.support.execution import Execution, run_tasks

from .common import SEED, SHARED, heading, stock_returns
from .learnt import LEARNT, learnt_truth

SCENARIOS = {
    "Clean": Contamination(0),
    "10% at ±10": Contamination(0.1, True),
    "25% at ±10": Contamination(0.25, True),
    "10% at ±5": Contamination(0.1, True, 5),
    "10% at ±3": Contamination(0.1, True, 3),
    "25% at +10": Contamination(0.25),
    "10% at +3": Contamination(0.1, False, 3),
    "t, 3 d.f.": Contamination(0),
    "Log-normal": Contamination(0),
    "20% missing": Contamination(0),
}
HARDER = {
    "25% at ±3": Contamination(0.25, True, 3),
    "Cell-wise t": Contamination(0),
    "Five levels": Contamination(0),
    "Serial, 0.7": Contamination(0),
    "Hidden factor": Contamination(0),
}


def sample(scenario: str, structure: str, n: int, run: int) -> tuple[np.ndarray, Graph]:
    rng = run_generator(SEED, structure, run)
    truth = true_model(structure, 100, rng)
    X = truth.sample(n, rng)
    if scenario in ("t, 3 d.f.", "Cell-wise t"):
        X /= np.sqrt(rng.chisquare(3, X.shape if scenario == "Cell-wise t" else (n, 1)) / 3)
    elif scenario == "Log-normal":
        X = np.exp(X)
    elif scenario == "20% missing":
        X[rng.random(X.shape) < 0.2] = np.nan
    elif scenario == "Five levels":
        X = np.digitize(X, [-1.3, -0.5, 0.3, 1.1]).astype(float)
    elif scenario == "Serial, 0.7":
        for i in range(1, n):
            X[i] = 0.7 * X[i - 1] + np.sqrt(0.51) * X[i]
    elif scenario == "Hidden factor":
        X += np.outer(rng.standard_normal(n), rng.standard_normal(100))
    return (SCENARIOS | HARDER)[scenario].apply(X, rng)[0], truth.graph


def recovery(task: tuple[str, str, int, str, int]) -> tuple[float, float]:
    scenario, structure, n, method, run = task
    X, truth = sample(scenario, structure, n, run)
    graph = fit_graph(X, Settings(method=method, graph="tested")).graph
    return false_share(graph, truth), rates(graph, truth)[1]


def any_edge(task: tuple[str, int, int]) -> tuple[float]:
    kind, n, run = task
    rng = np.random.default_rng([SEED, n, run])
    X: np.ndarray = (
        rng.poisson(np.exp(rng.normal(-1, 1.5, 100)), (n, 100))
        if kind == "Sparse counts"
        else rng.normal(size=(n, 100))
    )
    X = np.exp(X) if kind == "Log-normal" else SCENARIOS[kind].apply(X, rng)[0] if kind in SCENARIOS else X
    return (fit_graph(X, Settings(**TESTED)).graph.n_edges > 0,)


def any_exact_edge(task: tuple[int, int]) -> tuple[float]:
    """Student's t of plain correlations with Benjamini–Hochberg, on the clean runs of `any_edge`."""
    n = task[0]
    X = np.random.default_rng([SEED, *task]).normal(size=(n, 100))
    r = np.asarray(np.corrcoef(X.T))[np.triu_indices(100, 1)]
    p_values = 2 * scipy.stats.t.sf(np.abs(r) * np.sqrt((n - 2) / (1 - r * r)), n - 2)
    return (scipy.stats.false_discovery_control(p_values).min() <= 0.1,)


def weight_errors(task: tuple[str, str, int]) -> tuple[float, float]:
    """Over the true edges of 0.2 or more that were found: the mean error in size, and the intervals' coverage."""
    X, truth = sample(task[0], task[1], 800, task[2])
    graph = fit_graph(X, Settings(**TESTED)).graph
    assert graph.evidence
    true = truth.partial_correlations()[graph.first, graph.second]
    strong = np.abs(true) >= min(0.2, np.abs(truth.weights).max() - 1e-9)
    covered = (graph.evidence.ci_low <= true) & (true <= graph.evidence.ci_high)
    return float(((graph.weights - true) * np.sign(true))[strong].mean()), float(covered[strong].mean())


def means(work: Callable[[Any], Any], cells: list[tuple[Any, ...]], runs: int) -> dict[Any, np.ndarray]:
    found = dict(run_tasks(work, [(*cell, run) for cell in cells for run in range(runs)], Execution(), ""))
    return {cell: np.mean([found[*cell, run] for run in range(runs)], axis=0) for cell in cells}


def recovery_table(title: str, rows: dict[str, tuple[str, int, str]], runs: int) -> None:
    found = means(recovery, [(s, name, n, method) for s, n, method in rows.values() for name in STRUCTURES], runs)
    heading(f"{title}: FDR / share found, {runs} runs", "Data", *STRUCTURES.values())
    for label, (scenario, n, method) in rows.items():
        cells = ("{:.3f} / {:.2f}".format(*found[scenario, name, n, method]) for name in STRUCTURES)
        print(f"| {label} | {' | '.join(cells).replace('0.', '.')} |", flush=True)


def calibration(runs: int) -> None:
    # With few samples there are few edges, so each run's false share is noisy; with many, runs are slow.
    for n, factor in ((60, 3), (200, 1), (1000, 0.3)):
        recovery_table(f"n = {n:,}", {name: (name, n, "refined") for name in SCENARIOS}, max(int(factor * runs), 1))


def limits(runs: int) -> None:
    rows = {f"{name}, n = {n:,}": (name, n, "refined") for name in HARDER for n in (200, 1000)}
    rows |= {f"{method}, 10% at ±10, n = 200": ("10% at ±10", 200, method) for method in ("gamma", "spearman")}
    recovery_table("Beyond the assumptions", rows, max(runs // 8, 1))


def noise(runs: int) -> None:
    kinds, sizes = ("Clean", "10% at ±10", "Log-normal", "Sparse counts"), (10, 20, 60, 200, 1000)
    found = means(any_edge, [(kind, n) for kind in kinds for n in sizes], 20 * runs)
    exact = means(any_exact_edge, [(n,) for n in sizes], 20 * runs)
    heading(f"Pure noise: runs with any edge, of {20 * runs}", "Data", *(f"n = {n:,}" for n in sizes))
    for kind in kinds:
        print(f"| {kind} | {' | '.join(f'{found[kind, n][0]:.0%}' for n in sizes)} |")
    print(f"| An exact test of the same clean runs | {' | '.join(f'{exact[n,][0]:.0%}' for n in sizes)} |")


def weights(runs: int) -> None:
    kinds = ("Clean", "10% at ±10", "25% at ±10", "10% at ±3", "Log-normal", "20% missing")
    found = means(weight_errors, [(kind, name) for kind in kinds for name in STRUCTURES], max(runs // 4, 1))
    heading("Strong true edges at n = 800: bias / coverage", "Data", *STRUCTURES.values())
    for kind in kinds:
        print(f"| {kind} | {' | '.join('{:+.3f} / {:.0%}'.format(*found[kind, name]) for name in STRUCTURES)} |")


def gain(task: tuple[str, int, int]) -> list[float]:
    """The false share and share found with the learnt weights; without; and without, cut at as many edges."""
    (covariance, linked), rng = learnt_truth(task[0]), np.random.default_rng([SEED, *task[1:], *task[0].encode()])
    clean = rng.standard_normal((task[1], len(linked))) @ np.linalg.cholesky(covariance).T
    X = Contamination(0.05, True, 8).apply(clean, rng)[0]
    weighted, plain = (
        run_edge_tests(X, "refined", Settings().gamma, examined(len(linked), None), without=without)
        for without in (NO_STEPS, frozenset({Step.WEIGHTS}))
    )
    found = []
    for tests, cut in ((weighted, weighted), (plain, plain), (plain, weighted)):
        true = linked[tests.first, tests.second][np.argsort(tests.p_values)[: cut.passing(0.1)]]
        found += [(~true).sum() / max(len(true), 1), 2 * true.sum() / linked.sum()]
    return found


def power(runs: int) -> None:
    sizes, runs = (100, 400), max(runs // 8, 1)
    found = means(gain, [(name, n) for name in LEARNT for n in sizes], runs)
    title = f"Learnt truths, 5% outlying values: FDR / share found, {runs} runs each"
    heading(title, "n", "Learnt weights", "Unweighted", "Unweighted, cut at as many edges")
    for n in sizes:
        rows = np.mean([found[name, n] for name in LEARNT], axis=0).reshape(-1, 2)
        print(f"| {n} | {' | '.join('{:.3f} / {:.3f}'.format(*row) for row in rows).replace('0.', '.')} |")


def dream(_runs: int) -> None:
    heading("DREAM4 networks 1–3: true edges among the top K", "Data", "γ with glasso", "Tested, refined")
    for label, level, draws in (("Clean", 0.0, 1), ("5% of cells at ±8 SD, mean of 10 draws", 0.05, 10)):
        totals = np.zeros(2)
        for folder in sorted(SHARED.glob("truth/dream4_mf_*")):
            data, truth = pd.read_csv(folder / "data.csv"), pd.read_csv(folder / "truth.csv")
            true = set(map(frozenset, truth.to_numpy().tolist()))
            for draw in range(draws):
                rng = np.random.default_rng([SEED, draw])
                far = data.mean().to_numpy() + 8 * data.std().to_numpy() * rng.choice([-1, 1], data.shape)
                X = data.mask(rng.random(data.shape) < level, far)
                for place, choice in enumerate((PAPER, TESTED)):
                    edges = rg.RobustGraph(**choice, n_edges=len(true)).fit(X).edges_
                    totals[place] += len(true & set(map(frozenset, zip(edges.source, edges.target, strict=True))))
        print(f"| {label} | {totals[0] / draws:.0f} | {totals[1] / draws:.0f} |")


def real(_runs: int) -> None:
    heading("Real data", "Data", "Network", "Edges", "Just the largest correlations", "Variables without an edge")
    counts = rg.prepare_table(rg.read_table(SHARED / "truth/tcga_brca_counts/data.csv"), "log2").data
    for name, data in (("S&P returns", stock_returns()[0]), ("TCGA breast tumours, logged", counts)):
        for label, choice in (("Penalised", PAPER), ("Tested", TESTED)):
            fit = fit_graph(data, Settings(**choice))
            graph, sizes = fit.graph, np.abs(np.triu(fit.correlation, 1))
            largest = np.mean(sizes[graph.first, graph.second] >= np.sort(sizes, axis=None)[-graph.n_edges])
            alone = f"{(graph.degrees() == 0).sum()} of {data.shape[1]}"
            print(f"| {name} | {label} | {graph.n_edges:,} | {largest:.0%} | {alone} |")


SECTIONS = {section.__name__: section for section in (calibration, power, noise, weights, limits, dream, real)}

if __name__ == "__main__":
    from benchmarks import tested  # Workers import the tasks by their module's name.

    warnings.simplefilter("ignore", rg.RobGraphWarning)
    for chosen in sys.argv[2:] or SECTIONS:
        tested.SECTIONS[chosen](int(sys.argv[1]) if sys.argv[1:] else 40)
