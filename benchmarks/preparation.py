"""The figures of docs/advice.md: ``python -m benchmarks.preparation [RUNS]``."""

import sys
import warnings
from typing import Any

import numpy as np
import pandas as pd

import robgraph_core as rg
from robgraph_core.diagnostics.confounding import explained_shares
from robgraph_core.fitting import fit_graph
from robgraph_core.settings import TESTED, Settings
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.scores import false_share, rates
from robgraph_core.simulation.truth import run_generator, true_model

from .common import SEED, SHARED, heading
from .tested import means

TROUBLES = (
    "Counts of unequal depth, 3% of cells × 50",
    "Ten batches and an age effect, 10% at ±10",
    "20 subjects × 10 visits, 10% at ±10",
    "Three hidden factors, 10% at ±10",
)


def tables(trouble: int, clean: np.ndarray, rng: np.random.Generator) -> list[pd.DataFrame]:
    """Untreated, treated, and without the trouble but with the same bad cells."""
    n, p = clean.shape
    if trouble == 0:
        levels, spikes = rng.normal(6, 1, p), np.where(rng.random((n, p)) < 0.03, 50, 1)
        uneven, even = (
            rng.poisson(np.exp(levels + 0.5 * clean + depth)) * spikes for depth in (rng.normal(0, 0.6, (n, 1)), 0)
        )
        table = rg.Table(pd.DataFrame(uneven, dtype=float))
        return [
            *(rg.prepare_table(table, name).data for name in ("log-cpm", "log-ratio")),
            pd.DataFrame(np.log2(even + 1)),
        ]
    batches = 10 if trouble == 1 else 20
    sheet = pd.DataFrame({"batch": rng.permutation(n) % batches, "age": rng.normal(50, 10, n)})
    effects = rng.standard_normal((n, 3)) @ rng.normal(0, 0.8, (3, p))
    if trouble < 3:
        effects = rng.normal(0, 1.5, (batches, p))[sheet.batch] + np.outer(sheet.age - 50, rng.normal(0, 0.05, p)) * (
            trouble == 1
        )
    plain = pd.DataFrame(Contamination(0.1, True).apply(clean, rng)[0])
    table = rg.Table(plain + effects, samples=sheet)
    adjust = {1: ["batch", "age"], 2: ["batch"]}.get(trouble, [])
    return [
        table.data,
        rg.prepare_table(table, adjust=adjust, hidden_factors="auto" if trouble == 3 else 0).data,
        plain,
    ]


def one_run(task: tuple[int, str, int]) -> list[float]:
    trouble, structure, run = task
    rng = run_generator(SEED, structure, run)
    truth = true_model(structure, 100, rng)
    found = tables(trouble, truth.sample(200, rng), rng)
    recovered = [rates(fit_graph(X, Settings(n_edges=truth.graph.n_edges)).graph, truth.graph)[1] for X in found]
    return recovered + [false_share(fit_graph(X, Settings(**TESTED)).graph, truth.graph) for X in found[:2]]


def simulated(runs: int) -> None:
    structures = ("random", "modules", "regulatory")
    cells = [(trouble, structure) for trouble in range(len(TROUBLES)) for structure in structures]
    found = means(one_run, cells, runs)
    columns = ("Found untreated", "Treated", "Without the trouble", "Tested: false untreated", "Treated")
    heading(f"Simulated, {runs} runs", "Trouble", "Graph", *columns)
    for trouble, structure in cells:
        print(
            f"| {TROUBLES[trouble]} | {structure} | {' | '.join(f'{one:.2f}' for one in found[trouble, structure])} |"
        )


def real() -> None:
    heading(
        "Real data: the tested network",
        "Data",
        "Preparation",
        "Variance explained by the column",
        "Edges",
        "Also found untreated",
    )
    folder = SHARED / "truth/stemcells_batches"
    stem = rg.read_table(folder / "data.csv"), rg.read_samples(folder / "samples.csv")
    pine = (
        rg.read_table(SHARED / "field/real/salmon_pine.tsv"),
        rg.read_samples(SHARED / "field/real/samplesheet_pine.csv"),
    )
    pine[1]["time"] = pine[1].index.str[:2]
    cases: tuple[Any, ...] = (
        ("Stem cells, by study", stem, "study", {}, [{}, {"adjust": ["study"]}, {"adjust": ["study", "celltype"]}]),
        ("Pine, by tree", pine, "genotype", {"transform": "log-ratio", "top": 1000}, [{}, {"adjust": ["genotype"]}]),
        ("Pine, by time", pine, "time", {"transform": "log-ratio", "top": 1000}, [{}, {"hidden_factors": "auto"}]),
    )
    for name, (table, sheet), column, base, treatments in cases:
        table, first = rg.prepare_table(table, samples=sheet, **base), None
        for treatment in treatments:
            prepared = rg.prepare_table(table, **treatment)
            edges = fit_graph(prepared.data, Settings(**TESTED)).graph.pair_codes
            first = edges if first is None else first
            share = explained_shares(prepared, [column]).share[column]
            label = ", ".join(f"{key} {value}" for key, value in treatment.items()).replace("'", "") or "none"
            print(f"| {name} | {label} | {share:.0%} | {len(edges):,} | {np.isin(edges, first).mean():.0%} |")


if __name__ == "__main__":
    from benchmarks import preparation  # Workers import the task by its module's name.

    warnings.simplefilter("ignore", rg.RobGraphWarning)
    preparation.simulated(int(sys.argv[1]) if sys.argv[1:] else 20)
    preparation.real()
