"""The figures of docs/conditions.md: ``python -m benchmarks.contrast [RUNS]``."""

import sys

import numpy as np
from scipy import stats

import robgraph_core as rg
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.truth import run_generator, true_model

from .common import SHARED, heading
from .tested import SEED, means

# Each condition's samples and share of bad cells, whether means and scales differ, and the edges changed.
CASES = {
    "Ten edges removed or reversed": ((300, 300), (0.1, 0.1), False, 10),
    "No change": ((300, 300), (0.1, 0.1), False, 0),
    "No change; 400 and 60 samples": ((400, 60), (0.1, 0.1), False, 0),
    "No change; other means and scales; 0% and 20% bad cells": ((300, 300), (0.0, 0.2), True, 0),
}


def one_run(task: tuple[str, str, int]) -> list[float]:
    """Whether there was a finding, the false share, and the share of the changes found, by us and by an ideal test."""
    case, structure, run = task
    sizes, levels, shifted, changes = CASES[case]
    rng = run_generator(SEED, structure, run)
    graph = true_model(structure, 100, rng).graph
    while True:  # until the changed matrix is still a precision matrix
        after, changed = graph.precision(), rng.choice(graph.n_edges, changes, replace=False)
        j, k = graph.first[changed], graph.second[changed]
        after[j, k] = after[k, j] = after[j, k] * -(np.arange(changes) % 2)
        if np.linalg.eigvalsh(after)[0] > 0:
            break
    tables, correlations = [], []
    for precision, n, level in zip((graph.precision(), after), sizes, levels, strict=True):
        covariance = np.linalg.inv(precision)
        clean = rng.standard_normal((n, 100)) @ np.linalg.cholesky(covariance).T / np.sqrt(covariance.diagonal())
        correlations.append(np.corrcoef(clean.T))
        tables.append(Contamination(level, True).apply(clean, rng)[0])
    if shifted:
        tables[1] = tables[1] * rng.uniform(0.3, 3, 100) + rng.normal(0, 3, 100)
    edges = rg.compare_conditions(np.vstack(tables), np.repeat(["a", "b"], sizes)).edges
    found, true = (
        set(zip(edges.source, edges.target, strict=True)),
        {(f"x{a}", f"x{b}") for a, b in zip(j, k, strict=True)},
    )
    shares = [len(found & true) / changes, ideal(graph.precision(), correlations, j, k)] if changes else []
    return [bool(found), len(found - true) / max(len(found), 1), *shares]


def ideal(precision: np.ndarray, correlations: list[np.ndarray], first: np.ndarray, second: np.ndarray) -> float:
    """What Fisher's test with Benjamini–Hochberg finds if it has no bad cells and is told the true neighbours."""
    p_values = np.ones(100 * 99 // 2)
    for place, pair in enumerate(zip(first, second, strict=True)):
        listed = [*pair, *min((np.setdiff1d(np.flatnonzero(precision[end]), pair) for end in pair), key=len)]
        inverses = (np.linalg.inv(matrix[np.ix_(listed, listed)]) for matrix in correlations)
        before, after = (np.arctanh(one[0, 1] / np.sqrt(one[0, 0] * one[1, 1])) for one in inverses)
        p_values[place] = 2 * stats.norm.sf(abs(after - before) * np.sqrt((299 - len(listed)) / 2))
    return float((stats.false_discovery_control(p_values) <= 0.1).sum() / len(first))


def relabelled(task: tuple[str, int, int]) -> list[float]:
    folder, smaller, run = task
    data = rg.prepare_table(rg.read_table(SHARED / f"truth/{folder}/data.csv"), top=400).data
    labels = np.random.default_rng([SEED, run]).permutation(len(data)) < smaller
    return [len(rg.compare_conditions(data, labels).edges) > 0]


def main(runs: int) -> None:
    structures = ("chain", "hub", "scale_free", "random", "modules", "regulatory")
    found = means(one_run, [(case, structure) for case in CASES for structure in structures], runs)
    heading(
        f"Simulated, p = 100, {runs} runs of each graph",
        "Case",
        "Measure",
        *(one.replace("_", "-").capitalize() for one in structures),
    )
    for case, (*_, changes) in CASES.items():
        measures = (
            {1: "False share", 2: "Found", 3: "Found by an ideal test"} if changes else {0: "Runs with a finding"}
        )
        for column, measure in measures.items():
            print(f"| {case} | {measure} | {' | '.join(f'{found[case, one][column]:.2f}' for one in structures)} |")
    heading(f"Real data under random labels, {2 * runs} runs", "Data", "Smaller condition", "Runs with a finding")
    cases = [("tcga_breast_subtypes", 110), ("tcga_breast_subtypes", 44), ("ecoli_oxygen", 21)]
    for (folder, smaller), (share,) in means(relabelled, cases, 2 * runs).items():
        print(f"| `{folder}` | {smaller} | {share:.2f} |")


if __name__ == "__main__":
    from benchmarks import contrast  # Workers import the task by its module's name.

    contrast.main(int(sys.argv[1]) if sys.argv[1:] else 40)
