"""Objects that earlier releases pickled open whole, and today's pickles name only public classes.

The files in ``stored`` were made by the releases themselves, and are never made again.
"""

import copy
import io
import math
import pickle
import pickletools
import subprocess
import sys
from importlib import import_module

import joblib
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from sklearn.base import clone

import robgraph_core as rg
from robgraph_core.migrations import pickles
from robgraph_core.notes import Fix, Kind, Note, Severity

from .conftest import HERE

pytestmark = pytest.mark.filterwarnings("ignore::robgraph_core.RobGraphWarning")
needs_pandas_3 = pytest.mark.skipif(pd.__version__.startswith("2."), reason="pandas 2 cannot open pandas 3's frames")
STORED = sorted(path.stem for path in (HERE / "stored").glob("*.pickle"))
OTHERS = {"builtins", "numpy", "pandas", "pyarrow", "scipy"}
TRUE_PAIRS = {f"gene{j}gene{j + 1}" for j in (0, 2, 4, 6)}


def stored(name):
    return pickle.loads((HERE / "stored" / f"{name}.pickle").read_bytes())


def again(thing):
    """Its pickle must name nothing private. Protocol 3 spells out each name in one instruction."""
    for instruction, argument, _ in pickletools.genops(pickle.dumps(thing, 3)):
        if instruction.name == "GLOBAL":
            module, name = argument.split()
            assert (module == "robgraph_core" and name in rg.__all__) or module.split(".")[0] in OTHERS, argument
    return pickle.loads(pickle.dumps(thing))


def meaning(notes):
    return [(str(note), note.kind, note.severity, note.topic, note.fix) for note in notes]


@needs_pandas_3
@pytest.mark.parametrize("name", ["release1_penalised", "release2_penalised", "release3_penalised", "release3_tested"])
def test_a_stored_model_has_every_result(name):
    model = stored(name)
    edges, names = model.edges_, pd.Index(model.feature_names_in_)
    ends = names.get_indexer(edges.source), names.get_indexer(edges.target)
    assert len(edges) == model.to_networkx().number_of_edges() == model.adjacency_.sum() / 2 == 10
    assert np.allclose(model.partial_correlation_[ends], edges.partial_correlation)
    assert model.precision_.shape == model.covariance_.shape == model.correlation_.shape == (12, 12)
    assert len(model.location_) == 12 and repr(model)
    if name.startswith("release3"):
        assert len(model.modules_) == 12
    else:
        with pytest.raises(AttributeError, match="Fit it again"):
            _ = model.modules_
    data = pd.DataFrame(
        np.random.default_rng(0).multivariate_normal(model.location_, model.covariance_, 80), None, names
    )
    assert np.isfinite(model.score(data)) and len(model.edge_confidence(data, 2))
    assert pickle.loads(pickle.dumps(model)).edges_.equals(edges)
    assert len(model.fit(data).edges_) and len(model.modules_) == 12


@needs_pandas_3
def test_a_stored_contrast_has_its_tables():
    contrast = stored("release3_contrast")
    assert (contrast.levels, contrast.sizes) == (("control", "treated"), (300, 300))
    assert contrast.edges.difference[0] == pytest.approx(-0.7177185) and contrast.p_value < 0.001
    assert "q_value" in contrast.modules and isinstance(contrast.notes, list)
    assert "STR1" in repr(contrast) and "STR1" in contrast._repr_html_()


@needs_pandas_3
@pytest.mark.parametrize("name", ["penalised", "tested", "coexpression"])
def test_a_model_of_the_fourth_release_has_every_result(name):
    model = stored(f"release4_{name}")
    assert len(model.edges_) == model.to_networkx().number_of_edges() == model.adjacency_.sum() / 2 == 4
    assert {"gene4gene5", "gene6gene7"} <= set(model.edges_.source + model.edges_.target)
    assert model.covariance_.shape == (8, 8) and len(model.modules_) == 8
    assert ("q_value" in model.to_networkx().edges["gene4", "gene5"]) == (name != "penalised")


@needs_pandas_3
def test_contrasts_of_other_releases_have_what_those_gave():
    second, fourth = stored("release2_contrast"), stored("release4_contrast")
    assert second.edges.difference[0] == pytest.approx(-1.41, abs=0.01) and "gene0" in repr(second)
    assert math.isnan(second.p_value) and second.modules.empty
    assert (fourth.sizes, fourth.p_value, fourth.notes[0].kind) == ((40, 40), 1, Kind.DENSITY)


@needs_pandas_3
def test_a_stored_result_is_worked_out_again():
    result = stored("release4_result")
    assert result.prepared.preparation.adjust == ("batch",)
    assert set(result.edges.source + result.edges.target) >= TRUE_PAIRS


@needs_pandas_3
@pytest.mark.parametrize("name", ["replication", "replication_by"])
def test_a_stored_replication_has_its_edges(name, tmp_path):
    found = stored(f"release4_{name}")
    edges = found.edges.set_index(found.edges.source + found.edges.target)
    assert (edges.replication_q_value[sorted(TRUE_PAIRS)] < 0.001).all() and len(found.eigengenes) == 40
    weights = edges.loc["gene4gene5", ["partial_correlation", "replication_partial_correlation"]]
    assert weights.tolist() == pytest.approx([0.892, 0.834], abs=0.01)
    found.save(tmp_path / "edges.csv")
    assert "replication_q_value" in (tmp_path / "edges.csv").read_text()


@needs_pandas_3
@pytest.mark.parametrize("release", [1, 2, 3, 4])
def test_a_stored_table_has_its_history(release):
    table = stored(f"release{release}_table")
    assert table.data.shape == (80, 7 if release == 1 else 8) and table.reading.variables == "columns" and repr(table)
    assert table.degrees_of_freedom_used == table.subset(slice(40)).degrees_of_freedom_used == (release > 1)
    assert table.fingerprint == rg.Table(table.data).fingerprint and len(rg.analyze(table).edges) >= 3
    if release > 2:
        assert (table.preparation.adjust, table.preparation.exclude) == (("batch",), ("flat",))
        assert "flat" in table.source.names and "Adjusted for batch" in table.steps[-1]


@needs_pandas_3
def test_a_table_that_was_adjusted_for_clouds_has_clusters():
    for table in (stored("release4_table_clouds"), stored("release4_result_prepared_clouds").prepared):
        assert table.preparation.adjust == ("clusters",) and list(table.samples) == ["clusters"]
        assert table.samples.clusters.value_counts().to_dict() == {"cluster 1": 30, "cluster 2": 30}


@needs_pandas_3
def test_the_other_stored_objects_are_whole():
    assert stored("release4_study") == rg.Study(runs=2)
    assert stored("release4_estimate").covariance.shape == (8, 8)
    assert stored("release4_outliers").cells().loc[0, ["variable", "sample"]].tolist() == ["gene2", "s3"]
    (warning,) = stored("release3_warnings")
    assert (warning.severity, warning.fix) == (Severity.GRAVE, Fix("Use log2(x + 1)", {"transform": "log2"}))


@needs_pandas_3
@pytest.mark.parametrize("name", [name for name in STORED if "warnings" not in name])
def test_a_stored_object_is_pickled_anew_with_public_names(name):
    assert repr(again(thing := stored(name))) == repr(thing)


@needs_pandas_3
@pytest.mark.parametrize("name", ["release1_table", "release3_warnings", "release4_replication"])
def test_a_stored_object_opens_with_nothing_imported(name):
    code = "import pickle, sys; pickle.load(open(sys.argv[1], 'rb'))"
    subprocess.run([sys.executable, "-c", code, HERE / "stored" / f"{name}.pickle"], cwd=HERE.parent, check=True)


def test_the_import_is_light_and_only_former_classes_are_served():
    code = "import sys, robgraph_core.notes; assert not {'numpy', 'pandas'} & {*sys.modules}"
    subprocess.run([sys.executable, "-c", code], cwd=HERE.parent, check=True)
    with pytest.raises(ModuleNotFoundError):
        import_module("robgraph_core.tables.prepare")
    assert not hasattr(import_module("robgraph_core.notes"), "Nothing")


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    table = rg.load_example("two_conditions")[0]
    table = table.subset(slice(None, None, 3), table.names[:12])
    table.samples.rename_axis("sample").to_csv(path := tmp_path_factory.mktemp("sheet") / "samples.csv")
    fix = Fix("Do", {"top": 3}, Fix("Or else", {"adjust": ("batch",)}), automatic=True)
    note = Note("Look.", Kind.SCALE, Severity.GRAVE, fix, "topic")
    return rg.prepare_table(
        rg.Table(table.data.assign(flat=1.0), [note], samples=rg.read_samples(path)), adjust="batch", given="condition"
    )


def test_a_table_keeps_its_notes_its_history_and_its_degrees_of_freedom(table):
    for one in (again(table), copy.deepcopy(table), copy.copy(table)):
        assert meaning(one.notes) == meaning(table.notes) and one.notes[0].fix.otherwise.label == "Or else"
        assert (one.fingerprint, one.story, one.preparation) == (table.fingerprint, table.story, table.preparation)
        assert one.source.fingerprint == table.source.fingerprint and one.conditioning.given == ("condition",)
        assert one.subset(slice(150)).degrees_of_freedom_used == table.subset(slice(150)).degrees_of_freedom_used > 0


@pytest.mark.parametrize("options", [{"select": "ebic"}, {"graph": "tested"}, {"graph": "correlation"}])
def test_a_model_is_pickled_copied_and_cloned(table, options):
    model = rg.RobustGraph(**options)
    assert again(model).get_params() == clone(model.fit(table)).get_params()
    joblib.dump(model, file := io.BytesIO())
    for one in (again(model), copy.deepcopy(model), joblib.load(io.BytesIO(file.getvalue()))):
        assert_frame_equal(one.edges_, model.edges_)
        assert meaning(one.notes_) == meaning(model.notes_) != [] and one.modules_.equals(model.modules_)
        assert dict(one.to_networkx().edges) == dict(model.to_networkx().edges)
        assert (one.covariance_ == model.covariance_).all()


def test_a_wide_tested_model_keeps_its_data_and_their_degrees_of_freedom(table, monkeypatch):
    monkeypatch.setattr("robgraph_core.model.WIDE", 5)
    model = rg.RobustGraph(graph="tested").fit(table)
    one = again(model)
    assert one._data.degrees_of_freedom_used == table.degrees_of_freedom_used and one.modules_.equals(model.modules_)


def test_results_keep_their_tables(table):
    result = rg.analyze(table.source.data, table.samples, exclude="flat")
    replications = result.replicate(by="condition"), rg.analyze(table.data[:75]).replicate(table.data[75:])
    for found in (result, *replications, contrast := result.compare("condition")):
        one = again(found)
        assert_frame_equal(one.edges, found.edges)
        assert_frame_equal(one.modules, found.modules)
        assert meaning(one.warnings) == meaning(found.warnings)
    assert meaning(one.notes) == meaning(contrast.notes)
    assert table.source.data.iloc[7, 3].tobytes() not in pickle.dumps(contrast)


def test_a_replication_keeps_the_steps_that_were_taken_for_the_second_cohort_alone():
    table = rg.load_example("two_conditions")[0]
    second = table.data[1::2].add(5.0 * (np.arange(300) % 2), axis=0)
    sheet = pd.DataFrame({"batch": ["a", "b"] * 150}, second.index)
    found = rg.analyze(table.data[::2]).replicate(second, sheet)
    assert found.second.table.preparation.adjust == ("batch",)
    assert_frame_equal(again(found).edges, found.edges)


def test_the_other_public_classes_are_pickled(table):
    estimate, outliers = rg.estimate_covariance(table), rg.find_outliers(table)
    assert meaning(again(estimate).notes) == meaning(estimate.notes) != []
    assert (again(estimate).covariance == estimate.covariance).all() and again(outliers).cells().equals(
        outliers.cells()
    )
    assert again(study := rg.Study(structures="hub", runs=3)) == study


def test_a_pickle_of_a_newer_release_is_refused(table, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(pickles, "VERSION", pickles.VERSION + 1)
        pickled = [pickle.dumps(one) for one in (table, rg.RobustGraph(), rg.Study(), rg.analyze(table))]
    for one in pickled:
        with pytest.raises(rg.InputError, match="Upgrade RobGraph"):
            pickle.loads(one)
