"""The tested network comes again, and its count of chance edges is true."""

import numpy as np
import pandas as pd
import pytest

import robgraph_core as rg
from benchmarks import steady, tested, trouble_cases
from robgraph_core.fitting import edge_tests, fit_graph, two_halves
from robgraph_core.inference.cells.shape import choose_shape
from robgraph_core.inference.discoveries import chances
from robgraph_core.inference.edge_tests import run_edge_tests
from robgraph_core.inference.outliers import distrusted_cells
from robgraph_core.inference.steps import Step
from robgraph_core.settings import TESTED, Settings
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.scores import false_share, rates
from robgraph_core.simulation.truth import true_model

from .conftest import pairs, shared

pytestmark = pytest.mark.filterwarnings("ignore::robgraph_core.RobGraphWarning")


@pytest.mark.parametrize("name", ["tcga_brca_counts", "liver_male"])
def test_real_edges_stay_without_a_few_samples_and_show_in_both_halves(name):
    shared("truth")
    kept, in_both = steady.repeats((name, 100))[:2]
    assert kept >= 0.9 and in_both >= 0.38


def test_proteins_of_one_complex_are_linked():
    known = pairs(pd.read_csv(shared("truth/cptac_colon_paired/truth.csv")))
    model = rg.RobustGraph(**TESTED, n_edges=900).fit(steady.real_table("cptac_colon_paired"))
    assert len(pairs(model.edges_) & known) >= 245
    passing = rg.RobustGraph(**TESTED).fit(steady.real_table("cptac_colon_paired").iloc[:, :600]).edges_
    assert len(known & pairs(passing)) >= 125


def test_on_learnt_truths_the_false_share_and_the_stated_counts_hold():
    shared("truth")
    tasks = [(name, n, run) for name in steady.STEADY[:3] for n in (100, 400) for run in range(100, 105)]
    found = np.mean([steady.on_learnt(task) for task in tasks], axis=0)
    stated, false = found[4:].reshape(-1, 2).T
    assert found[0] <= 0.15 and found[3] >= 0.5 and (false <= stated + 0.5).all()


@pytest.mark.slow
@pytest.mark.parametrize(("n", "runs", "most_false", "least_found"), [(100, 8, 0.12, 0.135), (400, 1, 0.09, 0.45)])
def test_on_learnt_truths_enough_is_found(n, runs, most_false, least_found):
    shared("truth")
    tasks = [(name, n, 100 + run) for name in steady.LEARNT for run in range(runs)]
    fdr, found = np.mean([tested.gain(task)[:2] for task in tasks], axis=0)
    assert fdr <= most_false and found >= least_found


def test_chances_add_up_to_the_false_findings_of_any_set():
    rng = np.random.default_rng(0)
    true = np.arange(20_000) < 2000
    values = np.where(true, rng.beta(0.1, 8, 20_000), rng.random(20_000))
    found = chances(values, 20_000)
    for chosen in (values < 0.02, (values < 0.05) & (rng.random(20_000) < 0.5), values > 0.5):
        assert found[chosen].sum() == pytest.approx((chosen & ~true).sum(), rel=0.25)


@pytest.mark.parametrize("pattern", range(len(steady.PATTERNS)))
def test_variables_missing_together_give_neither_false_edges_nor_fewer_true_ones(pattern):
    runs = [
        steady.missing_together((pattern, name, 100 + run)) for name in ("modules", "regulatory") for run in range(2)
    ]
    false, found, in_complete_rows, papers, papers_in_complete_rows, differing = np.mean(runs, axis=0)
    assert (
        false <= 0.13 and found >= in_complete_rows and papers >= papers_in_complete_rows - 0.05 and differing <= 0.25
    )


@pytest.mark.parametrize(
    "make", [trouble_cases.panel_in_some_samples, trouble_cases.two_panels, trouble_cases.weekends]
)
def test_the_reported_patterns_of_gaps_are_right_as_they_stand(make):
    true = false = 0
    for seed in range(5):
        case = make(np.random.default_rng(seed))
        data = np.log(case.data).diff() if make is trouble_cases.weekends else case.data
        found, wanted = pairs(rg.RobustGraph(**TESTED).fit(data).edges_), trouble_cases.named(case.truth)
        true, false = true + len(found & wanted), false + len(found - wanted)
    assert true >= 5 * 15 and false <= 0.13 * (true + false)


def test_items_missing_by_form_keep_the_edges_of_the_items_that_are_always_there():
    data = pd.read_csv(shared("truth/msq_blocks/data.csv"), index_col=0)
    always = set(data.columns[data.notna().mean() > 0.95])
    alone, together = (rg.RobustGraph(**TESTED, n_edges=100).fit(part) for part in (data[sorted(always)], data))
    among = {pair for pair in pairs(together.edges_) if pair <= always}
    assert len(among) > 60 and len(among & pairs(alone.edges_)) > 0.9 * len(among)


def test_mild_skew_gets_the_gain_of_scores_and_bad_cells_on_one_side_do_not():
    rng = np.random.default_rng(4)
    truth = true_model("random", 80, rng)
    X = truth.sample(200, rng)
    plain, mild = (fit_graph(table, Settings(**TESTED)).graph for table in (X, np.exp(0.25 * X)))
    unscored = run_edge_tests(np.exp(0.25 * X), "refined", 0.3, 2000, without=frozenset([Step.SCORES])).passed(0.1)
    most, with_scores, without = (rates(graph, truth.graph)[1] for graph in (plain, mild, unscored))
    assert with_scores - without > (most - without) / 2 > 0.02
    assert choose_shape(np.exp(0.2 * X.T), 0.3).scored.min() > 0.9
    assert not choose_shape(Contamination(0.1, False, 3).apply(X, rng)[0].T, 0.3).scored.any()


@pytest.mark.parametrize("structure", ["chain", "scale_free"])
def test_whole_samples_a_little_way_out_are_not_taken_for_skew(structure):
    rng = np.random.default_rng(5)
    truth = true_model(structure, 100, rng)
    X = truth.sample(200, rng)
    X[:20] = rng.normal(3, 1, (20, 100))
    graph = fit_graph(X, Settings(**TESTED)).graph
    assert false_share(graph, truth.graph) < 0.2 and graph.n_edges > 30


def test_halves_agree_on_a_real_network_and_not_on_noise_in_any_row_order():
    rng, settings = np.random.default_rng(6), Settings(**TESTED)
    X = true_model("modules", 40, rng).sample(300, rng)
    assert two_halves(X, settings).shared(38) >= 33 and two_halves(rng.normal(size=X.shape), settings).shared(38) < 8
    assert two_halves(X, settings).shared(70) == two_halves(X[::-1], settings).shared(70)


def test_the_outlying_values_are_those_that_the_network_distrusted():
    data = rg.load_example("breast_cancer")[0].data.copy()
    data.iloc[7, 3] = -1e6
    tests = edge_tests(data, Settings(**TESTED))
    np.testing.assert_array_equal(rg.find_outliers(data).flagged, tests.tester.cells.trust.T < 0.5)
    penalised, plain = (distrusted_cells(data, Settings(method=method)).flagged for method in ("refined", "pearson"))
    assert penalised.sum() > 1000 and penalised[7, 3] and not plain.any()
