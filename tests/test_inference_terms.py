"""Each tuned term of `inference` that is part of a `Step`, on data that calls for it.

Whole steps are switched off in test_steps.py, and the rules that stop permutations are in test_correlation.py.
"""

from unittest import mock

import numpy as np
import pytest
import scipy

from benchmarks import steps
from robgraph_core.inference import candidates, copies, corrections, correlation, edge_tests, shuffling, tester, weights
from robgraph_core.inference.cells import neighbourhoods
from robgraph_core.inference.cells.neighbourhoods import Neighbourhoods
from robgraph_core.inference.steps import Step
from robgraph_core.simulation.truth import true_model

from .terms import Term

HELD, RESIDUAL_SHAPE = Neighbourhoods.held, corrections.residual_shape


def fitted(X):
    """Without the latent scale, which would hide what other terms do for noise that has few levels."""
    most = edge_tests.examined(X.shape[1], None)
    return edge_tests.run_edge_tests(X, "refined", 0.3, most, without=frozenset([Step.LATENT]))


def measured(measure, make):
    def figure(rng):
        X, linked = make(rng)
        return steps.MEASURES[measure](fitted(X), linked)

    return figure


def lacking(measure, make):
    return lambda rng: 1 - measured(measure, make)(rng)


def like(step):
    """The data that calls for the whole step."""
    return steps.CASES[step].make


def gaps(share):
    return lambda X, rng: np.where(rng.random(X.shape) < share, np.nan, X)


def pairs(n, number, r, rng):
    """Each even variable is linked to the next."""
    X = rng.normal(size=(n, 2 * number))
    X[:, 1::2] = r * X[:, ::2] + np.sqrt(1 - r * r) * X[:, 1::2]
    return X


def pairs_missed(tests, number):
    return 1 - np.isin(2 * np.arange(number) * (tests.size + 1) + 1, tests.passed(0.1).pair_codes).mean()


def lone_pairs_missed_beside_hubs(rng):
    return pairs_missed(fitted(np.hstack([pairs(150, 20, 0.3, rng), true_model("hub", 100, rng).sample(150, rng)])), 20)


def edges_false_or_missed(rng):
    X, linked = steps.graph("chain", 100, steps.bad(0.1, 10))(rng)
    return len(np.setxor1d(fitted(X).passed(0.1).pair_codes, np.flatnonzero(np.triu(linked, 1))))


def pair_missed_among_four_variables(rng):
    return pairs_missed(fitted(np.hstack([pairs(60, 1, 0.35, rng), rng.normal(size=(60, 2))])), 1)


def strong_pairs_missed_in_ten_samples(rng):
    return pairs_missed(fitted(pairs(10, 20, 0.95, rng)), 20)


def sides_worked_out(rng):
    with mock.patch.object(tester, "pair_moments", wraps=tester.pair_moments) as moments:
        tests = fitted(true_model("hub", 100, rng).sample(400, rng))
    return len(moments.call_args.args[2]) / len(tests.first)


def evidence_beyond_an_exact_test(rng):
    """Of ten samples, two are not 0. One permutation in 45 matches another variable."""
    X = rng.permuted(np.repeat([0.0] * 8 + [1.0, 1.0], 6).reshape(10, 6), axis=0)
    X[:, 1] = X[:, 0] * rng.uniform(0.9, 1.1, 10)
    return -np.log10(45 * fitted(X).p_values.min())


def false_copies_in_six_samples(rng):
    return len(copies.find_copies(rng.normal(size=(100, 6))).copies)


def size_of_a_copy_in_fifteen_samples(rng):
    return copies.find_copies(np.sort(rng.normal(size=(2, 15)))).sizes[0]


def any_correlation_in_on_or_off_noise(rng):
    X = rng.normal(10 * (rng.random((10, 40)) < 0.4))
    return correlation.run_correlation_tests(X, "refined", 0.3).passing(0.1) > 0


def permutations_made(own, permuted):
    """Of a million pairs, the best has the q-value ``own``, and ``permuted`` in each permutation."""
    permute = mock.Mock(return_value=np.array([permuted * 1e-6]))
    shuffling.chance_p_values(np.array([own * 1e-6]), 10**6, permute, shuffling.PROBES)
    return permute.call_count


TERMS = [
    Term(
        Neighbourhoods,
        "held",
        lambda *given: HELD(*given)._replace(loosening=0.0),
        lacking("Share found", steps.graph("modules", 200, gaps(0.6))),
        0.1,
        4,
    ),
    Term(neighbourhoods, "_HUB", 1e-9, lacking("Share found", like(Step.STRENGTH)), 0.015, 6),
    Term(neighbourhoods, "_HUB_TIMES", 0.0, lacking("Share found", like(Step.STRENGTH)), 0.1),
    Term(tester, "_NO_SAY", 0.0, sides_worked_out, 0.05, 1),
    Term(candidates, "_OWN_EVIDENCE", 1e-9, lacking("True in the top K", like(Step.FIRM_HUBS)), 0.015, 4),
    Term(weights, "_ROUNDS", 1, edges_false_or_missed, 0.5, 16),
    Term(weights, "_LEAST_WEIGHT", 1e-9, lone_pairs_missed_beside_hubs, 0.1, 4),
    Term(weights, "_KEPT_BACK", 0.0, measured("FDR", like(Step.SPREAD)), 0.015, 8),
    Term(corrections, "_ERROR_OF_MEDIAN", 0.0, pair_missed_among_four_variables, 0.05, 40),
    Term(corrections, "_ERROR_OF_COUPLING", 0.0, lacking("Share found", like(Step.STRENGTH)), 0.015, 6),
    Term(corrections, "_FEW_IN_TABLE", 0, measured(steps.TAIL, steps.graph("modules", 40)), 0.05, 6),
    Term(corrections, "FEW_SAMPLES", 0, measured("FDR", steps.graph("modules", 200, gaps(0.65))), 0.03, 10),
    Term(corrections, "_ALWAYS", 1.0, measured("FDR", like(Step.SPREAD)), 0.008, 20),
    Term(corrections, "_MOST_FOR_FEW", np.inf, strong_pairs_missed_in_ten_samples, 0.4),
    Term(
        corrections,
        "residual_shape",
        lambda _skewness, kurtosis, s: RESIDUAL_SHAPE(0.0, kurtosis, s),
        measured(steps.TAIL, like(Step.RESIDUAL_SHAPE)),
        0.05,
        4,
    ),
    Term(
        corrections,
        "residual_shape",
        lambda skewness, _kurtosis, s: RESIDUAL_SHAPE(skewness, 0.0, s),
        measured(steps.TAIL, like(Step.COUPLING)),
        0.05,
        4,
    ),
    Term(edge_tests, "at_least_the_best_match", lambda p_values, *_: p_values, evidence_beyond_an_exact_test, 0.5, 4),
    Term(copies, "_ORDER_SUFFICES", 0, false_copies_in_six_samples, 5),
    Term(copies, "_ORDER_IS_EXACT", 0, size_of_a_copy_in_fifteen_samples, 0.01),
    Term(correlation, "_CHEAP", 0, any_correlation_in_on_or_off_noise, 0.02, 150),
    Term(shuffling, "_WORTH_CHECKING", np.inf, lambda _: permutations_made(0.8, 1.0), 2, 1),
    Term(shuffling, "_SUSPECT", 0.1, lambda _: -permutations_made(0.05, 0.15), 10, 1),
]


@pytest.mark.parametrize("term", TERMS, ids=str)
def test_each_term_is_needed(term, monkeypatch):
    assert term.worth(monkeypatch) >= term.least


def test_a_neighbour_that_has_hardly_entered_implies_hardly_anything():
    """Variables 0 and 1 both follow 2."""
    rows = np.random.default_rng(0).standard_normal((3, 200), np.float32)
    rows[:2] = 0.6 * rows[:2] + 0.8 * rows[2]

    def implied(slope):
        slopes = scipy.sparse.csr_array(np.float32([[0, 0, slope], [0, 0, 0.8], [0, 0, 0]]))
        return weights.implied_correlations(rows, slopes, np.array([0]), np.array([1]))[0]

    assert implied(0.001) < 0.02 and implied(0.8) > 0.7


def test_no_pair_is_weighted_beyond_all_of_those_that_the_mean_was_taken_over():
    features = np.random.default_rng(0).normal(size=(2, 1000))
    features[:, :50] += 5
    ratios = weights._density_ratios(features, np.arange(50), slice(50, None))
    assert 10 < ratios[:50].max() <= ratios[50:].max()


def test_strong_pairs_do_not_crowd_out_one_that_has_more_evidence():
    """Within a block of near copies, all pairs are strong and few pass."""
    rng = np.random.default_rng(0)
    X = np.hstack([pairs(1000, 10, 0.15, rng), rng.normal(size=(1000, 1)) + 0.5 * rng.normal(size=(1000, 30))])
    screened, whole = (pairs_missed(edge_tests.run_edge_tests(X, "refined", 0.3, most), 10) for most in (150, 2000))
    assert screened <= whole + 0.1


def test_the_inflation_factor_of_a_wide_table_does_not_depend_on_the_order_of_rows():
    """It is taken from a choice of the variables, which rounding must not decide."""
    rng = np.random.default_rng(0)
    X = steps._serial(rng.normal(size=(100, 2500)), rng)
    assert fitted(X).tester.spread == pytest.approx(fitted(X[::-1]).tester.spread, rel=5e-5)
