"""A module is found whole, however much of the table it is."""

import numpy as np
import pytest

import robgraph_core as rg
from benchmarks.trouble_cases import treated_in_batches
from robgraph_core.modules.partition import find_modules


@pytest.mark.parametrize(
    ("n", "p", "large", "small"),
    [(100, 200, 60, 0), (24, 200, 60, 0), (24, 200, 60, 3), (80, 300, 120, 3), (150, 12, 12, 0)],
)
def test_the_largest_module_is_found(n, p, large, small):
    found = []
    for seed in range(30):
        rng = np.random.default_rng([42, seed])
        values = rng.normal(size=(n, p))
        values[:, :large] += rng.normal(size=(n, 1))
        values[:, large : large + 10 * small] += np.repeat(rng.normal(size=(n, small)), 10, axis=1)
        modules = find_modules(values).modules
        found.append((modules[:large] == 0).mean() > 0.5 and (modules[large:] == 0).sum() < large / 4)
    assert np.mean(found) >= 0.9


def test_two_factors_that_correlate_stay_apart():
    rng = np.random.default_rng(0)
    factors = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 150)
    modules = find_modules(np.repeat(factors, 30, axis=1) + rng.normal(size=(150, 60))).modules
    assert len(set(modules[:30])) == len(set(modules[30:])) == 1 and {modules[0], modules[-1]} == {0, 1}


def test_a_response_with_structure_of_its_own_is_not_lost():
    found = []
    for seed in range(20):
        case = treated_in_batches(np.random.default_rng([43, seed]))
        table = rg.prepare_table(case.data, samples=case.samples, adjust="batch").subset(slice(120))
        found.append((find_modules(table).modules[:20] >= 0).mean() > 0.5)
    assert np.mean(found) >= 0.9
