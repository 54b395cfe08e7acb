"""Real differences that look like outlying values: variables that are on or off, and near copies."""

import numpy as np
import pandas as pd
import pytest

import robgraph_core as rg
from robgraph_core.fitting import fit_graph
from robgraph_core.inference.cells import judging, modes, shape
from robgraph_core.settings import TESTED, Settings
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.truth import true_model

from .conftest import shared
from .oracles import cells as reference


def switched(seed, share=0.7, gap=5, followers=15, outlying=0.0):
    """The first variable is on or off, the next ones follow it, and the last is a status that reads it with errors."""
    rng = np.random.default_rng([71, seed])
    values, on = rng.normal(size=(250, 100)), rng.random(250) < share
    driver = gap * on + values[:, 0]
    values[:, 0] = (driver - driver.mean()) / driver.std()
    values[:, 1 : followers + 1] += 1.5 * values[:, :1]
    values = Contamination(outlying, True).apply(values, rng)[0]
    values[:, 99] = on ^ (rng.random(250) < 0.1)
    return values


def pairs(X, **settings):
    graph = fit_graph(X, Settings(**TESTED).changed(**settings)).graph
    return set(zip(graph.first.tolist(), graph.second.tolist(), strict=True))


def test_a_status_is_linked_to_its_driver_with_no_option():
    tables = (pd.DataFrame(switched(seed)).add_prefix("v") for seed in range(10))
    edges = (rg.analyze(table).edges for table in tables)
    assert sum(((one.source == "v0") & (one.target == "v99")).any() for one in edges) >= 8


@pytest.mark.parametrize(
    "kind",
    [{"share": 0.25}, {"share": 0.5}, {"share": 0.75}, {"gap": 10}, {"followers": 0}, {"outlying": 0.05}],
    ids=str,
)
def test_two_modes_keep_their_links(kind):
    found = [pairs(switched(seed, **kind)) for seed in range(10)]
    true = {(0, j) for j in [*range(1, kind.get("followers", 15) + 1), 99]}
    assert sum((0, 99) in edges for edges in found) >= 8
    assert np.mean([len(edges - true) for edges in found]) < 1.5


def test_outlying_values_beside_two_modes_stay_far_out():
    columns = switched(0).T.copy()
    columns[0, :10] = 10
    z = shape.choose_shape(columns, 0.3).z[0]
    assert z[:10].min() > 8 and np.abs(z[10:]).max() < 3


def _bad_samples(X, rng):
    return (X + 10 * (rng.random((len(X), 1)) < 0.25))[:, :12]


@pytest.mark.parametrize(
    "spoil",
    [lambda X, _: np.exp(X), lambda X, rng: Contamination(0.25).apply(X, rng)[0], _bad_samples],
    ids=["a long tail", "bad cells on one side", "bad samples in a narrow table"],
)
def test_what_is_no_second_mode(spoil, monkeypatch):
    rng = np.random.default_rng(72)
    columns = spoil(true_model("modules", 100, rng).sample(200, rng), rng).T
    found = shape.choose_shape(columns, 0.3).z
    monkeypatch.setattr(shape, "with_modes_apart", lambda shaped, *_: shaped)
    np.testing.assert_array_equal(found, shape.choose_shape(columns, 0.3).z)


def test_the_split_leaves_most_variance_between_the_parts():
    x = np.sort(switched(1)[:, 0])
    within = [size * x[:size].var() + (250 - size) * x[size:].var() for size in range(1, 250)]
    size = np.argmin(within) + 1
    separation, smaller, _, cut, mean, sd = modes._splits(np.r_[np.nan, 50, x][None])[0]
    assert x[size - 1] < cut < x[size]
    expected = 1 - min(within) / 250 / x.var(), min(size, 250 - size) / 250, x.mean(), x.std()
    np.testing.assert_allclose([separation, smaller, mean, sd], expected, atol=1e-9)


def test_the_oestrogen_receptor_is_linked_to_the_luminal_subtype():
    folder = shared("truth/breast_tcga_layers")
    data, samples = (pd.read_csv(folder / name, index_col=0) for name in ("protein.csv", "samples.csv"))
    data["luminal"] = (samples.subtype == "LumA").astype(float)
    edges = rg.RobustGraph(**TESTED).fit(data).edges_.set_index(["source", "target"])
    assert edges.q_value["ER-alpha", "luminal"] < 0.003


def near_copies(rng, p=24, n=200):
    """Runs of six variables. Each is the one before with a little noise, but for a step in 5% of the samples."""
    z = rng.normal(size=(p, n))
    for j in range(p):
        if j % 6:
            z[j] = z[j - 1] + 0.05 * z[j] + rng.normal(0, 0.6, n) * (rng.random(n) < 0.05)
    return z / z.std(axis=1, keepdims=True)


def trust(z):
    return judging.judge(z, np.ones(len(z), bool), judging.JudgingOptions(), z.shape[1]).cells.trust


def without_a_floor(monkeypatch):
    monkeypatch.setattr(judging, "least_variances", lambda z, *_: np.zeros(len(z)))


def test_steps_between_near_copies_are_trusted(monkeypatch):
    z = near_copies(np.random.default_rng(73))
    doubted = (trust(z) < 0.5).mean()
    without_a_floor(monkeypatch)
    assert doubted < (trust(z) < 0.5).mean() / 3


def test_near_copies_are_judged_as_in_the_reference(monkeypatch):
    monkeypatch.setattr(judging, "_RUNNERS_UP", 24)  # The reference has no shortlists.
    z = near_copies(np.random.default_rng(74))
    np.testing.assert_allclose(trust(z), reference.judge(z).trust, atol=0.01)


def test_bad_cells_among_closely_linked_variables_get_no_floor(monkeypatch):
    rng = np.random.default_rng(75)
    X = np.repeat(rng.normal(size=(300, 15)), 4, axis=1) + rng.normal(0, 0.15, (300, 60))
    z = Contamination(0.1, True, 3).apply(X, rng)[0].T
    found = trust(z)
    without_a_floor(monkeypatch)
    np.testing.assert_array_equal(found, trust(z))


def test_genes_are_linked_to_their_own_copy_number():
    folder = shared("truth/lscc_copy_number")
    layers = rg.join_tables({name: rg.read_table(folder / f"{name}.csv") for name in ("cnv", "rna")})
    assert sum(second - first == 400 for first, second in pairs(layers.data, n_edges=1200)) >= 60
