"""A table owns its history and the degrees of freedom that preparation used."""

import copy
import io
import json

import numpy as np
import pandas as pd
import pytest

import robgraph_core as rg
from robgraph_core.data.preparation import Preparation
from robgraph_core.fitting import confidence_in, edge_tests, two_halves
from robgraph_core.inference.outliers import distrusted_cells
from robgraph_core.modules.partition import find_modules
from robgraph_core.settings import TESTED, Settings
from robgraph_core.support.adjusted_data import AdjustedData, degrees_of_freedom_used
from robgraph_core.support.execution import Execution


@pytest.fixture(scope="module")
def raw():
    """A chain of 30 variables, in 100 subjects of four samples."""
    rng, subjects = np.random.default_rng(0), np.arange(400) // 4
    chain = rng.multivariate_normal(np.zeros(30), 0.6 ** np.abs(np.subtract.outer(range(30), range(30))), 400)
    data = pd.DataFrame(chain + rng.normal(size=(100, 30))[subjects]).add_prefix("v").add_prefix("s", axis=0)
    sheet = {"subject": [f"p{one}" for one in subjects], "batch": rng.choice(list("abc"), 400), "age": rng.random(400)}
    return rg.Table(data, samples=pd.DataFrame(sheet, data.index))


@pytest.fixture(scope="module")
def adjusted(raw):
    return rg.prepare_table(raw, adjust="subject")


def edges(X):
    return rg.RobustGraph(**TESTED).fit(X).edges_


def test_the_order_of_subsetting_and_adjusting_does_not_matter(raw, adjusted):
    first = rg.prepare_table(raw.subset(slice(100)), adjust="subject")
    later = [
        adjusted.subset(slice(100)),
        adjusted.data.iloc[:100],
        rg.Table(adjusted.data.iloc[:100]),
        rg.prepare_table(adjusted, include_samples=raw.data.index[:100]),
    ]
    assert [degrees_of_freedom_used(X) for X in (first, *later)] == [24] * 5
    assert len(edges(first)) > 20
    assert all(abs(len(edges(X)) - len(edges(first))) <= 2 for X in later)


@pytest.mark.parametrize("rows", [slice(0, None, 4), slice(0, None, 2), slice(100), np.arange(400) % 7 < 3])
def test_a_subset_is_worth_what_the_variance_of_chance_correlations_says(adjusted, rows):
    noise = pd.DataFrame(np.random.default_rng(1).normal(size=(400, 400)))
    residuals = (noise - noise.groupby(np.arange(400) // 4).transform("mean")).to_numpy()[rows]
    worth = 1 / np.corrcoef(residuals.T)[np.triu_indices(400, 1)].var()
    assert len(residuals) - 1 - adjusted.subset(rows).degrees_of_freedom_used == pytest.approx(worth, rel=0.03)


def test_the_frame_alone_keeps_its_degrees_through_parquet_and_renaming(adjusted):
    json.dumps(adjusted.data.attrs)
    stored = pd.read_parquet(io.BytesIO(adjusted.data.to_parquet()))
    assert [degrees_of_freedom_used(X) for X in (stored, stored[:100], stored[:100].reset_index(drop=True))] == [
        99,
        24,
        25,
    ]


def test_statistics_read_the_degrees_from_the_table_and_not_its_frame(adjusted):
    table, settings = copy.deepcopy(adjusted.subset(slice(100))), Settings(**TESTED)
    table.data.attrs.clear()
    for statistic in (
        lambda X: edge_tests(X, settings).p_values,
        lambda X: two_halves(X, settings).rankings[0],
        lambda X: confidence_in(X, settings, 100, 2, Execution(1, threads=True)).pair_codes,
        lambda X: distrusted_cells(X, settings).probability,
        lambda X: find_modules(X).modules,
    ):
        assert np.array_equal(statistic(table), statistic(AdjustedData(table.data.to_numpy(), 24)))
    assert not np.array_equal(edge_tests(table, settings).p_values, edge_tests(table.data, settings).p_values)
    assert table.fingerprint != rg.Table(table.data).fingerprint


def test_preparing_in_two_calls_is_as_in_one(raw):
    counts = rg.Table(np.exp(raw.data + 5).round(), samples=raw.samples)
    once = rg.prepare_table(counts, "log-ratio", adjust="subject", top=20)
    twice = rg.prepare_table(rg.prepare_table(counts, "log-ratio", adjust="subject"), top=20)
    assert twice.source is counts and twice.preparation == once.preparation
    assert rg.diagnose(twice) == rg.diagnose(once)
    modules = dict.fromkeys(once.names[:6], 0)
    pd.testing.assert_frame_equal(*(rg.relate_modules(X, modules, raw.samples) for X in (once, twice)))


def test_what_is_adjusted_for_twice_counts_once(raw):
    again = rg.prepare_table(rg.prepare_table(raw, adjust="batch"), adjust=["batch", "age"])
    assert (again.degrees_of_freedom_used, again.preparation.adjust) == (3, ("batch", "age"))


def test_preparations_that_one_call_would_refuse_can_follow_each_other():
    first = Preparation(adjust=("id",), as_number=("dose",), where=("a=1", "a=2", "b=1"), hidden_factors=1)
    both = first.then(Preparation(average="id", as_category=("dose",), where=("a=2",), hidden_factors=2))
    assert both == Preparation(average="id", as_category=("dose",), where=("b=1", "a=2"), hidden_factors=3)


def test_a_subset_keeps_everything_in_step(raw):
    joined = rg.join_tables({"a": raw.subset(variables=slice(10)), "b": raw.data.iloc[:, 10:]})
    part = joined.subset((raw.samples.batch == "a")[::-1], ["v12", "v11"])
    assert part.names == ["v12", "v11"] == list(part.annotations.index) and part.layers == ("b",)
    assert part.samples.index.equals(part.data.index) and set(part.samples.batch) == {"a"}
    assert part.source is joined is joined.source
    assert rg.prepare_table(joined, **vars(part.preparation)).data[part.names].equals(part.data)
    assert raw.subset("s10", "v10").data.shape == (1, 1) and len(raw.subset(slice("s1", "s3")).data) == 3


@pytest.mark.parametrize("samples", ["nobody", [True, False], [], slice("x", "y"), pd.Series({"s0": True})])
def test_a_subset_that_cannot_be_made_is_refused(raw, samples):
    with pytest.raises(rg.InputError):
        raw.subset(samples)


def test_traits_can_be_related_in_a_subset_with_one_sample_of_each_subject(raw, adjusted):
    part = adjusted.subset(slice(0, None, 4))
    assert set(rg.relate_modules(part, {"v0": 0, "v1": 0}, part.samples).trait) == {"batch", "age"}


def test_a_table_echoes_briefly_and_names_stay_text(adjusted):
    text = repr(adjusted)
    assert "400 samples × 30 variables" in text and "adjusted for subject" in text and len(text.splitlines()) < 15
    marked = rg.Table(pd.DataFrame({"<b>": [1.0]}, ["<i>"]), samples=pd.DataFrame({"<u>": [1]}, ["<i>"]))
    assert not any(tag in marked._repr_html_() for tag in ("<b>", "<i>", "<u>"))
    assert "0 samples" in repr(rg.Table(pd.DataFrame()))
