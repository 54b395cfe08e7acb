"""What happens with each trouble that people report: ``python -m benchmarks.troubles [RUNS]``.

The advice is followed as a user would: the first warning's fix, again and again, until there is none.
"""

import sys
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import robgraph_core as rg
from robgraph_core.diagnosis.diagnose import withdraws_the_count
from robgraph_core.notes import Fix, Note
from robgraph_core.settings import TESTED
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.design import STRUCTURES
from robgraph_core.simulation.truth import run_generator, true_model

from . import trouble_cases
from .common import heading
from .tested import SEED, means

_MOST_FIXES = 5
# What a person who knew the cause would do, if anything can be done.
KNOWING: dict[str, Callable[[Any], pd.DataFrame] | None] = {
    "panel_in_some_samples": lambda case: case.data,
    "two_panels": lambda case: case.data,
    "weekends": lambda case: np.log(case.data.dropna()).diff(),
    "replicates": lambda case: case.data.groupby(case.samples.subject).mean(),
    "replicates_without_a_sheet": None,
    "duplicated_samples": lambda case: case.data.drop_duplicates(),
    "two_probes": lambda case: case.data.T.groupby(lambda name: name[:-2]).mean().T,
    "unlabelled_batches": None,
    "numbered_clusters": lambda case: case.data - case.data.groupby(case.samples.leiden).transform("mean"),
    "batch_late_in_the_sheet": lambda case: case.data - case.data.groupby(case.samples.plate).transform("mean"),
    "serial": lambda case: case.data - 0.6 * case.data.shift(),
    "normalised_cells": None,
    "smoothed_noise": None,
    "imputed_low": None,
    "traits_among_counts": None,
    "subgroup": lambda case: case.data,
}


def edges(data: pd.DataFrame, truth: set[frozenset[str]]) -> tuple[int, float]:
    """How many true ones pass, and the false share. A probe stands for its gene."""
    table = rg.RobustGraph(**TESTED).fit(data).edges_
    found = {frozenset(name.split("_")[0] for name in pair) for pair in zip(table.source, table.target, strict=True)}
    found = {pair for pair in found if len(pair) == 2}
    return len(found & truth), len(found - truth) / max(len(found), 1)


class Followed(NamedTuple):
    first: list[Note]
    """The warnings at the start."""
    table: rg.Table
    left: list[Note]
    fixes: list[Fix]


def follow_advice(table: rg.Table, **options: Any) -> Followed:
    """``options`` are those of the preparation to start from."""
    fixes: list[Fix] = []
    first = left = rg.diagnose(prepared := rg.prepare_table(table, **options) if options else table)
    while len(fixes) < _MOST_FIXES and (fix := next((note.fix for note in left if note.fix), None)):
        fixes.append(fix)
        options |= fix.preparation
        left = rg.diagnose(prepared := rg.prepare_table(table, **options))
    return Followed(first, prepared, left, fixes)


def one_run(task: tuple[str, int]) -> list[float]:
    name, run = task
    case = getattr(trouble_cases, name)(np.random.default_rng([SEED, run]))
    truth, knowing = trouble_cases.named(case.truth), KNOWING[name]
    with warnings.catch_warnings(action="ignore", category=rg.RobGraphWarning):
        table = rg.prepare_table(rg.Table(case.data.astype(float)), samples=case.samples)
        first, fixed, left, _ = follow_advice(table)
        true, false = edges(fixed.data, truth)
        known = edges(knowing(case), truth)[0] if knowing else np.nan
        return [edges(table.data, truth)[1], withdraws_the_count(first), false, true, known, withdraws_the_count(left)]


def false_alarm(task: tuple[str, float, int]) -> list[float]:
    structure, level, run = task
    rng = run_generator(SEED, structure, run)
    n, p = ((60, 100), (200, 100), (500, 40), (150, 300))[run % 4]
    X = Contamination(level, True).apply(true_model(structure, p, rng).sample(n, rng), rng)[0]
    return [bool(rg.diagnose(rg.Table(pd.DataFrame(X).add_prefix("v"))))]


def main(runs: int) -> None:
    found = means(one_run, [(name,) for name in KNOWING], runs)
    columns = (
        "False share as it comes",
        "Count withdrawn",
        "False share after the advice",
        "True edges",
        "Knowing the cause",
        "Still withdrawn",
    )
    heading(f"Troubles, {runs} runs", "Case", *columns)
    for name in KNOWING:
        before, warned, after, true, known, left = found[name,]
        cells = (
            f"{before:.2f} | {warned:.0%} | {after:.2f} | {true:.0f} | {'' if np.isnan(known) else round(known)} | "
            f"{left:.0%}"
        )
        print(f"| {name.replace('_', ' ').capitalize()} | {cells} |")
    levels = {"Clean": 0.0, "10% at ±10": 0.1}
    alarms = means(false_alarm, [(name, level) for name in STRUCTURES for level in levels.values()], 4 * runs)
    heading(f"Data without trouble, in four sizes: runs with any warning, of {4 * runs}", "Data", *STRUCTURES.values())
    for label, level in levels.items():
        print(f"| {label} | {' | '.join(f'{alarms[name, level][0]:.0%}' for name in STRUCTURES)} |")


if __name__ == "__main__":
    from benchmarks import troubles as itself  # Workers import the tasks by their module's name.

    itself.main(int(sys.argv[1]) if sys.argv[1:] else 20)
