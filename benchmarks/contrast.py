"""The figures of docs/conditions.md: ``python -m benchmarks.contrast [RUNS]``. It takes about twenty minutes."""

import sys
import warnings
from functools import cache

import numpy as np
import pandas as pd
from scipy import stats

import robgraph_core as rg
from robgraph_core.comparison.conditions.compare import find_differences, shared_by_halves
from robgraph_core.comparison.conditions.design import design_of
from robgraph_core.comparison.conditions.steps import Unguarded
from robgraph_core.settings import TESTED
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.truth import run_generator, true_model

from .common import SEED, SHARED, heading, in_own_process
from .learnt import LEARNT, learnt_truth
from .tested import means

_SIZE, _BAD, _CHANGES = 300, 0.1, 10


def one_run(task: tuple[str, int], without: Unguarded = frozenset()) -> list[float]:
    """The FDR, and the share of the changes found, by us and by an ideal test."""
    structure, run = task
    rng = run_generator(SEED, structure, run)
    graph = true_model(structure, 100, rng).graph
    while True:  # until the changed matrix is still a precision matrix
        after, changed = graph.precision(), rng.choice(graph.n_edges, _CHANGES, replace=False)
        j, k = graph.first[changed], graph.second[changed]
        after[j, k] = after[k, j] = after[j, k] * -(np.arange(_CHANGES) % 2)
        if np.linalg.eigvalsh(after)[0] > 0:
            break
    tables, correlations = [], []
    for precision in (graph.precision(), after):
        covariance = np.linalg.inv(precision)
        clean = rng.standard_normal((_SIZE, 100)) @ np.linalg.cholesky(covariance).T / np.sqrt(covariance.diagonal())
        correlations.append(np.corrcoef(clean.T))
        tables.append(Contamination(_BAD, True).apply(clean, rng)[0])
    design = design_of(None, np.repeat(["a", "b"], _SIZE), None, 2 * _SIZE)[0]
    differences = find_differences(np.vstack(tables), design, 0.3, without)
    edges = differences.table([f"x{j}" for j in range(tables[0].shape[1])], design.levels, 0.1)
    found, true = (
        set(zip(edges.source, edges.target, strict=True)),
        {(f"x{a}", f"x{b}") for a, b in zip(j, k, strict=True)},
    )
    shares = [len(found & true) / _CHANGES, ideal(graph.precision(), correlations, j, k)]
    return [len(found - true) / max(len(found), 1), *shares]


def ideal(precision: np.ndarray, correlations: list[np.ndarray], first: np.ndarray, second: np.ndarray) -> float:
    """What Fisher's test with Benjamini–Hochberg finds if it has no bad cells and is told the true neighbours."""
    p_values = np.ones(100 * 99 // 2)
    for place, pair in enumerate(zip(first, second, strict=True)):
        listed = [*pair, *min((np.setdiff1d(np.flatnonzero(precision[end]), pair) for end in pair), key=len)]
        inverses = (np.linalg.inv(matrix[np.ix_(listed, listed)]) for matrix in correlations)
        before, after = (np.arctanh(one[0, 1] / np.sqrt(one[0, 0] * one[1, 1])) for one in inverses)
        p_values[place] = 2 * stats.norm.sf(abs(after - before) * np.sqrt((299 - len(listed)) / 2))
    return float((stats.false_discovery_control(p_values) <= 0.1).sum() / len(first))


def dense_run(task: tuple[str, int, int, int], without: Unguarded = frozenset()) -> list[float]:
    """Of a learnt truth, so many of the strongest fifth of the edges are removed. The FDR, and the share found."""
    name, n, changes, run = task
    (covariance, linked), rng = learnt_truth(name), np.random.default_rng([SEED, n, changes, run])
    after = before = np.linalg.inv(covariance)
    first, second = np.nonzero(np.triu(linked, 1))
    sizes = np.abs(before[first, second]) / np.sqrt(before[first, first] * before[second, second])
    least, true = np.linalg.eigvalsh(before)[0] / 2, set[tuple[int, int]]()
    for e in rng.permutation(np.flatnonzero(sizes > np.quantile(sizes, 0.8)))[:changes]:
        tried, ends = after.copy(), (int(first[e]), int(second[e]))
        tried[ends] = tried[ends[::-1]] = 0
        if np.linalg.eigvalsh(tried)[0] > least:
            after, true = tried, true | {ends}
    clean = [rng.standard_normal((n, len(one))) @ np.linalg.cholesky(np.linalg.inv(one)).T for one in (before, after)]
    design = design_of(None, np.repeat(["a", "b"], n), None, 2 * n)[0]
    graph = find_differences(Contamination(0.05, True, 8).apply(np.vstack(clean), rng)[0], design, 0.3, without).graph(
        0.1
    )
    found = set(zip(graph.first, graph.second, strict=True))
    return [len(found - true) / max(len(found), 1), len(found & true) / len(true)]


@cache
def real(folder: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The top 300 variables, and the sample sheet."""
    path = SHARED / "truth" / folder
    sheet = rg.read_samples(path / "samples.csv") if (path / "samples.csv").exists() else None
    table = rg.prepare_table(rg.read_table(path / "data.csv"), samples=sheet, top=300)
    return table.data, table.samples


def verdicts(found: rg.Contrast) -> list[float]:
    """Whether an edge differs, and the whole; and the share of the modules that do."""
    modules = float((found.modules.p_value <= 0.05).mean()) if len(found.modules) else 0.0
    return [len(found.edges) > 0, found.p_value <= 0.05, modules]


def relabelled(task: tuple[str, tuple[int, ...], int]) -> list[float]:
    """Without sizes, each subject's two samples are dealt to the two conditions."""
    folder, sizes, run = task
    (data, sheet), rng = real(folder), np.random.default_rng([SEED, run])
    if sizes:
        rows = rng.permutation(len(data))[: sum(sizes)]
        return verdicts(rg.compare_conditions(data.iloc[rows], np.repeat(np.arange(len(sizes)), sizes)))
    labels = pd.Series(rng.random(len(data)), data.index).groupby(sheet.subject).rank() > 1
    return verdicts(rg.compare_conditions(data, labels, pairs=sheet.subject))


def shifted_apart(task: tuple[str, tuple[int, ...], int]) -> list[float]:
    """Random conditions of a real table, each with its own means and scales."""
    folder, sizes, run = task
    data, rng = real(folder)[0], np.random.default_rng([SEED, run])
    labels, shape = np.repeat(np.arange(len(sizes)), sizes), (len(sizes), data.shape[1])
    values = (data / data.std()).to_numpy()[rng.permutation(len(data))[: len(labels)]]
    moved = (values - np.nanmean(values, axis=0)) * rng.uniform(0.5, 2, shape)[labels] + rng.normal(size=shape)[labels]
    return verdicts(rg.compare_conditions(moved, labels))


def unchanged(task: tuple[str, tuple[int, ...], bool, int]) -> list[float]:
    structure, sizes, shifted, run = task
    model = true_model(structure, 60, rng := run_generator(SEED, structure, run))
    parts = [
        Contamination(0.1 * k * shifted or 0.05, True).apply(model.sample(n, rng), rng)[0] for k, n in enumerate(sizes)
    ]
    parts = [part * rng.uniform(0.3, 3, 60) + rng.normal(0, 3, 60) if shifted else part for part in parts]
    return verdicts(rg.compare_conditions(np.vstack(parts), np.repeat(np.arange(len(sizes)), sizes)))


def recovery(runs: int) -> None:
    structures = ("chain", "hub", "scale_free", "random", "modules", "regulatory")
    found = means(one_run, [(structure,) for structure in structures], runs)
    titles = (one.replace("_", "-").capitalize() for one in structures)
    heading(f"Ten edges removed or reversed, p = 100, {runs} runs of each graph", "Measure", *titles)
    for column, measure in enumerate(("FDR", "Found", "Found by an ideal test")):
        print(f"| {measure} | {' | '.join(f'{found[one,][column]:.2f}' for one in structures)} |")


def dense(runs: int) -> None:
    sizes, changes = (72, 300), (24, 120)
    found = means(dense_run, [(name, n, many) for name in LEARNT for n in sizes for many in changes], runs)
    columns = (f"{many} of 800 edges removed" for many in changes)
    heading(f"Learnt truths: FDR / share found, {runs} runs of each", "Samples in each condition", *columns)
    for n in sizes:
        cells = (np.mean([found[name, n, many] for name in LEARNT], axis=0) for many in changes)
        print(f"| {n} | {' | '.join(f'{false:.2f} / {share:.2f}' for false, share in cells)} |", flush=True)


def no_change(runs: int) -> None:
    def row(name: str, sizes: tuple[int, ...], shares: np.ndarray) -> None:
        told = " + ".join(map(str, sizes)) or "72 pairs"
        print(f"| {name} | {told} | {' | '.join(f'{share:.2f}' for share in shares)} |", flush=True)

    columns = "An edge differs", "The whole has p ≤ 0.05", "A module has p ≤ 0.05"
    heading(f"No change: share of {runs} runs", "Data", "Samples", *columns)
    simulated = [
        ("modules", (20, 20), False),
        ("regulatory", (40, 40, 40), False),
        ("random", (200, 60), True),
        ("modules", (30, 30), True),
        ("regulatory", (20, 80), True),
    ]
    for (structure, sizes, shifted), shares in means(unchanged, simulated, runs).items():
        row(f"{structure.capitalize()} graph{'; other means, scales and bad cells' * shifted}", sizes, shares)
    cases = [
        ("ecoli_oxygen", (21, 22)),
        ("liver_male", (20, 20)),
        ("tcga_breast_subtypes", (20, 20)),
        ("tcga_breast_subtypes", (70, 70, 70)),
        ("tcga_kirc_paired", ()),
    ]
    for (folder, sizes), shares in means(relabelled, cases, runs).items():
        row(f"`{folder}`, permuted", sizes, shares)
    cases = [("ecoli_oxygen", (21, 22)), ("cptac_colon_paired", (30, 30)), ("liver_male", (20, 80))]
    for (folder, sizes), shares in means(shifted_apart, cases, runs).items():
        row(f"`{folder}`, permuted; other means and scales", sizes, shares)


def findings() -> None:
    columns = "The whole: p", "Modules with q ≤ 0.05", "Edges that differ", "Two halves share, of as many"
    heading("Real conditions", "Data", *columns)
    for folder, by in (
        ("tcga_breast_subtypes", "subtype"),
        ("tcga_kirc_paired", "tissue"),
        ("cptac_colon_paired", "tissue"),
    ):
        data, sheet = real(folder)
        found = rg.compare_conditions(data, sheet[by], pairs=sheet.get("subject"))
        design = design_of(data, sheet[by], sheet.get("subject"), len(data))[0]
        shared = np.mean([shared_by_halves(data, design, 0.3, len(found.edges), seed) or 0 for seed in range(5)])
        modules = f"{(found.modules.q_value <= 0.05).sum()} of {len(found.modules)}"
        print(f"| `{folder}` | {found.p_value:.1g} | {modules} | {len(found.edges)} | {shared:.1f} |")


def long_table(compared: bool) -> int:
    """The conditions differ, so that all permutations are made."""
    values, labels = np.random.default_rng(0).normal(size=(20_000, 12)), np.arange(20_000) % 12
    values[:, 1] += values[:, 0] * (labels == 0)
    found = rg.compare_conditions(values, labels).edges if compared else rg.RobustGraph(**TESTED).fit(values).edges_
    return len(found)


def memory() -> None:
    heading("Peak memory of a process", "Data", "Comparing 12 conditions", "One tested network")
    peaks = (f"{in_own_process(long_table, compared)[1]:,.0f} MB" for compared in (True, False))
    print(f"| 20,000 samples of 12 variables | {' | '.join(peaks)} |")


def main(runs: int) -> None:
    warnings.simplefilter("ignore", rg.RobGraphWarning)
    recovery(runs // 5)
    dense(max(runs // 50, 1))
    no_change(runs)
    findings()
    memory()


if __name__ == "__main__":
    from benchmarks import contrast  # Workers import the task by its module's name.

    contrast.main(int(sys.argv[1]) if sys.argv[1:] else 200)
