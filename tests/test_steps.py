"""The kernels against plain NumPy, and each named step against the fit without it."""

import pickle
import re

import numpy as np
import pytest

import robgraph_core as rg
from benchmarks import steps
from robgraph_core.analysis.analysis import Analysis
from robgraph_core.analysis.origin import Origin
from robgraph_core.fitting import edge_tests
from robgraph_core.inference.cells.totals import NO_TOTALS
from robgraph_core.inference.edge_tests import run_edge_tests
from robgraph_core.inference.measured import measure
from robgraph_core.inference.pair_kernels import pair_moments
from robgraph_core.inference.steps import NO_STEPS, Step
from robgraph_core.results.report.supplement import supplement
from robgraph_core.results.result import run_analysis
from robgraph_core.settings import TESTED, Settings
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.truth import true_model
from tests.oracles import pairs as reference

from .conftest import HERE


@pytest.fixture(scope="module")
def tester():
    rng = np.random.default_rng(3)
    X = Contamination(0.1, True, 4).apply(true_model("regulatory", 25, rng).sample(150, rng), rng)[0]
    X[rng.random(X.shape) < 0.05] = X[90:, :8] = np.nan
    return edge_tests(X, Settings(**TESTED)).tester


@pytest.fixture(scope="module")
def firmer(tester):
    return reference.firmness(tester.cells)


def test_neighbourhoods_are_the_references(tester, firmer):
    assert firmer.max() > 1.1
    for j in range(tester.size):
        members, holds, _ = reference.neighbours(tester.cells, j)
        holds *= firmer[members]
        expected = np.bincount(members, holds / (1 + holds), tester.size)
        np.testing.assert_allclose(tester.shares().toarray()[j], expected, atol=0.005)


@pytest.mark.parametrize("both", [False, True])
def test_each_pairs_moments_are_the_references(tester, both):
    first, second = np.triu_indices(tester.size, 1)
    holds = tester.holds._replace(loosening=0.0)
    found = np.array(pair_moments(tester.cells, holds, first, second, both))
    for e, pair in enumerate(zip(first, second, strict=True)):
        ridges = np.full(tester.size, np.inf)
        for end in pair[: 1 + both]:
            span = slice(holds.starts[end], holds.starts[end + 1])
            np.minimum.at(ridges, holds.members[span], holds.ridges[span])
        held = np.setdiff1d(np.flatnonzero(ridges < np.inf), pair)
        expected = reference.pair_moments(tester.cells, *pair, held, ridges[held])
        np.testing.assert_allclose(found[:, e], expected, rtol=2e-3, atol=1e-4)


def long_table_with_gaps():
    """Variables 1 and 2 are near copies of 0."""
    rng = np.random.default_rng(0)
    X = Contamination(0.03, True).apply(true_model("regulatory", 24, rng).sample(3000, rng), rng)[0]
    X[:, 1:3] = X[:, [0]] + 0.03 * rng.standard_normal((3000, 2))
    X[rng.random(X.shape) < 0.02] = X[1500:, 20:] = np.nan
    return X


@pytest.mark.parametrize("both", [False, True])
def test_a_long_table_gives_from_its_totals_what_it_does_from_all_samples(both):
    tester, ends = edge_tests(long_table_with_gaps(), Settings(**TESTED)).tester, np.triu_indices(24, 1)
    quick, plain = (
        pair_moments(cells, tester.holds, *ends, both)
        for cells in (tester.cells, tester.cells._replace(totals=NO_TOTALS))
    )
    assert 0.5 < (quick.correlation != plain.correlation).mean() < 0.9, "both ways are taken"
    np.testing.assert_allclose(quick.correlation, plain.correlation, atol=3e-4)
    np.testing.assert_allclose(quick, plain, rtol=2e-3, atol=3e-4)


def test_taking_hardly_doubted_cells_as_good_moves_little_and_makes_no_test_bolder():
    X, ends = long_table_with_gaps()[:, 2:], np.triu_indices(22, 1)
    fits = [run_edge_tests(X, "refined", 0.3, 2000, without=frozenset(steps)) for steps in ((), [Step.ROUNDING])]
    assert [Step.ROUNDING in fit.acted for fit in fits] == [True, False]
    rounded, exact = (fit.tester for fit in fits)
    assert (rounded.cells.trust == 1).mean() > 0.8 > 0.2 > (exact.cells.trust == 1).mean()
    ours, theirs = rounded.test(*ends)[0], exact.test(*ends)[0]
    np.testing.assert_allclose(ours, theirs, rtol=0.01, atol=0.1)
    assert ours @ theirs / (theirs @ theirs) < 1.002


def test_p_values_are_the_references(tester, firmer):
    first, second = (end[::15] for end in np.triu_indices(tester.size, 1))
    expected = [
        reference.p_value(tester.cells, j, k, firmer, tester.spread) for j, k in zip(first, second, strict=True)
    ]
    assert min(expected) < 1e-3
    np.testing.assert_allclose(np.log(tester.test(first, second)[1]), np.log(expected), rtol=0.02, atol=0.02)


# The runs, and the least by which the step must raise its case's measure or, if negative, lower it.
GAINS = {
    Step.COPIES: (1, 40),
    Step.SCORES: (1, 0.5),
    Step.CELLS: (1, 0.5),
    Step.SURE_JUDGES: (16, -0.2),
    Step.SAMPLE_SCALES: (3, 0.08),
    Step.ROUNDING: (1, -0.5),
    Step.NEIGHBOURS: (1, -0.5),
    Step.FIRM_HUBS: (3, -0.04),
    Step.SMALLER_SIDE: (3, 0.1),
    Step.SHARED_SAMPLES: (5, 0.04),
    Step.PARTIAL_TRUST: (3, 0.08),
    Step.RESIDUAL_SHAPE: (12, -0.15),
    Step.COUPLING: (8, -0.5),
    Step.SPREAD: (2, -0.2),
    Step.LATENT: (1, -0.3),
    Step.PANELS: (5, -0.4),
    Step.FEW_SAMPLES: (4, -0.3),
    Step.WEIGHTS: (3, 0.1),
    Step.SHUFFLES: (4, -0.4),
    Step.STRENGTH: (5, 0.02),
    Step.UNCERTAIN_VALUES: (3, 0.03),
    Step.UNKNOWN_NEIGHBOURS: (3, 0.02),
}


@pytest.mark.parametrize("step", Step, ids=lambda step: step.name)
def test_each_step_is_needed(step):
    runs, least = GAINS[step]
    with_it, without = np.mean([steps.worth((step.name, 500 + run)) for run in range(runs)], axis=0)
    assert (with_it - without) / least >= 1


def test_only_variables_that_normal_scores_changed_are_counted():
    columns = np.random.default_rng(0).normal(size=(30, 400))
    columns[:12] = np.exp(columns[:12])
    measured = measure(columns, "refined", 0.3, 400, None, NO_STEPS)
    assert measured.shape.scored.all() and measured.acted[Step.SCORES] == 12


def test_a_pickled_step_outlives_its_wording():
    assert Step.SPREAD.title.encode() not in (stored := pickle.dumps(Step.SPREAD))
    assert pickle.loads(stored) is Step.SPREAD


def test_the_manual_gives_each_steps_formula_and_source():
    manual = (HERE.parent / "docs/tested.md").read_text(encoding="utf-8").replace("\\|", "|")
    assert all(f"| {step.title} | {step.formula} | {step.source} |" in manual for step in Step)


def test_the_methods_tell_of_the_steps_that_acted_and_no_others():
    def methods(values):
        table = rg.Table(rg.load_example("simulated")[0].data.iloc[: len(values), :30] * 0 + values)
        return supplement(run_analysis(Analysis("", table, Origin(), settings=Settings(**TESTED))))

    rng = np.random.default_rng(0)
    values = true_model("modules", 30, rng).sample(200, rng)
    plain, few, skewed = methods(values), methods(values[:20]), methods(np.exp(values))
    assert "small-sample factor" in plain and "Of 435 pairs" in plain and "proves a link direct" in plain
    assert "were set to 0" not in plain
    assert "permutations" in few and "permutations" not in plain
    assert "changed 30 of them" in skewed and "normal scores" not in plain
    shared, shown = map(int, re.search(r"agree on (\d+) of their top (\d+)", plain).groups())
    assert 0.7 * shown < shared <= shown
