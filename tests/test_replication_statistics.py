"""The statistics of replication, against plain formulas and known truths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy

import robgraph_core as rg
from robgraph_core.comparison.replication.edges import replicate_edges
from robgraph_core.comparison.replication.modules import _tail, preservation, projected_eigengenes, trait_replication
from robgraph_core.data.table import Table
from robgraph_core.fitting import edge_tests, fit_graph
from robgraph_core.graphs.graph import Graph
from robgraph_core.inference.cells.scores import resistant_scores
from robgraph_core.modules.traits import relations_of
from robgraph_core.settings import PAPER, TESTED, Settings

P = 30
DIRECT, PLAIN = Settings(**TESTED), Settings(method="refined", graph="correlation")
BOTH = pytest.mark.parametrize("settings", [DIRECT, PLAIN], ids=["direct", "plain"])


def table_of(X, **facts):
    data = pd.DataFrame(X).rename(columns="v{}".format, index="s{}".format)
    return Table(data, samples=pd.DataFrame(facts, index=data.index))


def chain(n, seed=0, p=P, r=0.6):
    covariance = r ** np.abs(np.subtract.outer(range(p), range(p)))
    return np.random.default_rng(seed).standard_normal((n, p)) @ np.linalg.cholesky(covariance).T


def replicated(X, settings=DIRECT, step=1, weight=0.4, places=None):
    """The edges join each variable to the one ``step`` on."""
    second = X if isinstance(X, Table) else table_of(X)
    places = np.arange(second.data.shape[1]) if places is None else places
    ends = np.arange(len(places) - step)
    graph = Graph(0.1, np.ones(len(places)), ends, ends + step, np.full(len(ends), -weight), 0, plain=settings is PLAIN)
    return replicate_edges(graph, second, places, settings)


def test_plain_edges_agree_with_scipy():
    X = chain(60, r=0.35)
    found = replicated(X, PLAIN)
    scores = resistant_scores(X.T.copy())
    for j in np.flatnonzero(~np.isnan(scores[:-1] + scores[1:]).any(axis=1)):
        oracle = scipy.stats.pearsonr(*scores[j : j + 2].astype(float), alternative="greater")
        assert (found.weights[j], found.p_values[j]) == pytest.approx(tuple(oracle), rel=0.01, abs=1e-5)
    assert found.q_values == pytest.approx(scipy.stats.false_discovery_control(found.p_values))


def test_direct_edges_hold_and_indirect_or_reversed_ones_do_not():
    X = chain(400)
    found = replicated(X)
    assert (found.q_values < 0.01).all()
    assert found.weights[1:-1].mean() == pytest.approx(0.6 / (1 + 0.6**2), abs=0.03)
    assert (replicated(X, step=2).q_values <= 0.1).mean() < 0.15
    assert (replicated(X, weight=-0.4).p_values > 0.99).all()


@BOTH
def test_bad_cells_cost_few_edges(settings):
    X, rng = chain(150), np.random.default_rng(1)
    X = np.where(rng.random(X.shape) < 0.1, rng.choice([-15, 15], X.shape), X)
    assert (replicated(X, settings).q_values <= 0.1).mean() > 0.9


@BOTH
def test_an_edge_that_cannot_be_tested_has_not_failed(settings):
    X, places = chain(100), np.arange(P)
    X[:, 5], X[50:, 10], X[:48, 11], places[20] = 1.0, np.nan, np.nan, -1
    found = replicated(X, settings, places=places)
    for values in (found.weights, found.p_values, found.q_values):
        assert np.flatnonzero(np.isnan(values)).tolist() == [4, 5, 10, 19, 20]
    tested = ~np.isnan(found.p_values)
    assert found.q_values[tested] == pytest.approx(scipy.stats.false_discovery_control(found.p_values[tested]))
    assert np.isnan(replicated(X, settings, places=np.full(P, -1)).q_values).all()
    assert np.isnan(replicated(np.ones((20, P)), settings).q_values).all()
    assert replicated(X, settings, step=P).weights.shape == (0,)


def test_a_copy_is_tested_as_its_original():
    X = chain(150)
    X[:, 0], X[:, 5] = 2 * X[:, 1], -X[:, 4]
    found = replicated(X)
    assert found.weights[[0, 4]].tolist() == [1, -1]
    assert (found.q_values[:2] < 0.01).all()
    assert (found.p_values[4:6] > 0.9).all()


@BOTH
@pytest.mark.parametrize("n", [8, 20, 40])
def test_unrelated_variables_have_no_small_p_values_to_spare(settings, n):
    p_values = np.concatenate([replicated(chain(n, seed, 100, r=0), settings).p_values for seed in range(4)])
    assert (p_values <= 0.05).mean() < 0.075


@BOTH
def test_degrees_of_freedom_that_were_used_count(settings):
    table = rg.prepare_table(table_of(chain(60, p=300, r=0), batch=[f"b{i // 2}" for i in range(60)]), adjust="batch")
    assert (replicated(table, settings).p_values <= 0.05).mean() < 0.08


@BOTH
def test_mixed_up_names_replicate_nothing_though_some_pairs_are_linked(settings):
    X, rng = chain(200), np.random.default_rng(0)
    runs = [replicated(X, settings, places=rng.permutation(P)) for _ in range(12)]
    assert sum((run.q_values <= 0.1).any() for run in runs) <= 2
    assert sum(run.like_any_pairs for run in runs) >= 7
    assert (replicated(X[:, :3], settings).q_values < 0.01).all()  # Too few other pairs to go by.


def test_a_penalised_graph_shares_the_usual_tests_and_takes_unshrunk_weights():
    settings, second, kept = Settings(**PAPER, n_edges=20), table_of(chain(60, 1)), {}
    graph = fit_graph(chain(200), settings).graph

    def remember(key, compute):
        return kept[key] if key in kept else kept.setdefault(key, compute())

    edge_tests(second, DIRECT, remember)
    known = set(kept)
    replicate_edges(graph, second, np.arange(P), settings, remember)
    assert set(kept) == known


def blocks(seed, sizes=(12, 12, 12), p=80, n=120, market=0.0):
    """Modules round a factor each, and those factors."""
    rng = np.random.default_rng(seed)
    X, factors = rng.standard_normal((n, p)), rng.standard_normal((n, len(sizes)))
    for number, members in enumerate(members_of(sizes)):
        X[:, members] += factors[:, [number]] * np.linspace(0.6, 1.4, len(members))
    return X + market * rng.standard_normal((n, 1)) * np.linspace(0.5, 1.5, p), factors


def members_of(sizes):
    return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])


def scores_of(X):
    return resistant_scores(np.ascontiguousarray(X.T))


def related(X, members, **facts):
    return relations_of(table_of(X, **facts), scores_of(X), members)


def test_a_module_that_dissolves_is_not_preserved_and_one_not_measured_has_no_verdict():
    first, places = related(blocks(0)[0], members_of((12, 12, 12))), np.arange(80)
    places[26:36] = -1
    scores = scores_of(blocks(1, (12,))[0])
    found = preservation(first, scores, places)
    assert found.measured.tolist() == [12, 12, 2]
    assert found.q_value[0] < 0.001 < 0.05 < found.q_value[1]
    assert found.loc[2, ["z", "p_value", "q_value"]].isna().all()
    turned = preservation(first, scores[::-1, ::-1], np.where(places < 0, -1, 79 - places))
    pd.testing.assert_frame_equal(found, turned, rtol=1e-3)
    assert preservation(replace(first, members=[]), scores, places).empty
    assert preservation(first, scores, np.full(80, -1)).z.isna().all()


def test_a_common_factor_makes_no_module_and_hides_none():
    first = related(blocks(0, (12,), n=400, market=1.5)[0], [np.arange(12), np.arange(60, 80)])
    found = preservation(first, scores_of(blocks(1, (12,), n=400, market=1.5)[0]), np.arange(80))
    assert found.q_value[0] < 0.001 < 0.05 < found.q_value[1]


def test_a_pattern_without_density_is_not_preserved():
    """Half the table, taken at random, follows the common factor as unequally in both cohorts."""
    rng, members = np.random.default_rng(0), np.arange(0, 80, 2)
    one, other = rng.standard_normal((2, 400, 80)) + rng.standard_normal((2, 400, 1)) * np.linspace(0.6, 1.2, 80)
    found = preservation(related(one, [members]), scores_of(other), np.arange(80))
    assert found.z[0] > 2.5
    assert found.p_value[0] > 0.05


def test_a_module_may_be_the_whole_table():
    rng = np.random.default_rng(0)
    one, other = rng.standard_normal((2, 200, 20)) + rng.standard_normal((2, 200, 1))
    first = related(one, [np.arange(20)])
    assert preservation(first, scores_of(other), np.arange(20)).p_value[0] < 0.05
    assert preservation(first, scores_of(rng.permuted(other, axis=0)), np.arange(20)).p_value[0] > 0.05


def test_the_tail_follows_a_skewed_null():
    null = scipy.stats.gamma(3).ppf((np.arange(200) + 0.5) / 200)
    assert 0.3 < _tail(scipy.stats.gamma(3).isf(1e-3), null) / 1e-3 < 3


def test_eigengenes_are_projected_with_genes_missing():
    first, places = related(blocks(0)[0], members_of((12, 12, 12))), np.arange(80)
    assert projected_eigengenes(first, first.scores, places) == pytest.approx(first.eigengenes)
    (X, factors), places[:12:2], places[25:36] = blocks(1), -1, -1
    found = projected_eigengenes(first, scores_of(X), places)
    assert np.corrcoef(found[0], factors[:, 0])[0, 1] > 0.85
    assert np.isnan(found[2]).all()


def test_traits_are_matched_by_name_and_their_levels_by_meaning():
    (X, old), (Y, new) = blocks(0), blocks(1)
    kinds, grades = np.array(["a", "b", "c"]), ["low", "mid", "high"]

    def thirds(values):
        return np.digitize(values, [-0.5, 0.5])

    facts = {
        "state": np.where(old[:, 0] > 0, "ill", "Well"),
        "grade": pd.Categorical.from_codes(thirds(old[:, 0]), grades, ordered=True),
        "weight": old[:, 1],
        "lacking": old[:, 1],
        "sex": np.where(old[:, 1] > 0, "F", "M"),
        "kind": kinds[thirds(old[:, 2])],
        "site": kinds[thirds(old[:, 2])],
    }
    first = related(X, members_of((12, 12, 12)), **facts)
    second = table_of(
        Y,
        STATE=np.where(new[:, 0] > 0, "ill", "well"),  # These sort the other way.
        grade=np.array(grades)[thirds(new[:, 0])],
        weight=-new[:, 1],
        sex=np.where(new[:, 1] > 0, "x", "y"),
        kind=kinds[thirds(new[:, 2])],
        site=kinds[thirds(-new[:, 2])],
    )
    eigengenes = projected_eigengenes(first, scores_of(Y), np.arange(80))
    found = trait_replication(first, second, eigengenes).query("q_value < 1e-6").set_index("trait")
    assert set(found.index) == set(facts) - {"lacking"}
    assert (found.replication_q_value[["state", "grade", "kind"]] < 1e-6).all()
    assert (found.replication_p_value[["weight", "site"]] > 0.99).all()
    assert np.isnan(found.replication_p_value["sex"])
    oracle = scipy.stats.pearsonr(eigengenes[0], new[:, 0] > 0, alternative="greater")
    assert found.replication_effect["state"] == pytest.approx(oracle.statistic)
    assert found.replication_p_value["state"] == pytest.approx(oracle.pvalue, rel=1e-3, abs=0)
    assert trait_replication(first, table_of(Y), eigengenes).empty
