"""The compiled parts of `cells`, against plain NumPy and the conditions that define their answers."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from robgraph_core.inference.cells import judging
from robgraph_core.inference.cells.blocks import begin_block, fill_block, trusted
from robgraph_core.inference.cells.filling import fill
from robgraph_core.inference.cells.neighbourhoods import find_neighbourhoods, shortlisted
from robgraph_core.inference.cells.regression import scaled_lasso, tableau
from robgraph_core.inference.cells.screening import best_partners
from robgraph_core.inference.cells.shape import normal_scores
from robgraph_core.inference.cells.totals import totals_of
from robgraph_core.inference.cells.workspace import workspace
from robgraph_core.numerics.arrays import in_rows
from robgraph_core.numerics.products import row_products
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.truth import true_model
from tests.oracles import cells as reference


def correlated_cells(p, n, rng):
    return trusted(rng.standard_normal((p, 4)) @ rng.standard_normal((4, n)) + 0.3 * rng.standard_normal((p, n)))


@pytest.mark.parametrize(("rows", "columns", "n"), [(1, 1, 1), (13, 49, 20), (0, 5, 3), (301, 530, 211)])
def test_products_are_numpys_whatever_the_shape(rows, columns, n):
    left, right = np.split(np.random.default_rng(n).standard_normal((rows + columns, n)), [rows])
    np.testing.assert_allclose(row_products(left, np.asfortranarray(right)), left @ right.T, atol=1e-4)


@pytest.mark.parametrize(("p", "number"), [(3, 5), (50, 7), (1500, 40)])
def test_screening_is_a_sort_of_the_products(p, number):
    table = np.random.default_rng(p).standard_normal((p, 20), np.float32)
    table[1] = 0
    sizes = np.abs(table @ table.T)
    np.fill_diagonal(sizes, -1)
    partners = best_partners(table, table, number)
    found = np.take_along_axis(sizes, partners, 1)
    np.testing.assert_allclose(found, -np.sort(-sizes)[:, : min(number, p - 1)], rtol=1e-4)
    some = np.arange(p)[::-2]
    assert (best_partners(table[some], table, number, some) == partners[some]).all()


@given(st.integers(0, 10**6), st.integers(1, 70), st.integers(5, 150), st.floats(0.002, 1), st.sampled_from([0, 1]))
def test_the_scaled_lasso_meets_its_conditions_also_with_more_candidates_than_samples(seed, p, n, entry, ridge):
    rng = np.random.default_rng(seed)
    cells, space, table, betas = correlated_cells(p, n, rng), workspace(p, n), tableau(p), np.empty(p)
    begin_block(cells, np.arange(p), 1, space)
    table.sds[:], table.ridges[:] = rng.uniform(0.7, 1, p), ridge
    sd = scaled_lasso(table, space, p, entry, betas)
    gram, mix = np.atleast_2d(np.cov(cells.values, bias=True)) + ridge * np.eye(p), np.r_[1, -betas[1:]]
    assert sd == pytest.approx(max(math.sqrt(mix @ gram @ mix), 0.01), rel=0.01)
    pulls, limits, held = (gram @ mix)[1:], sd * math.sqrt(-math.expm1(-entry)) * table.sds[1:], betas[1:] != 0
    assert (np.abs(pulls) <= limits + 1e-4).all()
    np.testing.assert_allclose(pulls[held], (limits * np.sign(betas[1:]))[held], atol=1e-5)


def test_a_neighbourhood_is_a_ridge_regression():
    cells = correlated_cells(30, 101, np.random.default_rng(0))
    found, gram = (
        find_neighbourhoods(cells, shortlisted(np.tile(np.arange(30), (30, 1))), 101),
        np.corrcoef(cells.values),
    )
    for j, held in enumerate(found.holds > 0):
        others = found.shortlists[j, held]
        expected = np.linalg.solve(gram[np.ix_(others, others)] + np.diag(found.ridges[j, held]), gram[j, others])
        assert held.any()
        np.testing.assert_allclose(found.coefficients[j, held], expected, atol=1e-4)


def test_a_variance_that_lies_in_the_doubted_samples_is_not_taken_from_the_totals():
    """What was left of it would be rounding, and two such variables could seem perfectly correlated."""
    z = 1e-4 * np.random.default_rng(0).standard_normal((3, 1000))
    z[:, :100] = np.random.default_rng(1).standard_normal((3, 100))
    cells, space = trusted(z), workspace(3, 1000)
    cells.trust[0, :100] = 0
    fill_block(cells._replace(totals=totals_of(cells.filled)), np.arange(3), 2, space)
    np.testing.assert_allclose(space.block, np.cov(cells.values[:, 100:], bias=True), rtol=0.01, atol=1e-11)


def test_shortlists_hold_each_candidate_once():
    parts = np.array([[2, 0], [-1, 1], [1, 1]]), np.array([[1], [-1], [1]])
    assert shortlisted(*parts).tolist() == [[0, 1, 2], [1, -1, -1], [2, 1, -1]]


@pytest.mark.parametrize("n", [1, 20, 64, 203])
def test_filling_is_five_damped_sweeps(n):
    rng = np.random.default_rng(n)
    z, bad, filled = rng.random((3, 40, n), np.float32)
    links = scipy.sparse.csr_array(rng.standard_normal((40, 40)) * (rng.random((40, 40)) < 0.1) / 3)
    expected = reference.fill(z, bad, links.toarray(), filled)
    fill(z, bad, links, filled)
    np.testing.assert_allclose(filled, expected, atol=1e-5)


@pytest.mark.parametrize("gaps", [False, True])
def test_the_judgement_is_the_references(gaps, monkeypatch):
    monkeypatch.setattr(judging, "_RUNNERS_UP", 24)  # The reference has no shortlists.
    rng = np.random.default_rng(1)
    X = true_model("regulatory", 24, rng).sample(150, rng)
    X = X / X.std(axis=0) * np.exp(rng.normal(0, 0.3, (150, 1)))
    z = Contamination(0.08, True, 4).apply(X, rng)[0].T
    z[:, :3] = rng.normal(5, 1, (24, 3))
    if gaps:
        z[rng.random(z.shape) < 0.05] = z[:8, 100:] = np.nan
    found = judging.judge(z, np.ones(24, bool), judging.JudgingOptions(), 150)
    assert np.ptp(found.sample_scales) > 0.3 and (np.abs(found.cells.trust - 0.5) < 0.4).sum() > 50
    np.testing.assert_allclose(found.cells[:4], reference.judge(z)[:4], atol=2e-3)


def test_a_large_table_gives_in_parts_what_its_rows_give_alone():
    table = np.random.default_rng(0).standard_normal((333, 1001)).T
    copy = in_rows(table)
    assert copy.flags.c_contiguous and (copy == table).all()
    np.testing.assert_allclose(normal_scores(copy)[::100], normal_scores(copy[::100]), atol=1e-12)


@pytest.mark.slow
def test_all_this_holds_on_the_plainest_processor(tmp_path):
    plain = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-m", "pytest", "-m", "not slow", __file__]
    done = subprocess.run(command, env=os.environ | plain, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
