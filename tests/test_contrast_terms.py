"""Each tuned term of `conditions` that is no whole `Safeguard`, on data that calls for it."""

from unittest import mock

import numpy as np
import pytest

from benchmarks import contrast
from robgraph_core.comparison.conditions import compare, omnibus, pair_tests, pooling
from robgraph_core.comparison.conditions.design import design_of
from robgraph_core.comparison.conditions.steps import Safeguard
from robgraph_core.simulation.truth import true_model

from .conftest import shared
from .terms import Term

UNRELABELLED, SUMMANDS = frozenset([Safeguard.RELABELLED]), omnibus._summands


def halves(n):
    return design_of(None, np.arange(n) >= n // 2, None, n)[0]


def removed_or_reversed(structure, rng):
    """The FDR, and the share found."""
    return contrast.one_run((structure, 700 + int(rng.integers(100))), UNRELABELLED)[:2]


def weakened_spokes_missed(rng):
    graph = true_model("hub", 60, rng).graph
    after, changed = graph.precision(), rng.choice(graph.n_edges, 10, replace=False)
    j, k = graph.first[changed], graph.second[changed]
    after[j, k] = after[k, j] = 0.4 * after[j, k]
    parts = [rng.multivariate_normal(np.zeros(60), np.linalg.inv(one), 800) for one in (graph.precision(), after)]
    found = compare.find_differences(np.vstack(parts), halves(1600), 0.3, UNRELABELLED)
    return 1 - np.isin(graph.pair_codes[changed], found.graph(0.1).pair_codes).mean()


def one_link_reversed(n, p, slope, rng):
    X = rng.normal(size=(n, p))
    X[:, 1] += X[:, 0] * np.repeat([-slope, slope], n // 2)
    return X


def all_links_stronger(rng):
    X = rng.normal(size=(120, 60))
    X[:, 1::2] += X[:, ::2] * np.repeat([0.6, 1.0], 60)[:, None]
    return X


def other_faint_factors(rng):
    return np.vstack(
        [rng.normal(size=(20, 40)) + 0.2 * rng.normal(size=(20, 10)) @ rng.normal(size=(10, 40)) for _ in "ab"]
    )


def beside_near_copies(rng):
    X = one_link_reversed(120, 30, 0.6, rng)
    X[:, 20:] = X[:, 10:20] + 0.01 * rng.normal(size=(120, 10))
    return X


def log_p_of_the_whole(make):
    def figure(rng):
        X = make(rng)
        design = halves(len(X))
        return np.log10(omnibus.set_p_values(pooling.pooled_scores(X, design, 0.3), design, np.arange(len(X)), [])[0])

    return figure


def without_summand(place):
    """Another stands in for it."""
    return lambda *given: [SUMMANDS(*given)[k - (k == place)] for k in range(3)]


def permutations_of_small_conditions(rng):
    with mock.patch.object(compare, "compare_parts", wraps=compare.compare_parts) as compared:
        compare.find_differences(one_link_reversed(60, 6, 2.0, rng), halves(60), 0.3)
    return compared.call_count - 1


def values_changed_under_random_labels(rng):
    X = rng.normal(size=(40, 50))
    return (pooling.pooled_values(X, halves(40)) != X.T).mean()


TERMS = [
    Term(pair_tests, "_LEEWAY", 0.0, weakened_spokes_missed, 0.2),
    Term(pair_tests, "_TIMES_IF_GONE", 0.0, lambda rng: -removed_or_reversed("hub", rng)[1], 0.04, 4),
    Term(pair_tests, "_STILL_THERE", np.inf, lambda rng: removed_or_reversed("modules", rng)[0], 0.03, 4),
    Term(
        pair_tests,
        "_with_common_neighbours",
        lambda tests, _both: [one.tester for one in tests],
        lambda rng: removed_or_reversed("modules", rng)[0],
        0.03,
        4,
    ),
    Term(compare, "_ENOUGH_FOR_PROBES", 0, lambda rng: -permutations_of_small_conditions(rng), 6, 1),
    Term(pooling, "_BY_CHANCE", np.inf, values_changed_under_random_labels, 0.9),
    Term(omnibus, "_summands", without_summand(0), log_p_of_the_whole(other_faint_factors), 0.05, 12),
    Term(omnibus, "_summands", without_summand(1), log_p_of_the_whole(all_links_stronger), 0.5, 3),
    Term(
        omnibus,
        "_summands",
        without_summand(2),
        log_p_of_the_whole(lambda rng: one_link_reversed(120, 30, 0.6, rng)),
        0.5,
        4,
    ),
    Term(omnibus, "_NEARLY_ONE", 1 - 1e-6, log_p_of_the_whole(beside_near_copies), 0.2, 12),
    Term(omnibus, "_WORTH_MORE", 0.0, log_p_of_the_whole(lambda rng: one_link_reversed(120, 6, 1.0, rng)), 0.5, 1),
]


@pytest.mark.parametrize("term", TERMS, ids=str)
def test_each_term_is_needed(term, monkeypatch):
    assert term.worth(monkeypatch) >= term.least


def test_no_weight_makes_a_q_value_smaller_than_its_p_value():
    """Reversed links cancel when pooled, so the one link that stays gets half of all the weight."""
    X = np.random.default_rng(0).normal(size=(400, 20))
    X[:, 1::2] += X[:, ::2] * np.repeat([[0.5] + [-1.0] * 9, [0.7] + [1.0] * 9], 200, axis=0)
    found = compare.find_differences(X, halves(400), 0.3)
    assert (found.q_values >= found.p_values).all()


def test_a_mixed_population_takes_the_same_normal_scores_in_both_conditions():
    """Left to decide apart, two random halves get an edge that differs in over a third of the runs."""
    shared("truth/ecoli_oxygen/data.csv")
    values = contrast.real("ecoli_oxygen")[0].to_numpy()
    tables = (np.random.default_rng(run).permutation(values) for run in range(20))
    assert sum(compare.find_differences(X, halves(43), 0.3, UNRELABELLED).passing(0.1) > 0 for X in tables) <= 3
