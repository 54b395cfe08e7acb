"""The tested network without p × p matrices."""

import tracemalloc

import numpy as np
import pytest

import robgraph_core as rg
from benchmarks import genome
from robgraph_core.fitting import fit_graph
from robgraph_core.inference.explanation import explain
from robgraph_core.inference.screening import best_partners
from robgraph_core.settings import TESTED, Settings
from robgraph_core.support import limits


@pytest.mark.parametrize(("p", "number"), [(3, 5), (50, 7), (1500, 40)])
def test_screening_is_a_sort_of_the_products(p, number):
    table = np.random.default_rng(p).standard_normal((p, 20), np.float32)
    table[1] = 0
    sizes = np.abs(table @ table.T)
    np.fill_diagonal(sizes, -1)
    found = np.take_along_axis(sizes, best_partners(table, table, number), 1)
    np.testing.assert_allclose(found, -np.sort(-sizes)[:, : min(number, p - 1)], rtol=1e-4)


def test_screening_keeps_the_edges_and_their_explanations_also_with_missing_cells(monkeypatch):
    X = genome.genome(200, 600, 5)[0]
    X[np.random.default_rng(0).random(X.shape) < 0.05] = X[:190, 7] = np.nan
    whole = fit_graph(X, Settings(**TESTED))
    monkeypatch.setattr(limits, "WIDE", 0)
    screened = fit_graph(X, Settings(**TESTED))
    assert np.isin(whole.graph.pair_codes, screened.graph.pair_codes).mean() >= 0.98
    assert screened.graph.n_edges <= 1.03 * whole.graph.n_edges and not screened.graph.degrees()[7]
    np.testing.assert_allclose(screened.correlations_of(0), whole.correlation[0], atol=0.01)
    assert explain(screened.tests, 0, 1).partial_correlation == pytest.approx(
        explain(whole.tests, 0, 1).partial_correlation, abs=0.01
    )


def test_a_wide_fit_stays_within_its_estimate_which_is_less_than_one_matrix():
    X = genome.genome(40, 6000)[0]
    genome.tested_edges(X[:, :50])
    tracemalloc.start()
    model = rg.RobustGraph(**TESTED).fit(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < rg.estimate_memory(40, 6000, **TESTED) < 8 * 6000**2 < rg.estimate_memory(40, 6000)
    assert model.sparse_adjacency_.nnz == 2 * len(model.edges_) > 0


def test_dense_results_follow_a_refit():
    X, model = genome.genome(100, 100)[0], rg.RobustGraph(n_edges=5)
    assert not hasattr(model, "adjacency_") and model.fit(X).adjacency_.sum() == 10
    assert model.set_params(n_edges=9).fit(X).adjacency_.sum() == 18 == np.count_nonzero(model.precision_) - 100
