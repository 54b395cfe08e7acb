import numpy as np
import pandas as pd
import pytest

import robgraph_core as rg

from .conftest import advice

DATA = pd.DataFrame({"a": [1.0, 3, 7, 15], "b": [3.0, 1, 1, 1], "c": [4.0, np.nan, np.nan, 4]}, index=list("wxyz"))


def prepared(data=DATA, **options):
    return rg.prepare_table(rg.Table(data), **options)


@pytest.mark.parametrize(
    ("transform", "expected"),
    [
        ("log2", [1, 2, 3, 4]),
        ("log2-plain", np.log2([1, 3, 7, 15])),
        ("log-cpm", np.log2(1e6 * np.array([1 / 8, 3 / 4, 7 / 8, 15 / 20]) + 1)),
        ("log-returns", np.log([3, 7 / 3, 15 / 7])),
        ("differences", [2, 4, 8]),
    ],
)
def test_transforms(transform, expected):
    np.testing.assert_allclose(prepared(transform=transform, include=["a"]).data.a, expected)


def test_returns_run_forwards_and_span_no_excluded_sample():
    backwards = DATA.set_axis(["2024-01-04", "2024-01-03", "2024-01-02", "2024-01-01"])
    assert prepared(backwards, transform="differences").data.a.tolist() == [-8, -4, -2]
    np.testing.assert_array_equal(prepared(transform="differences", exclude_samples=["x"]).data.a, [np.nan, 8])


def test_an_impossible_logarithm_names_the_cell_and_the_mend():
    with pytest.raises(rg.InputError, match=r"a has in sample w\. Treat zeros as missing"):
        prepared(DATA - 1, transform="log-returns")
    assert prepared(DATA - 1, transform="log-returns", zeros_missing=True).data.a.notna().sum() == 2


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"exclude": ["b"]}, "ac"),
        ({"max_missing": 0.4}, "ab"),
        ({"top": 2}, "ab"),
        ({"groups": pd.Series({"A": "one", "c": "one", "b": "two"}), "keep_groups": ["one"]}, "ac"),
    ],
)
def test_choosing_variables_is_told(options, kept):
    table = prepared(**options)
    assert "".join(table.data.columns) == kept
    assert len(table.steps) == 1


def test_the_top_ignores_spread_that_is_one_outlier():
    data = pd.DataFrame(np.random.default_rng(0).standard_normal((50, 3)) * [1, 2, 3], columns=list("abc"))
    data.loc[0, "a"] = 1e6
    assert list(prepared(data, top=2).data.columns) == ["b", "c"]


def test_unknown_names_are_refused():
    with pytest.raises(rg.InputError, match="no variable named q"):
        prepared(exclude=["q"])


def test_advice_recognises_prices_counts_and_few_samples():
    rng = np.random.default_rng(0)
    noise = rng.standard_normal((200, 40))

    def fixes(values):
        return [note.fix and note.fix.preparation for note in advice(rg.Table(pd.DataFrame(values, dtype=float)))]

    assert fixes(noise) == fixes(noise + 8) == []
    assert fixes(np.exp(0.01 * noise.cumsum(axis=0))) == [{"transform": "log-returns"}]
    assert fixes(rng.poisson(np.exp(rng.normal(4, 2, 40) + 0.3 * noise))) == [{"transform": "log-ratio"}]
    assert fixes(noise[:8]) == [None]
