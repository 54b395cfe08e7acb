"""The learnt weights: what they rest on, that they are fair, and what they gain."""

import tracemalloc

import numpy as np
import pytest
import scipy

from robgraph_core.inference.edge_tests import examined, run_edge_tests
from robgraph_core.inference.steps import NO_STEPS, Step
from robgraph_core.inference.weights import implied_correlations, learnt_weights, pairs_at_large
from robgraph_core.simulation.truth import true_model

NONE = np.zeros(0, np.int64)


def fitted(X, without=NO_STEPS):
    return run_edge_tests(X, "refined", 0.3, examined(X.shape[1], None), without=without)


def table(p, n=60):
    """Noise, in which each variable is predicted from three others."""
    rng = np.random.default_rng(0)
    members = (np.arange(p)[:, None] + [1, 2, 5]) % p
    slopes = rng.uniform(0.2, 0.5, 3 * p).astype(np.float32)
    coefficients = scipy.sparse.csr_array((slopes, members.ravel(), 3 * np.arange(p + 1)), (p, p))
    return rng.standard_normal((p, n), np.float32), coefficients


def test_implied_correlations_leave_the_other_end_out():
    (filled, coefficients), (first, second) = table(12), np.triu_indices(12, 1)
    slopes, wanted = coefficients.toarray(), []
    for j, k in zip(first, second, strict=True):
        rest = np.setdiff1d(np.arange(12), [j, k])
        rows = np.vstack([slopes[np.ix_([j, k], rest)] @ filled[rest], filled[[j, k]]])
        moments = rows @ rows.T / 60 + np.diag([0.01, 0.01, 0, 0])
        sizes = np.abs(moments) / np.sqrt(np.outer(moments.diagonal(), moments.diagonal()))
        wanted.append(sizes[[0, 0, 1], [1, 3, 2]].min())
    np.testing.assert_allclose(implied_correlations(filled, coefficients, first, second), wanted, atol=1e-5)


@pytest.mark.parametrize("p", [40, 400])
def test_weights_favour_a_hub_and_average_under_one(p):
    (filled, coefficients), (first, second) = table(p), np.triu_indices(p, 1)
    star = np.where((first == 0) & (second < 20), 1e-9, 0.5)
    weights = learnt_weights(star, first * p + second, NONE, filled, filled, coefficients)
    assert 0.5 < weights.mean() < 1 and np.median(weights[first == 0]) > 2


def test_pairs_that_are_not_tested_have_no_weight_to_give():
    (filled, coefficients), (first, second) = table(60), np.triu_indices(60, 1)
    codes, tested = first * 60 + second, second < 20
    values = np.where(second - first < 4, 1e-9, 0.5)[tested]
    assert learnt_weights(values, codes[tested], codes[~tested], filled, filled, coefficients).mean() < 1


def test_noise_in_which_nothing_passes_is_not_weighted():
    tests = fitted(np.random.default_rng(1).standard_normal((100, 60)))
    assert not tests.passing(0.1) and Step.WEIGHTS not in tests.acted


def test_a_sample_of_pairs_is_the_same_in_any_order_and_units():
    rng = np.random.default_rng(2)
    columns, order = np.where(rng.random((300, 50)) < 0.1, np.nan, rng.poisson(2, (300, 50))), rng.permutation(300)
    other = (columns * rng.choice([-1e4, 1e-3], (300, 1)) + 7)[order][:, rng.permutation(50)]
    first, second = np.sort(order[np.array(np.divmod(pairs_at_large(other), 300))], axis=0)
    np.testing.assert_array_equal(np.sort(first * 300 + second), pairs_at_large(columns))


def test_twenty_thousand_variables_need_no_square_matrix():
    p = 20_000
    (filled, coefficients), codes = table(p), np.arange(p - 1) * (p + 1) + 1
    tracemalloc.start()
    weights = learnt_weights(np.where(codes % 2, 1e-12, 0.5), codes, NONE, filled, filled, coefficients)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.isfinite(weights).all() and peak < p * p / 4


def test_the_weights_find_more_than_a_looser_cut_would():
    gained = 0
    for seed in range(4):
        rng = np.random.default_rng(seed)
        truth = true_model("hub", 100, rng)
        X = truth.sample(100, rng)
        weighted, plain = fitted(X), fitted(X, frozenset({Step.WEIGHTS}))
        for sign, tests in ((1, weighted), (-1, plain)):
            best = tests.pair_codes()[np.argsort(tests.p_values)[: weighted.passing(0.1)]]
            gained += sign * np.isin(best, truth.graph.pair_codes).sum()
    assert gained >= 10
