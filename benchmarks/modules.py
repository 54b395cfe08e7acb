"""The figures of docs/modules.md: ``python -m benchmarks.modules [RUNS]``."""

import sys
import warnings
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

import robgraph_core as rg
from robgraph_core.modules.partition import find_modules

from .common import SEED, heading, stock_returns
from .steady import STEADY, real_table
from .tested import means

CORRELATION: dict[str, Any] = {"method": "refined", "graph": "correlation"}


def halves(task: tuple[str, int]) -> list[float]:
    name, run = task
    values = real_table(name).to_numpy()
    rows = np.array_split(np.random.default_rng([SEED, run]).permutation(len(values)), 2)
    first, second = (find_modules(values[half]).modules for half in rows)
    alone = (np.where(one < 0, -1 - np.arange(len(one)), one) for one in (first, second))
    return [adjusted_rand_score(first, second), adjusted_rand_score(*alone), (first >= 0).mean()]


def few_samples(task: tuple[int, int]) -> list[float]:
    n, run = task
    warnings.simplefilter("ignore", rg.RobGraphWarning)  # A worker has its own filters.
    rng, data = np.random.default_rng([SEED, n, run]), real_table("liver_male")
    rows = rng.permutation(len(data))
    edges = rg.RobustGraph(**CORRELATION).fit(some := data.iloc[rows[:n]]).edges_
    others = data.iloc[rows[n:]].rank().corr().to_numpy()
    later = others[data.columns.get_indexer(edges.source), data.columns.get_indexer(edges.target)]
    confirmed = int((later * np.sign(edges.correlation) > 0.1).sum())
    noise = rg.RobustGraph(**CORRELATION).fit(rng.permuted(some.to_numpy(), axis=0))
    return [len(edges), confirmed, len(noise.edges_) > 0, noise.modules_.max() >= 0]


def random_traits(name: str, runs: int) -> float:
    data, rng = real_table(name), np.random.default_rng(SEED)
    modules, n = pd.Series(find_modules(data).modules, data.columns), len(data)
    sheets = (
        {"amount": rng.lognormal(size=n), "two": rng.random(n) < 0.2, "four": rng.choice(list("abcd"), n)}
        for _ in range(runs)
    )
    return float(np.mean([rg.relate_modules(data, modules, pd.DataFrame(one)).q_value.min() <= 0.05 for one in sheets]))


def subject_study(
    rng: np.random.Generator, sizes: Any, effect: float = 0.0, alike: float = 0.5
) -> tuple[pd.DataFrame, list[int], pd.DataFrame]:
    """Four modules of six, with ``alike`` of their variance between subjects, who have ``sizes`` samples each.
    The first module is ``effect`` SDs higher in the old. Returns the data, the modules and the sheet."""
    k, subject = len(sizes), np.repeat(np.arange(len(sizes)), sizes)
    old, n = rng.permutation(k) % 2, len(subject)
    factors = np.sqrt(alike) * rng.normal(size=(k, 4))[subject] + np.sqrt(1 - alike) * rng.normal(size=(n, 4))
    factors[:, 0] += effect * old[subject]
    data = pd.DataFrame(np.repeat(factors, 6, axis=1) + 0.6 * rng.normal(size=(n, 24))).add_prefix("gene")
    sheet = {
        "donor": [f"D{one}" for one in subject],
        "age_group": np.where(old, "old", "young")[subject],
        "age": rng.integers(20, 80, k)[subject],
        "bmi": (rng.normal(25, 4, k)[subject] + rng.normal(size=n)).round(1),
    }
    return data, np.repeat(np.arange(4), 6).tolist(), pd.DataFrame(sheet)


def subject_traits(task: tuple[int, int]) -> list[float]:
    k, run = task
    rng = np.random.default_rng([SEED, k, run])
    data, modules, sheet = subject_study(rng, rng.integers(2, 21, k))
    numbers = sheet.assign(donor=pd.factorize(sheet.donor)[0] + 101).rename(columns={"donor": "code"})
    sheets = sheet[["age_group", "bmi"]], sheet, numbers
    false = [rg.relate_modules(data, modules, one).q_value.min() <= 0.05 for one in sheets]
    data, modules, sheet = subject_study(rng, rng.integers(2, 21, k), effect=2)
    found = rg.relate_modules(data, modules, sheet[["donor", "age_group"]])
    return [*false, found.q_value[found.module == 0].min() <= 0.05]


def subjects(runs: int) -> None:
    sizes = (6, 10, 20)
    found = means(subject_traits, [(k,) for k in sizes], runs)
    columns = "No column of subjects", "Headed donor", "Numbers, headed code", "A true 2 SDs is found"
    heading(
        f"Random traits of subjects with 2 to 20 samples each: share of {runs} runs with a finding",
        "Subjects",
        *columns,
    )
    for k in sizes:
        print(f"| {k} | {' | '.join(f'{share:.0%}' for share in found[k,])} |")


def main(runs: int) -> None:
    found = means(halves, [(name,) for name in STEADY], runs)
    columns = "Halves agree", "With each unassigned variable apart", "In a module", "Random traits: runs with a finding"
    heading(f"Modules: adjusted Rand index over {runs} splits, and {5 * runs} sheets", "Data", *columns)
    for name in STEADY:
        agree, apart, covered = found[name,]
        print(f"| {name} | {agree:.2f} | {apart:.2f} | {covered:.0%} | {random_traits(name, 5 * runs):.0%} |")
    returns, sectors = stock_returns()
    agreement = adjusted_rand_score(sectors, find_modules(returns).modules)
    print(f"\nThe modules of the S&P returns agree with the sectors at {agreement:.2f}.")
    sizes = (6, 8, 12, 16, 24)
    found = means(few_samples, [(n,) for n in sizes], 3 * runs)
    columns = "Pairs that pass", "Confirmed by the other samples", "Shuffled: runs with an edge", "With a module"
    heading(f"Co-expression in a few samples of 500 liver genes, {3 * runs} runs", "Samples", *columns)
    for n in sizes:
        edges, confirmed, edge, module = found[n,]
        print(
            f"| {n} | {edges:,.0f} | {f'{confirmed / edges:.0%}' if edges >= 1 else ''} | {edge:.0%} | {module:.0%} |"
        )
    subjects(10 * runs)


if __name__ == "__main__":
    from benchmarks import modules as itself  # Workers import the tasks by their module's name.

    warnings.simplefilter("ignore", rg.RobGraphWarning)
    itself.main(int(sys.argv[1]) if sys.argv[1:] else 20)
