"""Rules that tell measurements from what stands beside them: each on a table it must catch, and one it must leave."""

import io
import json

import h5py
import numpy as np
import pandas as pd
import pyreadstat
import pytest

import robgraph_core as rg

from .conftest import HERE
from .test_read_field import expression
from .test_read_table import GENES, VALUES, read

pytestmark = pytest.mark.filterwarnings("error::robgraph_core.RobGraphWarning")
MEASURED = pd.DataFrame(expression(10, 60).T).add_prefix("measure ")


def test_three_columns_without_headings_are_spread():
    rows = [f"sample{i}\t{gene}\t{VALUES[i, j]}" for i in range(5) for j, gene in enumerate(GENES)]
    data = read("\n".join(rows)).data
    np.testing.assert_array_equal(data[GENES], VALUES)


def test_a_long_table_that_leaves_out_its_zeros_says_so():
    counts = np.random.default_rng(0).poisson(0.2, (30, 40))
    rows = [f"sample{i},otu{j},{count}" for (i, j), count in np.ndenumerate(counts) if count]
    with pytest.warns(rg.RobGraphWarning, match="pairs have no row, and were read as missing"):
        data = read("\n".join(["sample,otu,count", *rows])).data
    data = data.reindex(index=[f"sample{i}" for i in range(30)], columns=[f"otu{j}" for j in range(40)])
    np.testing.assert_array_equal(data, np.where(counts, counts, np.nan))


def test_biom_and_other_json_are_named():
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        file["observation/matrix/data"] = [1.0]
    for content in (buffer.getvalue(), json.dumps({"format": "Biological Observation Matrix 1.0.0"}, indent=1)):
        with pytest.raises(rg.InputError, match="biom convert"):
            read(content)
    with pytest.raises(rg.InputError, match="JSON"):
        read(json.dumps([{"a": 1, "b": 2}] * 9, indent=1))


def test_an_older_anndata_file_has_its_raw_counts():
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        file["X"], file["raw.X"] = VALUES[:, :2] / 2, VALUES
        for name, labels in {"obs": [f"s{i}" for i in range(5)], "var": GENES[:2], "raw.var": GENES}.items():
            file[name] = np.array([(label,) for label in labels], [("index", "S8")])
    np.testing.assert_array_equal(read(buffer.getvalue(), sheet="raw.X").data[GENES], VALUES)


def test_quarters_of_r_and_stata_name_the_samples(tmp_path):
    frame = pd.DataFrame(VALUES, columns=GENES)
    frame.insert(0, "qdate", 158 + np.arange(5))
    pyreadstat.write_dta(frame, tmp_path / "q.dta", variable_format={"qdate": "%tq"})
    for path in (HERE / "files/quarterly.rds", tmp_path / "q.dta"):
        data = rg.read_table(path).data
        assert list(data.index) == ["1999-Q3", "1999-Q4", "2000-Q1", "2000-Q2", "2000-Q3"]
        np.testing.assert_array_equal(data, VALUES)


@pytest.mark.parametrize(
    ("name", "values", "place"),
    [
        ("k", np.tile(np.arange(20), 3), 0),
        ("county", np.repeat([31, 7, 105, 59, 12, 77, 3, 91, 44, 18], 6), 0),
        ("y", np.repeat([1, 2, 3], 20), 10),
    ],
    ids=["steps that start again", "the unit of a panel", "a sorted class"],
)
def test_codes_beside_the_measurements_are_set_aside(name, values, place):
    frame = MEASURED.copy()
    frame.insert(place, name, values)
    table = read(frame.to_csv(index=False))
    np.testing.assert_array_equal(table.data, MEASURED)
    assert name in " ".join(table.notes)


def test_a_last_column_of_small_counts_is_a_measurement():
    frame = MEASURED.assign(y=np.random.default_rng(0).integers(0, 3, 60))
    np.testing.assert_array_equal(read(frame.to_csv(index=False)).data, frame)


def test_rows_of_facts_above_the_genes_describe_the_samples():
    values = expression(30, 5)
    rows = [f"Endogenous,GENE{j}," + ",".join(map(str, row)) for j, row in enumerate(values)]
    facts = ["FOV Count,,280,280,555,555,280", "Binding Density,,0.5,0.7,0.4,0.9,0.6"]
    table = read("\n".join(["Code Class,Name,s1,s2,s3,s4,s5", *facts, *rows]))
    np.testing.assert_array_equal(table.data, values.T)
    assert table.samples["FOV Count"].tolist() == [280, 280, 555, 555, 280]
