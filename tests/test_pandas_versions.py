"""What differs between pandas 2 and 3 must not show. `make test-pandas2` runs these under pandas 2."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import robgraph_core as rg
from robgraph_core.support.text_columns import text_column


@pytest.mark.parametrize("values", [["a", None, "7"], np.array(["a", np.nan, 7], object), pa.array(["a", None, "7"])])
def test_a_column_of_text_is_what_pandas_itself_would_read(values):
    read = pd.read_csv(io.StringIO("x\na\nNA\n7\n")).x
    pd.testing.assert_series_equal(pd.Series(text_column(values), name="x"), read)


def test_the_callers_frames_are_left_as_they_were():
    """pandas 2 has no copy-on-write."""
    rng = np.random.default_rng(0)
    index = pd.Index([f"s{i}" for i in range(60)])
    data = pd.DataFrame(rng.poisson(30, (60, 12)), index, dtype=float).add_prefix("g")
    data.iloc[0, :2] = [0, np.nan]
    sheet = pd.DataFrame({"batch": ["a", "b", "c"] * 20, "age": rng.normal(50, 9, 60)}, index)
    before = data.copy(), sheet.copy()

    prepared = rg.prepare_table(rg.Table(data), samples=sheet, transform="log2", adjust=["batch", "age"])
    rg.RobustGraph(n_edges=5).fit(prepared)
    rg.RobustGraph(n_edges=5).fit(data)

    for frame, copy in zip((data, sheet), before, strict=True):
        pd.testing.assert_frame_equal(frame, copy)
        assert not frame.attrs
