import itertools
import pickle
import threading
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats
from sklearn.utils.estimator_checks import parametrize_with_checks

import robgraph_core as rg
from robgraph_core.inference.cells import shape
from robgraph_core.modules.partition import find_modules
from robgraph_core.registry import GRAPHS, METHODS, SCALES
from robgraph_core.results.warmup import warm
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.truth import true_model

from .conftest import HERE, PENALISED, correlated, pairs, shared

quiet = pytest.mark.filterwarnings("ignore::robgraph_core.RobGraphWarning")


def chain(n, p, level=0.1):
    rng = np.random.default_rng(0)
    return Contamination(level).apply(true_model("chain", p, rng).sample(n, rng), rng)[0]


def chain_edges(p):
    return {frozenset((f"x{j}", f"x{j + 1}")) for j in range(p - 1)}


@quiet
@parametrize_with_checks([rg.RobustGraph()])
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


def test_every_public_name_loads():
    assert all(getattr(rg, name) for name in rg.__all__)


def test_arabidopsis_gives_the_reference_edges():
    model = rg.RobustGraph(n_edges=30).fit(rg.read_table(shared("data/arabidopsis.csv")).data)
    assert pairs(model.edges_) == pairs(pd.read_csv(HERE / "reference" / "arabidopsis_30_edges.csv"))
    assert model.alpha_ == pytest.approx(0.6976, abs=0.005)


@pytest.mark.parametrize("graph", PENALISED)
def test_stocks_reach_2500_edges_mostly_within_sectors(stock_returns, graph):
    edges = rg.RobustGraph(graph=graph, n_edges=2500).fit(stock_returns).edges_
    sectors = rg.read_groups(shared("data/sp500_sectors.csv"))
    assert len(edges) == 2500
    assert (edges.source.map(sectors) == edges.target.map(sectors)).mean() > (0.81 if graph == "glasso" else 0.4)


def test_gamma_recovers_a_graph_that_pearson_loses():
    robust, ordinary = (rg.RobustGraph(method, n_edges=19).fit(chain(400, 20, 0.2)) for method in ("gamma", "pearson"))
    assert pairs(robust.edges_) == chain_edges(20)
    assert len(pairs(ordinary.edges_) & chain_edges(20)) < 8


@pytest.mark.parametrize(("method", "graph"), list(itertools.product(METHODS, PENALISED)))
def test_every_method_and_graph_meets_an_edge_count_with_missing_cells(contaminated, method, graph):
    X = contaminated.mask(np.random.default_rng(0).random(contaminated.shape) < 0.1)
    model = rg.RobustGraph(method, graph=graph, n_edges=15).fit(X)
    assert len(model.edges_) == model.adjacency_.sum() // 2 == model.to_networkx().number_of_edges() == 15
    assert pairs(rg.RobustGraph(method, graph=graph, alpha=model.alpha_).fit(X).edges_) == pairs(model.edges_)


@given(st.integers(0, 1000), st.integers(0, 66))
def test_any_edge_count_is_met_by_a_true_solution(seed, wanted):
    X = correlated(80, 12, seed)
    model = rg.RobustGraph("pearson", n_edges=wanted).fit(X)
    assert len(model.edges_) == wanted
    np.testing.assert_allclose(
        standardised(model), rg.graphical_lasso(np.corrcoef(X.T), model.alpha_), rtol=1e-3, atol=1e-4
    )


def test_an_edge_count_that_no_penalty_gives_is_reported_and_not_trimmed():
    x = np.random.default_rng(0).standard_normal(50)
    with pytest.warns(rg.RobGraphWarning, match="No λ gives exactly 2 edges. The nearest is 3"):
        assert len(rg.RobustGraph(n_edges=2).fit(np.c_[x, x, x]).edges_) == 3


def test_the_three_scales(contaminated):
    estimate = rg.estimate_covariance(contaminated)
    mad = 1.4826 * stats.median_abs_deviation(contaminated)
    expected = {
        "correlation": estimate.correlation,
        "none": estimate.covariance,
        "mad": estimate.covariance / np.outer(mad, mad),
    }
    for scale, matrix in expected.items():
        model = rg.RobustGraph(alpha=0.1, scale=scale, floor=0.3, penalize_diagonal=False).fit(contaminated)
        projected = rg.nearest_psd(matrix, 0.3)
        units = estimate.scale / np.sqrt(matrix.diagonal())
        np.testing.assert_allclose(
            model.precision_ * np.outer(units, units), rg.graphical_lasso(projected, 0.1, False), atol=1e-5
        )
        assert model.projection_distance_ == pytest.approx(np.linalg.norm(projected - matrix) / np.linalg.norm(matrix))


@pytest.mark.parametrize("scale", SCALES)
def test_a_constant_variable_stays_as_an_isolated_node(contaminated, scale):
    with pytest.warns(rg.RobGraphWarning, match="flat"):
        model = rg.RobustGraph(n_edges=12, scale=scale).fit(contaminated.assign(flat=1.0))
    assert model.to_networkx().degree["flat"] == 0
    assert pairs(model.edges_) == pairs(rg.RobustGraph(n_edges=12, scale=scale).fit(contaminated).edges_)


@quiet
@pytest.mark.parametrize(("graph", "rule"), [(graph, rule) for graph in GRAPHS for rule in GRAPHS[graph].rules])
def test_rules_are_seeded_and_find_a_chain(graph, rule):
    X = chain(400, 20)
    X[::7, 3] = np.nan
    first, second = (rg.RobustGraph(graph=graph, select=rule, cv_repeats=2).fit(X) for _ in range(2))
    assert first.alpha_ == second.alpha_ in set(first.selection_.alpha)
    assert chain_edges(20) <= pairs(first.edges_)
    assert len(first.edges_) < (130 if rule == "cv" else 60)


def test_the_criteria_follow_their_formulas():
    X = chain(200, 10, 0)
    ebic = rg.RobustGraph("pearson", select="ebic").fit(X)
    loss = np.trace(np.corrcoef(X.T) @ standardised(ebic)) - np.linalg.slogdet(standardised(ebic))[1]
    assert ebic.selection_.criterion.min() == pytest.approx(
        200 * loss + len(ebic.edges_) * (np.log(200) + 2 * np.log(10))
    )

    cv = rg.RobustGraph("pearson", select="cv", random_state=4).fit(X)
    train, test = (np.corrcoef(X[rows].T) for rows in np.split(np.random.default_rng(4).permutation(200), 2))
    precision = rg.graphical_lasso(train, cv.alpha_)
    assert cv.selection_.criterion.min() == pytest.approx(np.trace(test @ precision) - np.linalg.slogdet(precision)[1])
    assert cv.selection_.alpha.iloc[-1] == pytest.approx(0.05 * np.abs(np.corrcoef(X.T) - np.eye(10)).max())

    stars = rg.RobustGraph("pearson", select="stars").fit(X)
    assert stars.selection_.criterion.is_monotonic_increasing
    assert stars.alpha_ == stars.selection_.query("criterion <= 0.05").alpha.min()


def test_an_empty_graph_comes_with_its_cause():
    X = np.random.default_rng(0).standard_normal((15, 40))
    with pytest.warns(rg.RobGraphWarning, match="too few samples"):
        assert rg.RobustGraph("pearson", select="ebic").fit(X).edges_.empty
    with pytest.warns(rg.RobGraphWarning, match="only below λ"):
        rg.RobustGraph(alpha=5).fit(X)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"alpha": 0.1, "n_edges": 3}, "only one"),
        ({"gamma": 0}, "above 0"),
        ({"gamma": np.nan}, "above 0"),
        ({"method": "magic"}, "Choose from: gamma"),
        ({"n_edges": 2.5}, "whole number"),
        ({"alpha": -1}, "0 or more"),
        ({"graph": "nodewise", "select": "ebic"}, "Use StARS"),
    ],
)
def test_bad_settings_are_explained(contaminated, parameters, words):
    with pytest.raises(rg.InputError, match=words):
        rg.RobustGraph(**parameters).fit(contaminated)


@settings(max_examples=250)
@given(
    arrays(
        float,
        st.tuples(st.integers(3, 12), st.integers(1, 5)),
        elements=st.sampled_from([0, 1, 2, -3.5, 1e30, 1e-30, np.nan]) | st.floats(-9, 9, allow_subnormal=False),
    ),
    st.sampled_from(list(METHODS)),
    st.sampled_from(PENALISED),
    st.sampled_from([None, "stars"]),
)
def test_any_small_table_gives_a_finite_graph(X, method, graph, rule):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", rg.RobGraphWarning)
        model = rg.RobustGraph(method, graph=graph, select=rule if len(X) >= 6 else None).fit(X)
    assert np.isfinite(model.partial_correlation_).all()
    if np.abs(X[np.abs(X) > 0]).min(initial=1) > 1e-100:
        assert np.isfinite(model.precision_).all()
    assert model.edges_.partial_correlation.abs().le(1).all()


def test_concurrent_fits_agree_with_a_lone_one():
    X, found = correlated(200, 60), []
    threads = [threading.Thread(target=lambda: found.append(rg.RobustGraph().fit(X).edges_)) for _ in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert [pairs(edges) for edges in found] == [pairs(rg.RobustGraph().fit(X).edges_)] * 6


def test_a_progress_listener_can_cancel():
    def cancel(_fraction, message):
        if message == "Robust correlations":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), rg.progress(cancel):
        rg.RobustGraph().fit(correlated(50, 200))


def test_edge_confidence_separates_true_edges_and_ignores_the_number_of_workers():
    X = chain(200, 15)
    model = rg.RobustGraph(n_edges=25).fit(X)
    one, two = (model.edge_confidence(X, 20, workers=workers) for workers in (1, 2))
    pd.testing.assert_frame_equal(one, two)
    true = np.array([frozenset(pair) in chain_edges(15) for pair in zip(one.source, one.target, strict=True)])
    assert one.confidence[true].mean() > 0.9 > 0.7 > one.confidence[~true].mean()


@quiet
def test_edge_confidence_works_with_more_variables_than_samples():
    X = chain(30, 60, 0.02)
    confidence = rg.RobustGraph().fit(X).edge_confidence(X, 10).confidence
    assert len(confidence) == 60
    assert 0 <= confidence.min() < confidence.max() <= 1


def test_compiling_reports_its_own_steps_and_no_others():
    heard = []
    with rg.progress(lambda _, message: heard.append(message)):
        warm()
    assert heard and all(message.startswith("Compiling, step") for message in heard)


def test_the_tests_and_the_modules_choose_the_normal_scores_once_and_a_pickle_has_no_cells(monkeypatch):
    X, calls, choose = np.exp(correlated(400, 30)), [], shape.choose_shape
    alone = find_modules(X).modules
    monkeypatch.setattr(shape, "choose_shape", lambda *given: calls.append(1) or choose(*given))
    model = rg.RobustGraph("refined", graph="tested").fit(X)
    assert (model.modules_ == alone).all() and len(calls) == 1
    assert len(pickle.dumps(model)) < 8 * 400 * 30 / 2


def standardised(model):
    sd = np.sqrt(model.raw_covariance_.diagonal())
    return model.precision_ * np.outer(sd, sd)
