"""Broad hidden factors are counted and removed, and a network's own structure is left alone."""

import numpy as np
import pandas as pd
import pytest

import robgraph_core as rg
from benchmarks.common import module_data
from robgraph_core.fitting import edge_tests
from robgraph_core.preprocessing import broad_factors
from robgraph_core.preprocessing.broad_factors import count_broad_factors
from robgraph_core.preprocessing.factor_model import fit_factor_model
from robgraph_core.preprocessing.factor_removal import without_factors
from robgraph_core.settings import TESTED, Settings
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.design import STRUCTURES
from robgraph_core.simulation.truth import true_model
from robgraph_core.support.adjusted_data import AdjustedData

from .conftest import shared


def pairs(graph):
    return {frozenset(pair) for pair in zip(graph.first.tolist(), graph.second.tolist(), strict=True)}


def network(structure, n, p, seed):
    rng = np.random.default_rng([39, seed])
    truth = true_model(structure, p, rng)
    return truth.sample(n, rng), pairs(truth.graph), rng


def with_factors(values, rng, number, size, share=1.0):
    n, p = values.shape
    loadings = rng.normal(0, size, (number, p)) * (rng.random((number, p)) < share)
    return values + rng.normal(size=(n, number)) @ loadings


def spoiled(values, rng, level=0.1):
    return Contamination(level, True).apply(values, rng)[0]


def passing(values, degrees_used=0):
    number = count_broad_factors(values, degrees_used)
    rest = AdjustedData(without_factors(values, number)[0], degrees_used + number)
    return pairs(edge_tests(rest, Settings(**TESTED)).passed(0.1))


@pytest.mark.parametrize("structure", STRUCTURES)
def test_a_network_alone_seldom_has_a_factor(structure):
    alarms = 0
    for run in range(10):
        values, _, rng = network(structure, *((60, 100), (200, 100), (500, 40))[run % 3], run)
        alarms += count_broad_factors(spoiled(values, rng, 0.1 * (run % 2))) > 0
    assert alarms <= 1


def test_modules_with_factors_of_their_own_are_the_network():
    rng = np.random.default_rng(0)
    thirds = rng.normal(size=(150, 90)) + np.repeat(rng.normal(size=(150, 3)), 30, axis=1)
    tables = thirds, thirds * rng.choice([-1, 1], 90), module_data(150, 300), rg.load_example("simulated")[0].data
    assert [count_broad_factors(np.asarray(table)) for table in tables] == [0] * 4


@pytest.mark.parametrize("p", [70, 900])
def test_a_regulator_counts_only_if_it_is_hidden(p):
    values, _, rng = network("chain", 200, p, 0)
    regulator = rng.normal(size=(200, 1))
    values = values + regulator * rng.uniform(0.5, 1, p) * rng.choice([-1, 1], p)
    assert count_broad_factors(values) == 1
    assert count_broad_factors(np.hstack([values, regulator])) == 0


@pytest.mark.parametrize(("batches", "level"), [(2, 0.25), (4, 0.1), (8, 0.0)])
def test_batches_are_one_factor_fewer_than_their_number(batches, level):
    values, _, rng = network("chain", 240, 100, batches)
    values = values + rng.normal(size=(batches, 100))[rng.integers(batches, size=240)]
    assert count_broad_factors(spoiled(values, rng, level)) == batches - 1


@pytest.mark.parametrize(
    ("structure", "number", "size", "share"), [("chain", 1, 0.5, 1), ("random", 3, 1, 1), ("modules", 2, 0.5, 0.7)]
)
def test_edges_given_the_factors_keep_their_fdr_and_power(structure, number, size, share):
    rates = []
    for run in range(4):
        values, truth, rng = network(structure, 200, 100, run)
        found, without = passing(with_factors(values, rng, number, size, share)), passing(values)
        rates.append([len(found - truth) / len(found), len(found & truth) / len(without & truth)])
    false, kept = np.mean(rates, axis=0)
    assert false < 0.15 and kept > 0.8


def test_a_faint_factor_is_removed_and_a_stronger_module_stays():
    rng = np.random.default_rng(1)
    factor, module = rng.normal(size=(2, 300, 1))
    values = rng.normal(size=(300, 100)) + factor * rng.normal(0, 0.4, 100)
    values[:, :30] += 2 * module
    assert count_broad_factors(values) == 1
    rest, found = without_factors(values, 1)
    assert abs(np.corrcoef(found.scores.T, factor.T)[0, 1]) > 0.9
    assert np.corrcoef(rest[:, :30].mean(axis=1), module.T)[0, 1] > 0.95


def test_the_order_of_a_large_table_plays_no_part():
    rng = np.random.default_rng(2)
    values = with_factors(rng.normal(size=(1100, 1200)), rng, 2, 0.3)
    values[rng.random(values.shape) < 0.05] = np.nan
    rows, columns = rng.permutation(1100), rng.permutation(1200)
    assert count_broad_factors(values) == count_broad_factors(values[rows][:, columns]) == 2


def test_tables_that_cannot_tell_have_no_factor():
    rng = np.random.default_rng(3)
    values = with_factors(rng.normal(size=(60, 40)), rng, 1, 1)
    gappy = np.where(rng.random(values.shape) < 0.9, np.nan, values)
    tables = values[:0], values[:, :0], values[:10], values[:, :5], 0 * values, np.nan * values, gappy
    assert [count_broad_factors(table) for table in tables] == [0] * 7
    assert count_broad_factors(values, 55) == 0
    assert count_broad_factors(np.tile(values[:, :2], 20)) == 0
    assert count_broad_factors(np.hstack([values, 0 * values, np.nan * values])) == 1


def test_the_deviance_of_a_chain_is_its_exact_likelihood_and_the_cost_of_its_edges():
    covariance = 0.6 ** np.abs(np.subtract.outer(range(20), range(20)))
    expected = 500 * (np.linalg.slogdet(covariance)[1] + 20) + 1.5 * np.log(20) * 19
    assert fit_factor_model(covariance, np.empty((20, 0)), 500).deviance == pytest.approx(expected)


def test_a_market_and_pooled_studies_are_found_and_a_tissues_own_biology_stays():
    prices = pd.read_csv(shared("data/sp500_prices.csv")).select_dtypes("number")
    assert count_broad_factors(np.diff(np.log(prices), axis=0)) == 1
    assert 3 <= count_broad_factors(pd.read_csv(shared("truth/stemcells_batches/data.csv")).to_numpy()) <= 5
    data, sheet = (
        pd.read_csv(shared(f"truth/cptac_colon_paired/{name}.csv"), index_col=0) for name in ("data", "samples")
    )
    colon = rg.prepare_table(rg.Table(data), samples=sheet, adjust=["tissue"], top=1000)
    assert count_broad_factors(colon.data.to_numpy(), colon.degrees_of_freedom_used) == 0


def test_rounding_does_not_change_which_variables_are_looked_at():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(80, 1500))
    rounded = values * (1 + 1e-13 * rng.normal(size=values.shape))
    for ours, theirs in zip(broad_factors._selection(values), broad_factors._selection(rounded), strict=True):
        assert (ours == theirs).all()
