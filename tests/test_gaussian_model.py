"""`covariance_` and `precision_` mean what they mean in scikit-learn."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import mahalanobis
from sklearn.covariance import EmpiricalCovariance, LedoitWolf
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import robgraph_core as rg
from benchmarks.portfolio import ESTIMATORS, volatility

from .conftest import shared

pytestmark = pytest.mark.filterwarnings("ignore::robgraph_core.RobGraphWarning")
UNITS = np.geomspace(0.01, 100, 30)


def table(n, seed=0):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(n, 30)).cumsum(axis=1) + 3 * rng.normal(size=(n, 1))
    values /= values.std(axis=0)
    return np.where(rng.random(values.shape) < 0.05, 10, values) * UNITS


@pytest.mark.parametrize("n", [20, 300])
@pytest.mark.parametrize("scale", ["correlation", "mad"])
@pytest.mark.parametrize("graph", ["glasso", "nodewise", "clime", "tested"])
def test_they_are_positive_definite_inverses_in_the_datas_units(graph, scale, n):
    X = table(n)
    X[:, 7] = 5
    model = pickle.loads(pickle.dumps(rg.RobustGraph(graph=graph, scale=scale, n_edges=25).fit(X)))
    sd = np.sqrt(model.covariance_.diagonal())
    covariance, precision = model.covariance_ / np.outer(sd, sd), model.get_precision() * np.outer(sd, sd)
    assert np.linalg.eigvalsh(covariance)[0] > 0 and np.allclose(covariance @ precision, np.eye(30), atol=1e-8)
    assert np.array_equal((precision != 0) & ~np.eye(30, dtype=bool), model.adjacency_)
    ratios = np.delete(sd, 7) / np.sqrt(np.delete(model.raw_covariance_.diagonal(), 7))
    # The graphical lasso adds λ to each variance. tests/test_model.py checks its matrix exactly.
    assert ratios.min() > 0.5 and (graph == "glasso" or ratios.max() < 1.6)


def test_a_matrix_that_is_fitted_on_the_edges_agrees_with_the_estimate_there():
    model = rg.RobustGraph("pearson", graph="tested", n_edges=200).fit(np.random.default_rng(1).normal(size=(34, 30)))
    assert np.linalg.eigvalsh(model.partial_correlation_ * -1 + 2 * np.eye(30))[0] < 0
    edges = model.adjacency_
    np.testing.assert_allclose(model.covariance_[edges], 0.98 * model.raw_covariance_[edges], atol=1e-5)


def test_it_stands_in_for_a_scikit_learn_estimator():
    X = table(200) / UNITS
    model = rg.RobustGraph(n_edges=60).fit(X)
    plain = EmpiricalCovariance().fit(X)
    plain.location_, plain.covariance_, plain.precision_ = model.location_, model.covariance_, model.precision_
    np.testing.assert_allclose(model.mahalanobis(X), plain.mahalanobis(X))
    assert model.error_norm(np.eye(30)) == plain.error_norm(np.eye(30))
    expected = mahalanobis(X[0, 5:], model.location_[5:], np.linalg.inv(model.covariance_[5:, 5:])) ** 2
    assert model.mahalanobis([np.r_[[np.nan] * 5, X[0, 5:]]])[0] == pytest.approx(expected)
    y = np.arange(200) % 2
    shifted = X + 3 * np.outer(y, np.arange(30) % 2)
    assert (
        LinearDiscriminantAnalysis("lsqr", covariance_estimator=rg.RobustGraph()).fit(shifted, y).score(shifted, y)
        > 0.8
    )


def test_the_downloads_are_the_estimators(tmp_path):
    X = table(200)
    result, model = (
        rg.analyze(X, n_edges=40, graph="clime", auto_prepare=False),
        rg.RobustGraph(graph="clime", n_edges=40).fit(X),
    )
    for name in ("covariance", "precision", "raw_covariance"):
        result.save(tmp_path / f"{name}.csv")
        np.testing.assert_allclose(pd.read_csv(tmp_path / f"{name}.csv", index_col=0), getattr(model, f"{name}_"), 1e-6)


@pytest.mark.slow
def test_a_portfolio_from_uncleaned_returns_is_steadier_than_ledoit_and_wolfs():
    shared("data/sp500_prices.csv")
    assert volatility(ESTIMATORS['RobustGraph("refined", select="cv")'], 1) < volatility(LedoitWolf, 1)
