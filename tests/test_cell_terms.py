"""Each tuned term of `cells`, on data that calls for it.

A term that Python reads is switched off here, and the fit must be the worse for it. One that is compiled into a
kernel is held to what it is for. Those with a `Step` of their own are in test_steps.py.
"""

from functools import partial

import numpy as np
import pytest
import scipy

from benchmarks import steady
from robgraph_core.fitting import fit_graph
from robgraph_core.inference.cells import judging, scores, shape
from robgraph_core.inference.cells.blocks import trusted
from robgraph_core.inference.cells.filling import fill, predict
from robgraph_core.inference.cells.neighbourhoods import (
    SURE,
    USUAL,
    closest,
    find_neighbourhoods,
    searched,
    shortlisted,
)
from robgraph_core.settings import TESTED, Settings
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.scores import false_share
from robgraph_core.simulation.truth import true_model

from .terms import Term


def sample(structure, n, rng, p=60):
    X = true_model(structure, p, rng).sample(n, rng)
    return (X / X.std(axis=0)).T


def judged(z, **options):
    return judging.judge(z, np.ones(len(z), bool), judging.JudgingOptions(**options), z.shape[1])


def neighbourhoods(cells, rule=USUAL):
    return find_neighbourhoods(cells, shortlisted(closest(cells.filled, cells.filled)), cells.values.shape[1], rule)


def near_bad_cells_trusted(rng, **options):
    X, bad = Contamination(0.15, False, 3).apply(sample("modules", 200, rng).T, rng)
    return judged(X.T, **options).cells.trust[bad.T].mean()


def false_share_in_panels(rng):
    """Two panels share a fifth of the samples."""
    truth = true_model("regulatory", 60, rng)
    X = steady.with_gaps(truth.sample(300, rng), 2, rng)
    return false_share(fit_graph(X, Settings(**TESTED)).graph, truth.graph)


def _with_suppressor(rng):
    """Variable 0 is 1 less 2, and is not correlated with 2."""
    z = rng.normal(size=(400, 200))
    z[1] = (z[0] + z[2]) / np.sqrt(2) + 0.2 * z[1]
    return z


def unexplained_beside_a_suppressor(rng):
    return judged(_with_suppressor(rng)).residual_sd[0]


def weak_neighbours_missed(rng):
    truth = true_model("random", 60, rng)
    found = judged(truth.sample(100, rng).T).neighbourhoods
    return (found.sparse(found.holds).toarray()[(truth.graph.precision() != 0) & ~np.eye(60, dtype=bool)] == 0).mean()


def doubt_of_a_market_day(rng):
    market = np.r_[5.0, -5.0, rng.normal(size=198)]
    return 1 - judged(0.8 * market + 0.6 * rng.normal(size=(60, 200))).cells.trust[:, :2].mean()


def trust_of_wild_samples(rng):
    z = sample("scale_free", 200, rng, 100)
    z[:, :20] = rng.normal(3, 1, (100, 20))
    return judged(shape.choose_shape(z, 0.3).z).cells.trust[:, :20].mean()


def scored(columns):
    return shape.choose_shape(columns, 0.3).scored.mean()


def one_sided(structure, n, rng):
    return Contamination(0.1, False, 3).apply(sample(structure, n, rng).T, rng)[0].T


def scores_of_wild_samples(rng):
    z = sample("chain", 200, rng)
    z[:, :20] = rng.normal(3, 1, (60, 20))
    return scored(z)


def one_skewed_variable_unscored(rng):
    z = sample("random", 400, rng, 300)
    z[0] = np.exp(z[0])
    return 1 - shape.choose_shape(z, 0.3).scored[0]


def error_of_log_normals(n, rng):
    z = sample("modules", n, rng)
    return np.abs(shape.choose_shape(np.exp(z), 0.3).z - z)[z > 2].mean()


def bad_cells_drawn_in(rng):
    """Among mildly skewed variables."""
    columns, bad = np.exp(0.25 * sample("random", 400, rng)), rng.random((60, 400)) < 0.02
    return (shape.choose_shape(np.where(bad, 2.45, columns), 0.3).z[bad] < 3.5).mean()


def rare_levels_judged(rng):
    return 1 - shape.choose_shape(rng.binomial(6, 0.35, (20, 200)).astype(float), 0.3).discrete.mean()


def far_cells_kept(size, gamma, rng):
    columns = rng.normal(size=(50, 400))
    columns[:, 0] = size
    return np.isfinite(scores.resistant_scores(columns, gamma=gamma)[:, 0]).mean()


def _two_conditions(rng):
    return rng.normal(size=(200, 12)) + 8 * (np.arange(12) < 3)


def small_condition_lost(rng):
    return np.isnan(scores.resistant_scores(_two_conditions(rng))[:, :3]).mean()


def conditions_blurred(rng):
    return 1 - np.median(np.corrcoef(np.nan_to_num(scores.resistant_scores(_two_conditions(rng)))))


def links_from_one_sample(rng):
    columns = rng.normal(size=(200, 12))
    columns[:, 0] = 10
    return np.median(np.corrcoef(np.nan_to_num(scores.resistant_scores(columns))))


TERMS = [
    Term(judging, "_JUDGING", (1, 1), near_bad_cells_trusted, 0.02),
    Term(judging, "_FILLING_GAPS", 1, false_share_in_panels, 0.005, 16),
    Term(judging, "_SEARCH_AGAIN", 0, unexplained_beside_a_suppressor, 0.2),
    Term(judging, "_RUNNERS_UP", 0, weak_neighbours_missed, 0.2),
    Term(judging, "clear_coherent_rows", lambda _z, _predicted, bad, *_: bad, doubt_of_a_market_day, 0.3),
    Term(judging, "wild_rows", lambda _z: False, trust_of_wild_samples, 0.3),
    Term(judging, "_WIDEST_RESIDUALS", None, trust_of_wild_samples, 0.3),
    Term(judging, "_leaning", lambda chance, _gamma: chance, partial(near_bad_cells_trusted, gamma=1.0), 0.02),
    Term(shape, "_CHANCE_SKEW", 0.0, lambda rng: scored(sample("modules", 40, rng)), 0.2, 4),
    Term(shape, "_WORTH_SCORES", (0.2, 0.4), lambda rng: 1 - scored(np.exp(0.25 * sample("random", 200, rng))), 0.5),
    Term(shape, "_BEYOND_BAD_CELLS", 1e-9, lambda rng: scored(one_sided("hub", 80, rng)), 0.1, 12),
    Term(shape, "_SKEWED_VARIABLE", np.inf, one_skewed_variable_unscored, 0.3, 4),
    Term(shape, "_TAIL", 0.0, lambda rng: scored(one_sided("hub", 150, rng)), 0.2, 12),
    Term(shape, "_BENEFIT", 0.0, lambda rng: 1 - scored(np.exp(rng.normal(size=(60, 100)))), 0.3, 4),
    Term(shape, "_NOISE", 0.0, lambda rng: scored(one_sided("random", 100, rng)), 0.03, 12),
    Term(shape, "_FAR", (6.0, 6.0), bad_cells_drawn_in, 0.1),
    Term(shape, "_REAL", (98.0, 99.0), partial(error_of_log_normals, 200), 1.0),
    Term(shape, "wild_rows", lambda z: np.zeros(z.shape[1], bool), scores_of_wild_samples, 0.5),
    Term(shape, "_FEW_LEVELS", 0, rare_levels_judged, 0.5),
    Term(scores, "_FAR", np.inf, partial(far_cells_kept, 6, 0.3), 0.9),
    Term(scores, "_GAMMA_POWER", 0.0, partial(far_cells_kept, 3.2, 1.0), 0.5),
    Term(scores, "_ENOUGH", 1, small_condition_lost, 0.5),
    Term(scores, "_FEW", (0, 1), conditions_blurred, 0.1),
    Term(scores, "_LEASH", np.inf, links_from_one_sample, 0.1),
]


@pytest.mark.parametrize("term", TERMS, ids=str)
def test_each_term_is_needed(term, monkeypatch):
    assert term.worth(monkeypatch) >= term.least


def test_a_sure_neighbour_is_held_almost_wholly():
    z = np.random.default_rng(0).normal(size=(20, 200))
    z[1] += 0.6 * z[0]
    cells = trusted(z)
    sure, loose = (neighbourhoods(cells, rule).coefficients[0].sum() for rule in (SURE, SURE._replace(gain=1.0)))
    assert sure > 0.95 * np.corrcoef(z)[0, 1] > loose


def test_among_a_few_variables_chance_makes_no_sure_neighbour():
    tables = [trusted(z) for z in np.random.default_rng(0).normal(size=(200, 3, 100))]
    sure, loose = (
        np.mean([neighbourhoods(cells, rule).holds.any() for cells in tables])
        for rule in (SURE, SURE._replace(least=0.0))
    )
    assert sure < 0.02 < loose


def test_the_search_with_residuals_finds_a_neighbour_that_is_not_correlated():
    cells = trusted(_with_suppressor(np.random.default_rng(0)))
    correlated = closest(cells.filled, cells.filled)
    assert 2 not in correlated[0] and 2 in searched(cells, correlated, neighbourhoods(cells))[0]


def test_a_hold_too_loose_to_matter_takes_no_place():
    holds = neighbourhoods(trusted(sample("random", 100, np.random.default_rng(0)))).holds
    assert 0.02 < holds[holds > 0].min() < 0.05


def test_a_variable_that_is_hardly_known_is_no_neighbour():
    """What little was filled in came from the variable itself, and would be its perfect match."""
    cells = trusted(np.random.default_rng(0).normal(size=(10, 200)))
    cells = cells._replace(filled=cells.filled.copy())
    cells.filled[1], cells.doubt[1] = 0.01 * cells.values[0], 1.0
    found = neighbourhoods(cells)
    assert found.sparse(found.holds)[0, 1] == 0


def test_the_variance_left_allows_for_the_neighbours_fitted():
    z = np.random.default_rng(0).normal(size=(200, 20))
    found = neighbourhoods(cells := trusted(z))
    assert np.median(found.unexplained / found.residuals(cells).var(axis=1)) > 1.05
    lone = neighbourhoods(cells, SURE)
    np.testing.assert_allclose(lone.unexplained[~lone.holds.any(axis=1)], 20 / 19, rtol=1e-4)


def test_filling_settles_where_doubtful_cells_form_a_triangle():
    links, filled = scipy.sparse.csr_array(0.6 * (np.eye(3) - 1)), np.ones((3, 1), np.float32)
    fill(np.zeros_like(filled), np.ones_like(filled), links, filled)
    assert np.abs(filled).max() < 0.2


@pytest.mark.parametrize("link", [0.8, 1.0])
def test_a_cell_does_not_vouch_for_itself_through_a_missing_neighbour(link):
    links = scipy.sparse.csr_array(link * (1 - np.eye(2)))
    means, factors = predict(np.float32([[0], [1]]), links, np.float32([[3], [3 * link]]))
    assert np.isfinite(means).all() and 2 < factors[0, 0] < 6
    assert link == 1 or means[0, 0] == pytest.approx(0, abs=1e-5)
