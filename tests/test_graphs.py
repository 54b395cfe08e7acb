import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from sklearn.linear_model import Lasso

import robgraph_core as rg
from robgraph_core.graphs import clime
from robgraph_core.graphs.path import GraphPath
from robgraph_core.networks.centrality import betweenness
from robgraph_core.settings import Settings

from .conftest import PENALISED, correlated, reference

seeds = st.integers(0, 2**31)
shapes = st.sampled_from([(200, 8), (30, 25), (6, 30), (15, 130)])


def kkt_residual(S, precision, alpha, penalize_diagonal=True):
    gap = np.linalg.inv(precision) - S
    penalty = alpha * (1 - np.eye(len(S)) * (not penalize_diagonal))
    excess = np.where(precision != 0, np.abs(gap - penalty * np.sign(precision)), np.abs(gap) - penalty)
    return excess.max() / S.diagonal().mean()


def correlation(seed, shape, duplicate=False):
    X = correlated(*shape, seed)
    if duplicate:
        X[:, 1] = X[:, 0]
    return np.corrcoef(X.T)


@pytest.mark.parametrize(
    ("name", "solve"),
    [
        ("glasso_0.15", lambda S: rg.graphical_lasso(S, 0.15)),
        ("glasso_0.15_diagonal_free", lambda S: rg.graphical_lasso(S, 0.15, penalize_diagonal=False)),
        ("nodewise_0.15", lambda S: rg.nodewise_lasso(S, 0.15)),
        ("clime_0.15", lambda S: rg.clime(S, 0.15, perturb=False)),
    ],
)
def test_solvers_agree_with_the_reference(name, solve):
    found, expected = solve(reference("solver_input")), reference(name)
    np.testing.assert_allclose(found, expected, atol=1e-6)
    np.testing.assert_array_equal(found != 0, np.abs(expected) > 1e-9)


@given(
    seeds,
    shapes,
    st.sampled_from([0.01, 0.1, 0.5, 2]),
    st.booleans(),
    st.booleans(),
    st.sampled_from([1e-100, 1, 1e100]),
)
def test_glasso_meets_its_optimality_conditions(seed, shape, alpha, penalize, duplicate, unit):
    S = correlation(seed, shape, duplicate) * unit
    precision = rg.graphical_lasso(S, alpha * unit, penalize)
    assert np.linalg.eigvalsh(precision)[0] > 0
    assert kkt_residual(S, precision, alpha * unit, penalize) <= 1e-4


@given(seeds)
def test_glasso_copes_with_variances_of_every_size(seed):
    sd = 10 ** np.random.default_rng(seed).uniform(-3, 3, 12)
    S = correlation(seed, (40, 12)) * np.outer(sd, sd)
    assert kkt_residual(S, rg.graphical_lasso(S, 0.1), 0.1) <= 1e-4


@given(seeds, shapes, st.lists(st.floats(0.05, 1.1), min_size=2, max_size=5))
def test_the_certificate_holds_after_any_warm_start(seed, shape, alphas):
    S = correlation(seed, shape)
    path = GraphPath(S, Settings())
    for alpha in alphas:
        graph = path.solve(alpha)
        assert kkt_residual(S, graph.precision(), alpha) <= graph.residual + 1e-11 <= 1e-4


@pytest.mark.parametrize("name", PENALISED)
def test_warm_and_cold_starts_agree_and_the_path_begins_empty(name):
    S, settings = correlation(3, (60, 20)), Settings(graph=name)
    warm = GraphPath(S, settings)
    for share in (0.2, 0.7, 0.1, 0.4):
        alpha = share * warm.alpha_max
        np.testing.assert_allclose(
            warm.solve(alpha).precision(), GraphPath(S, settings).solve(alpha).precision(), atol=2e-5
        )
    assert warm.solve(warm.alpha_max).n_edges == 0 < warm.solve(0.9 * warm.alpha_max).n_edges


@pytest.mark.parametrize("name", PENALISED)
def test_weights_become_partial_correlations_as_the_penalty_vanishes(name):
    S = correlation(1, (500, 5)) + np.eye(5)
    inverse = np.linalg.inv(S)
    graph = GraphPath(S, Settings(graph=name)).solve(1e-7)
    expected = -inverse / np.sqrt(np.outer(inverse.diagonal(), inverse.diagonal()))
    np.testing.assert_allclose(graph.weights, expected[graph.first, graph.second], atol=1e-4)
    assert graph.n_edges == 10


def test_no_penalty_inverts_or_explains():
    S = correlation(0, (50, 5))
    np.testing.assert_allclose(rg.graphical_lasso(S, 0), np.linalg.inv(S), atol=1e-9)
    with pytest.raises(rg.InputError, match="Raise λ"):
        rg.graphical_lasso(correlation(0, (4, 9)), 0)


@pytest.mark.parametrize("solve", [rg.graphical_lasso, rg.nodewise_lasso])
def test_unfit_matrices_are_refused(solve):
    for S, words in (
        ([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]], "nearest_psd"),
        ([[1, 0], [1, 1]], "symmetric"),
        ([[np.nan]], "NaN"),
    ):
        with pytest.raises(rg.InputError, match=words):
            solve(S, 0.01)


def test_nodewise_agrees_with_scikit_learn_and_its_rules():
    X = correlated(25, 40)
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    S = X.T @ X / len(X)
    found = rg.nodewise_lasso(S, 0.1)
    for j in range(5):
        lasso = Lasso(0.1, fit_intercept=False, tol=1e-12, max_iter=10**6).fit(np.delete(X, j, axis=1), X[:, j])
        np.testing.assert_allclose(np.delete(found[:, j], j), lasso.coef_, atol=1e-6)
    for rule, combine in (("or", np.logical_or), ("and", np.logical_and)):
        graph = GraphPath(S, Settings(graph="nodewise", rule=rule)).solve(0.1)
        assert graph.n_edges == combine(found, found.T).sum() // 2


@given(seeds, st.sampled_from([(100, 6), (20, 15), (8, 20)]), st.floats(0.02, 0.6), st.booleans())
def test_clime_agrees_with_linprog(seed, shape, alpha, duplicate):
    S, p = correlation(seed, shape, duplicate), shape[1]
    eigenvalues = np.linalg.eigvalsh(S)
    perturbed = S + np.eye(p) * max(eigenvalues[-1] - p * eigenvalues[0], 0) / (p - 1)
    both = np.hstack([perturbed, -perturbed])
    solved = [linprog(np.ones(2 * p), np.vstack([both, -both]), np.r_[alpha + e, alpha - e]).x for e in np.eye(p)]
    columns = np.array([x[:p] - x[p:] for x in solved]).T
    if duplicate:  # The optimum need not be unique, but its value is.
        found, _ = clime.Clime(S, Settings())._columns(alpha)
        np.testing.assert_allclose(np.abs(found).sum(axis=1), np.abs(columns).sum(axis=0), rtol=1e-6)
    else:
        np.testing.assert_allclose(
            rg.clime(S, alpha), np.where(np.abs(columns) <= np.abs(columns.T), columns, columns.T), atol=1e-6
        )


def test_highs_takes_over_columns_that_fail_their_certificate(monkeypatch):
    monkeypatch.setattr(clime, "_CERTIFIED", -1.0)
    np.testing.assert_allclose(rg.clime(reference("solver_input"), 0.15, False), reference("clime_0.15"), atol=1e-6)


def test_infeasible_clime_names_a_penalty_that_works():
    S = correlation(0, (6, 15))
    with pytest.raises(rg.InputError, match="singular") as raised:
        rg.clime(S, 0.01, perturb=False)
    least = float(str(raised.value).split("from λ = ")[1].split()[0])
    assert np.isfinite(rg.clime(S, least, perturb=False)).all()
    with pytest.raises(rg.InputError):
        rg.clime(S, least - 0.002, perturb=False)


def test_betweenness_agrees_with_networkx():
    graph = GraphPath(correlation(0, (60, 40)), Settings()).solve(0.4)
    oracle = nx.empty_graph(40)
    oracle.add_edges_from(zip(graph.first.tolist(), graph.second.tolist(), strict=True))
    np.testing.assert_allclose(betweenness(graph), list(nx.betweenness_centrality(oracle).values()), atol=1e-12)
