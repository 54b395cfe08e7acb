"""A pair is not shown to be direct if what may lie between its ends is missing in most of its samples."""

import numpy as np
import pytest

import robgraph_core as rg
from benchmarks.trouble_cases import case, chains, interleaved_panels, panel_in_some_samples, two_panels
from robgraph_core.inference.steps import Step

from .test_ratings import fitted, scored


def mean_score(make, runs, *without):
    cases = (make(np.random.default_rng([72, seed])) for seed in range(runs))
    return np.mean([scored(one.data, one.truth, *without) for one in cases], axis=0)


def interleaved(shared):
    def make(rng):
        values, truth = chains(rng, 300 + shared, 40, 0.5)
        values[:150, ::2] = values[-150:, 1::2] = np.nan
        return case(values, truth)

    return make


def scattered_gaps(rng):
    values, truth = chains(rng, 150, 40, 0.45)
    return case(np.where(rng.random(values.shape) < 0.3, np.nan, values), truth)


@pytest.mark.parametrize("make", [interleaved_panels, interleaved(12), interleaved(30)])
def test_panels_that_hardly_overlap_get_few_false_edges(make):
    assert mean_score(make, 20)[0] <= 0.15 < 0.3 < mean_score(make, 5, Step.PANELS)[0]


def test_with_more_overlap_the_links_between_panels_are_found():
    false, found = mean_score(interleaved(80), 5)
    assert false <= 0.1 and found > 0.9


@pytest.mark.parametrize("make", [two_panels, panel_in_some_samples, scattered_gaps])
def test_other_gaps_cost_no_edges(make):
    assert mean_score(make, 6)[1] >= mean_score(make, 6, Step.PANELS)[1] - 0.02 > 0.4


def test_a_note_names_the_pairs_that_could_not_be_shown_direct():
    data = interleaved_panels(np.random.default_rng(0)).data
    with pytest.warns(rg.RobGraphWarning) as warned:
        rg.analyze(data)
    assert any("A direct link could not be shown" in str(one.message) for one in warned)
    assert fitted(data).acted[Step.PANELS] > 10
    assert Step.PANELS not in fitted(scattered_gaps(np.random.default_rng(0)).data).acted
