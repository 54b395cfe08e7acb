"""Every public function takes what `fit` takes, and a single name is one name."""

import io
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy.sparse import csr_matrix

import robgraph_core as rg
from robgraph_core.data.preparation import Preparation
from robgraph_core.preprocessing.prepare import preparation_from

RNG = np.random.default_rng(0)
VALUES = (RNG.normal(50, 5, (60, 1)) + RNG.normal(0, 5, (60, 5))).round()
FRAME = pd.DataFrame(VALUES, columns=["CAT", "C", "A", "T", "G"])


def anndata(X):
    obs = pd.DataFrame({"batch": pd.Categorical(["a", "b"] * 30)}).add_prefix("cell", axis=0)
    var = pd.DataFrame({"kind": pd.Categorical(["x", "x", "y", "y", None])}, FRAME.columns)
    return SimpleNamespace(X=X, obs=obs, var=var)


KINDS = {
    "array": VALUES,
    "lists": VALUES.tolist(),
    "frame": FRAME,
    "nullable": FRAME.astype("Int64"),
    "nullable table": rg.Table(FRAME.astype("Int64")),
    "integer labels": pd.DataFrame(VALUES),
    "pyarrow": pa.Table.from_pandas(FRAME),
    "anndata": anndata(VALUES.astype(np.float32)),
    "sparse anndata": anndata(csr_matrix(VALUES)),
}
USES = {
    "prepare_table": lambda X: rg.prepare_table(X, "log2", top=3).data,
    "diagnose": lambda X: len(rg.diagnose(X)),
    "join_tables": lambda X: rg.join_tables({"a": X, "b": X}).data,
    "relate_modules": lambda X: rg.relate_modules(X, [0] * 5, VALUES[:, 0] + np.arange(60)).p_value,
    "find_outliers": lambda X: rg.find_outliers(X).probability,
    "estimate_covariance": lambda X: rg.estimate_covariance(X).correlation,
    "score": lambda X: rg.RobustGraph().fit(X).score(X),
    "edge_confidence": lambda X: rg.RobustGraph().fit(X).edge_confidence(X, 2).confidence,
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_data_gives_the_same_numbers(kind, use):
    np.testing.assert_allclose(USES[use](KINDS[kind]), USES[use](rg.Table(FRAME)), atol=1e-6)


def test_anndata_brings_its_sample_sheet_and_annotations():
    table = rg.prepare_table(KINDS["sparse anndata"], adjust="batch", exclude="C")
    assert table.degrees_of_freedom_used == 1 and table.annotations.kind.tolist() == ["x", "y", "y", ""]


def test_a_missing_cell_of_a_nullable_frame_is_missing():
    frame = FRAME.astype("Int64")
    frame.iloc[0, 0] = pd.NA
    assert rg.prepare_table(frame, "log2").data.isna().sum().sum() == 1


@pytest.mark.parametrize("X", ["data.csv", anndata(None), FRAME.assign(name="a"), VALUES[0], None])
def test_what_is_no_table_of_numbers_is_refused(X):
    with pytest.raises(rg.InputError):
        rg.prepare_table(X)


def test_a_single_name_is_one_name():
    assert rg.prepare_table(FRAME, exclude="CAT").names == ["C", "A", "T", "G"]
    assert rg.prepare_table(FRAME, include="CAT").names == ["CAT"]
    assert rg.prepare_table(FRAME, groups=pd.Series({"C": "ab", "A": "a"}), keep_groups="ab").names == ["C"]
    assert len(rg.prepare_table(FRAME.rename(index=str), exclude_samples="12").data) == 59
    assert rg.Study(structures="chain", epsilons=0.1) == rg.Study(structures=("chain",), epsilons=(0.1,))
    file = io.BytesIO(FRAME.to_csv(index=False).encode())
    assert rg.read_table(file, "columns", keep=2020, missing_codes=VALUES[0, 0]).data.isna().iloc[0, 0]


@pytest.mark.parametrize("labels", [range(5), np.arange(5.0)])
def test_numbers_can_be_names(labels):
    table = rg.prepare_table(pd.DataFrame(VALUES * [1, 2, 3, 4, 5], columns=labels), exclude=4, top=2, also=0)
    assert table.data.columns.tolist() == [0, 2, 3]
    assert table.subset([7, 3], 2).data.index.tolist() == [7, 3]


def test_keywords_become_a_preparation():
    made = preparation_from(exclude="CAT", where={"batch": [1, 2]}, hidden_factors=None)
    assert made == Preparation(exclude=("CAT",), where=("batch=1", "batch=2"))
    with pytest.raises(rg.InputError, match="no option tops"):
        preparation_from(tops=3)
