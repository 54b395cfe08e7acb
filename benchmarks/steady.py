"""The tested network on real tables and on truths learnt from them: ``python -m benchmarks.steady [SECTION ...]``."""

import sys
import warnings

import numpy as np
import pandas as pd

import robgraph_core as rg
from robgraph_core.fitting import edge_tests, fit_graph
from robgraph_core.graphs.graph import Graph
from robgraph_core.settings import PAPER, TESTED, Settings
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.design import STRUCTURES
from robgraph_core.simulation.scores import false_share
from robgraph_core.simulation.truth import run_generator, true_model

from .common import SEED, SHARED, heading
from .learnt import LEARNT, STEADY, learnt_truth, real_table
from .tested import means

LEVELS = (0.1, 0.02, 0.005)
SHOWN = (50, 100, 300)
PATTERNS = (
    "A panel of half the variables in 30% of the samples",
    "The same, of scattered variables",
    "Two panels in 60% each",
    "Three forms, each without a third of the variables in 20%",
)


def top(data: pd.DataFrame, choice: dict[str, str], n_edges: int) -> np.ndarray:
    return fit_graph(data, Settings().changed(**choice, n_edges=n_edges)).graph.pair_codes


def repeats(task: tuple[str, int]) -> list[float]:
    """For the tested network and the paper's: the edges kept without 1% of the samples, and shared by halves."""
    data = real_table(task[0])
    (n, p), found = data.shape, []
    order = np.random.default_rng([SEED, task[1]]).permutation(n)
    for choice in (TESTED, PAPER):
        whole, fewer = (top(part, choice, round(1.5 * p)) for part in (data, data.iloc[order[-(-n // 100) :]]))
        one, other = (top(data.iloc[half], choice, p) for half in np.array_split(order, 2))
        found += [float(np.isin(whole, fewer).mean()), float(np.isin(one, other).mean())]
    return found


def steadiness() -> None:
    found = means(repeats, [(name,) for name in STEADY], 8)
    columns = (
        "Top 1.5 p kept without 1% of the samples",
        "Top p shared by two halves",
        "Penalised: kept",
        "Shared",
    )
    heading("Stability, 8 draws", "Data", *columns)
    for name, shares in [*((name, found[name,]) for name in STEADY), ("Mean", np.mean(list(found.values()), axis=0))]:
        print(f"| {name} | {' | '.join(f'{share:.0%}' for share in shares)} |")


def references() -> None:
    heading("Edges that an outside reference knows", "Data", "Reference", "Top", "Tested", "Penalised", "By chance")
    for name, reference in (
        ("cptac_colon_paired", "In one CORUM complex"),
        ("kidney_metabolome_paired", "One reaction apart"),
        ("ecoli_oxygen", "In one operon"),
    ):
        data = real_table(name)
        p, n_edges = data.shape[1], round(1.5 * data.shape[1])
        if name == "ecoli_oxygen":
            groups = pd.read_csv(SHARED / f"truth/{name}/groups.csv")
            ends = groups.merge(groups, on="group")[["variable_x", "variable_y"]]
        else:
            ends = pd.read_csv(SHARED / f"truth/{name}/truth.csv")
        first, second = np.sort([data.columns.get_indexer(ends[end]) for end in ends], axis=0)
        known = np.unique((first * p + second)[(first >= 0) & (first < second)])
        counts = " | ".join(str(np.isin(top(data, choice, n_edges), known).sum()) for choice in (TESTED, PAPER))
        print(f"| {name} | {reference} | {n_edges:,} | {counts} | {2 * n_edges * len(known) / p / (p - 1):.0f} |")
    heading("Genes linked to their own copy number in the top 1,200 edges, of 400", "Method", "Genes")
    layers = rg.join_tables(
        {name: rg.read_table(SHARED / f"truth/lscc_copy_number/{name}.csv") for name in ("cnv", "rna")}
    )
    for method in ("refined", "gamma", "pearson"):
        first, second = np.divmod(top(layers.data, TESTED | {"method": method}, 1200), 800)
        print(f"| {method} | {(second - first == 400).sum()} |")


def on_learnt(task: tuple[str, int, int]) -> list[float]:
    name, n, run = task
    (covariance, linked), rng = learnt_truth(name), np.random.default_rng([SEED, n, run])
    X = Contamination(0.05, True, 8).apply(rng.standard_normal((n, 200)) @ np.linalg.cholesky(covariance).T, rng)[0]
    tests = edge_tests(X, Settings(**TESTED))
    false = ~linked[tests.first, tests.second]
    shares = [(false & (tests.q_values <= level)).sum() / max(tests.passing(level), 1) for level in LEVELS]
    counts = [part[:shown].sum() for shown in SHOWN for part in (tests.chances, false)]
    return [*shares, 1 - false[: linked.sum() // 2].mean(), *counts]


def learnt() -> None:
    found = means(on_learnt, [(name, n) for name in LEARNT for n in (100, 400)], 5)
    columns = (*(f"FDR at {level:g}" for level in LEVELS), "True in the top K")
    title = f"Truths learnt from {len(LEARNT)} real tables, 5% outlying values, 5 runs each"
    heading(title, "n", *columns, *(f"Top {shown}: stated / false" for shown in SHOWN))
    for n in (100, 400):
        row = np.mean([found[name, n] for name in LEARNT], axis=0)
        counts = (f"{stated:.1f} / {false:.1f}" for stated, false in row[4:].reshape(-1, 2))
        print(f"| {n} | {' | '.join([*(f'{share:.3f}' for share in row[:4]), *counts])} |")


def with_gaps(X: np.ndarray, pattern: int, rng: np.random.Generator) -> np.ndarray:
    (n, p), X = X.shape, X.copy()
    order = rng.permutation(p) if pattern else np.arange(p)
    if pattern < 2:
        X[round(0.3 * n) :, order[: p // 2]] = np.nan
    elif pattern == 2:
        X[round(0.6 * n) :, order[: p // 2]] = X[: round(0.4 * n), order[p // 2 :]] = np.nan
    else:
        for form, lacking in enumerate(np.array_split(order, 3)):
            X[round((0.4 + 0.2 * form) * n) : round((0.6 + 0.2 * form) * n), lacking] = np.nan
    return X


def missing_together(task: tuple[int, str, int]) -> list[float]:
    """The tested network's false share; its share found, and that of the complete rows; the paper's method's two;
    and whether two conditions, only one of which has the gaps, seem to differ."""
    pattern, structure, run = task
    rng = run_generator(SEED, structure, run)
    truth = true_model(structure, 60, rng)
    X = with_gaps(truth.sample(300, rng), pattern, rng)

    def found(graph: Graph) -> float:
        return float(np.isin(truth.graph.pair_codes, graph.pair_codes).mean())

    choices = Settings(**TESTED), Settings(n_edges=truth.graph.n_edges)
    graphs = [fit_graph(rows, settings).graph for settings in choices for rows in (X, X[~np.isnan(X).any(axis=1)])]
    differing = rg.compare_conditions(np.vstack([X, truth.sample(300, rng)]), np.arange(600) < 300).edges
    return [false_share(graphs[0], truth.graph), *map(found, graphs), len(differing) > 0]


def gaps() -> None:
    found = means(missing_together, [(pattern, name) for pattern in range(len(PATTERNS)) for name in STRUCTURES], 60)
    title = "Missing together, n = 300, p = 60, 60 runs: FDR / share found / found in the complete rows"
    heading(title, "Pattern", *STRUCTURES.values(), "Penalised, mean", "Runs in which conditions differ")
    for pattern, label in enumerate(PATTERNS):
        rows = np.array([found[pattern, name] for name in STRUCTURES])
        cells = [
            *("{:.3f} / {:.2f} / {:.2f}".format(*row) for row in rows),
            "{:.2f} / {:.2f}".format(*rows.mean(0)[3:]),
        ]
        print(f"| {label} | {' | '.join(cells).replace('0.', '.')} | {rows[:, 5].mean():.0%} |")


SECTIONS = {section.__name__: section for section in (steadiness, references, learnt, gaps)}

if __name__ == "__main__":
    from benchmarks import steady  # Workers import the tasks by their module's name.

    warnings.simplefilter("ignore", rg.RobGraphWarning)
    for chosen in sys.argv[1:] or SECTIONS:
        steady.SECTIONS[chosen]()
