"""Invented tables with a known network, each with one trouble that people report.

Variables are named v0, v1, …; a probe of v3 is v3_a.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd


class Case(NamedTuple):
    data: pd.DataFrame
    truth: list[tuple[int, int]]
    samples: pd.DataFrame | None = None


def chains(rng: np.random.Generator, n: int, p: int, partial: float = 0.35) -> tuple[np.ndarray, list[tuple[int, int]]]:
    """Normal samples of chains of four, with unit variances, and their edges."""
    edges = [(j, j + 1) for j in range(p - 1) if (j + 1) % 4]
    precision = np.eye(p)
    for j, k in edges:
        precision[j, k] = precision[k, j] = -partial
    covariance = np.linalg.inv(precision)
    return rng.multivariate_normal(np.zeros(p), covariance, n) / np.sqrt(np.diag(covariance)), edges


def case(values: np.ndarray, truth: list[tuple[int, int]], **sheet: Any) -> Case:
    index = pd.Index([f"sample_{i}" for i in range(len(values))], name="sample")
    return Case(pd.DataFrame(values, index).add_prefix("v"), truth, pd.DataFrame(sheet, index) if sheet else None)


def named(truth: Iterable[tuple[int, int]]) -> set[frozenset[str]]:
    return {frozenset((f"v{j}", f"v{k}")) for j, k in truth}


def counts(rng: np.random.Generator, latent: np.ndarray, depth: np.ndarray | float, level: float = 5.0) -> np.ndarray:
    return rng.poisson(np.exp(depth + rng.normal(level, 1, latent.shape[1]) + 0.7 * latent))


def panel_in_some_samples(rng: np.random.Generator) -> Case:
    values, truth = chains(rng, 200, 40)
    values[60:, :20] = np.nan
    return case(values, truth)


def two_panels(rng: np.random.Generator) -> Case:
    values, truth = chains(rng, 200, 40)
    values[120:, :20] = values[:80, 20:] = np.nan
    return case(values, truth)


def interleaved_panels(rng: np.random.Generator) -> Case:
    """Each variable's neighbours are in the other panel, and 20 samples have both."""
    values, truth = chains(rng, 196, 60, 0.45)
    values[:88, ::2] = values[108:, 1::2] = np.nan
    return case(values, truth)


def coarse_ratings(rng: np.random.Generator) -> Case:
    values, truth = chains(rng, 2000, 24, 0.55)
    return case(np.digitize(values, [-1.3, -0.5, 0.5, 1.3]) + 1, truth)


def weekends(rng: np.random.Generator) -> Case:
    returns, truth = chains(rng, 730, 40)
    days = pd.date_range("2021-01-04", periods=730, name="Date")
    prices = 100 * np.exp(0.01 * returns.cumsum(axis=0))
    prices[days.day_of_week > 4, :30] = np.nan
    return Case(pd.DataFrame(prices, days).add_prefix("v"), truth)


def replicates(rng: np.random.Generator) -> Case:
    values, truth = chains(rng, 120, 100)
    who = rng.permutation(np.repeat(np.arange(120), 3))
    return case(values[who] + rng.normal(0, 0.3, (360, 100)), truth, subject=[f"P{i}" for i in who])


def replicates_without_a_sheet(rng: np.random.Generator) -> Case:
    return replicates(rng)._replace(samples=None)


def duplicated_samples(rng: np.random.Generator) -> Case:
    return case(np.repeat(rng.normal(size=(40, 60)), 3, axis=0), [])


def two_probes(rng: np.random.Generator) -> Case:
    values, truth = chains(rng, 200, 40)
    found = case(np.repeat(values, 2, axis=1) + rng.normal(0, 0.3, (200, 80)), truth)
    found.data.columns = [f"v{j}_{probe}" for j in range(40) for probe in "ab"]
    return found


def unlabelled_batches(rng: np.random.Generator) -> Case:
    values, truth = chains(rng, 200, 60)
    return case(values + rng.normal(0, 1.5, (4, 60))[rng.integers(4, size=200)], truth)


def numbered_clusters(rng: np.random.Generator) -> Case:
    """The sheet's column is a category, written as 0 to 14."""
    cluster = rng.integers(15, size=900)
    return case(rng.normal(size=(900, 60)) + rng.normal(0, 1.5, (15, 60))[cluster], [], leiden=cluster)


def batch_late_in_the_sheet(rng: np.random.Generator) -> Case:
    (values, truth), batch = chains(rng, 200, 60), rng.integers(6, size=200)
    others = {f"measure_{j}": rng.normal(size=200).round(2) for j in range(60)}
    return case(values + rng.normal(size=(6, 60))[batch], truth, **others, plate=[f"P{b}" for b in batch])


def serial(rng: np.random.Generator) -> Case:
    values, truth = chains(rng, 300, 100)
    for t in range(1, 300):
        values[t] = 0.6 * values[t - 1] + 0.8 * values[t]
    return case(values, truth)


def normalised_cells(rng: np.random.Generator) -> Case:
    latent, truth = chains(rng, 2000, 100, 0.4)
    cells = counts(rng, latent, rng.normal(0, 0.6, (2000, 1)), level=-0.7)
    return case(np.log1p(1e4 * cells / cells.sum(axis=1, keepdims=True)), truth)


def smoothed_noise(rng: np.random.Generator) -> Case:
    noise = rng.normal(size=(1000, 100))
    scores = noise @ np.linalg.svd(noise, full_matrices=False)[2][:20].T
    nearest = np.argsort((scores**2).sum(axis=1) - 2 * scores @ scores.T, axis=1)[:, :15]
    return case(noise[nearest].mean(axis=1), [])


def imputed_low(rng: np.random.Generator) -> Case:
    """Values under each run's detection limit are replaced by low random draws."""
    values, truth = chains(rng, 150, 100)
    values += rng.normal(25, 1.5, 100)
    seen = np.where(values < rng.normal(23.8, 0.7, (150, 1)), np.nan, values)
    low = np.nanmean(seen, axis=1)[:, None] + np.nanstd(seen, axis=1)[:, None] * rng.normal(-1.8, 0.3, seen.shape)
    return case(np.where(np.isnan(seen), low, seen), truth)


def traits_among_counts(rng: np.random.Generator) -> Case:
    """v80 to v82 are measurements, not counts. Only v80 is linked to anything."""
    latent, truth = chains(rng, 200, 80)
    found = case(counts(rng, latent, rng.normal(0, 0.7, (200, 1))), [*truth, (0, 80)])
    found.data["v80"] = (7 + 0.3 * latent[:, 0] + rng.normal(0, 0.4, 200)).round(2)
    found.data["v81"], found.data["v82"] = rng.normal(30, 3, 200).round(2), rng.normal(12, 1.5, 200).round(2)
    return found


def subgroup(rng: np.random.Generator) -> Case:
    """Five variables are switched on together in 15% of the samples. That is biology, not corruption."""
    values, truth = chains(rng, 200, 60)
    values[np.ix_(rng.random(200) < 0.15, np.array([0, 8, 16, 24, 32]))] += 8
    return case(values, truth)


# In these three, one network holds throughout: no edge differs between the levels of `group`.


def conditions_of_few_donors(rng: np.random.Generator) -> Case:
    (values, truth), donor = chains(rng, 1800, 40), np.repeat(np.arange(6), 300)
    sheet = {"group": np.where(donor < 3, "control", "case"), "donor": [f"D{i}" for i in donor]}
    return case(values + rng.normal(0, 0.3, (6, 40))[donor], truth, **sheet)


def conditions_one_at_the_floor(rng: np.random.Generator) -> Case:
    (values, truth), group = chains(rng, 2000, 40), np.repeat(["control", "case"], 1000)
    return case(np.digitize(values - 1.5 * (group == "control")[:, None], [-0.5, 0.3, 1.1]), truth, group=group)


def conditions_of_unequal_depth(rng: np.random.Generator) -> Case:
    (latent, truth), group = chains(rng, 2000, 40), np.repeat(["control", "case"], 1000)
    depth = rng.normal(0, 0.2, (2000, 1)) + np.log(np.where(group == "case", 0.3, 1))[:, None]
    return case(counts(rng, latent, depth, level=1.0), truth, group=group)


def faint_factor(rng: np.random.Generator) -> Case:
    values, truth = chains(rng, 100, 40)
    return case(values + rng.normal(size=(100, 1)) * rng.normal(0, 0.5, 40), truth)


def faint_batches(rng: np.random.Generator) -> Case:
    values, truth = chains(rng, 100, 40)
    return case(values + rng.normal(0, 0.5, (3, 40))[rng.integers(3, size=100)], truth)


def two_visits(rng: np.random.Generator) -> Case:
    """The same patients twice, so the second visit is no independent cohort."""
    values, truth = chains(rng, 150, 120)
    sheet = {"patient": [f"P{i % 150}" for i in range(300)], "visit": np.repeat(["pre", "post"], 150)}
    return case(np.vstack([values, values]) + rng.normal(0, 0.4, (300, 120)), truth, **sheet)


def raw_counts(rng: np.random.Generator) -> Case:
    latent, truth = chains(rng, 150, 120)
    return case(counts(rng, latent, rng.normal(0, 0.6, (150, 1))), truth)


def unlogged_tpm(rng: np.random.Generator) -> Case:
    latent, truth = chains(rng, 150, 200)
    amounts = np.exp(0.5 * latent + rng.normal(3, 2, 200))
    return case(1e6 * amounts / amounts.sum(axis=1, keepdims=True), truth)


def prices_with_a_market(rng: np.random.Generator) -> Case:
    returns, truth = chains(rng, 500, 60)
    returns += rng.normal(size=(500, 1)) * rng.uniform(0.4, 1.2, 60)
    days = pd.bdate_range("2021-01-04", periods=500, name="Date")
    return Case(
        pd.DataFrame(rng.uniform(10, 300, 60) * np.exp(0.01 * returns.cumsum(axis=0)), days).add_prefix("v"), truth
    )


def treated_in_batches(rng: np.random.Generator) -> Case:
    """Treatment raises v0 to v19."""
    (values, truth), treated, batch = chains(rng, 180, 60), np.arange(180) % 2, rng.integers(3, size=180)
    values[:, :20] += 2.0 * treated[:, None]
    sheet = {"arm": np.where(treated, "drug", "placebo"), "batch": [f"B{one}" for one in batch]}
    return case(values + rng.normal(0, 0.8, (3, 60))[batch], truth, **sheet)
