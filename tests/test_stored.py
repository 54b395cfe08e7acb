"""What users stored opens whole. Never regenerate the files."""

import base64
import json
import pickle
from pathlib import Path

import pytest

import robgraph_core as rg
from robgraph_core.analysis.saved import open_analysis
from robgraph_core.reading.unpack import File, load
from robgraph_core.results.result import run_analysis
from robgraph_ui.session import kept

STORED = Path(__file__).parent / "stored"


def resumed():
    record = json.loads((STORED / "kept2.json").read_text())
    return kept.restored(record["choices"], base64.b64decode(record["bundle"])).analysis


@pytest.mark.parametrize("opened", [resumed, lambda: open_analysis(load(STORED / "version4.robgraph"))])
def test_it_opens_whole(opened):
    analysis = opened()
    how, view, modules = analysis.preparation, analysis.view, analysis.module_settings
    assert (how.adjust, how.kind, how.split) == (("batch",), "logged", "21")
    assert (how.keep_as_is, how.as_missing) == (("few-samples",), ("-9",))
    assert (view.focus.names, view.colour_by.by, view.hide_isolated) == (("gene0",), "modules", True)
    assert (modules.module_resolution, modules.unsigned_modules) == (2, True)
    assert analysis.matching.groups == {"gene0": "Mine"} and len(analysis.known.first) == 2
    assert analysis.cohort.table.data.shape == analysis.table.data.shape == (40, 8)
    edges = run_analysis(analysis).replication.edges
    assert sorted(edges.source + edges.target) == [f"gene{j}gene{j + 1}" for j in (0, 2, 4, 6)]
    assert (edges.replication_q_value < 0.01).all()


@pytest.mark.parametrize("column", ["site", "clusters", "clouds"])
def test_adjusting_for_clouds_gives_the_network_that_it_gave(column):
    """The sheet has one column, which says nothing of the clusters. Only if that is named clouds is it adjusted for."""
    record = json.loads((STORED / "release4_clouds.json").read_text())[column]
    saved = open_analysis(File("", base64.b64decode(record["saved"])))
    work = kept.restored(record["choices"], base64.b64decode(record["bundle"]))
    analysis, files = work.analysis, work.files
    kept_again = kept.restored(kept.choices(work), kept.bundle(files)).analysis
    assert saved.preparation.adjust == (("clouds",) if column == "clouds" else ("clusters",))
    for one in (saved, analysis, kept_again):
        edges = run_analysis(one).edges
        assert edges[["source", "target"]].to_numpy().tolist() == [edge[:2] for edge in record["edges"]]
        assert edges.partial_correlation.tolist() == pytest.approx([edge[2] for edge in record["edges"]], abs=1e-3)


@pytest.mark.parametrize("name", ["kept3.json", "version5.robgraph", "release5_result.pickle"])
def test_the_design_the_steps_and_the_names_open_whole(name):
    if name.endswith("json"):
        record = json.loads((STORED / name).read_text())
        work = kept.restored(record["choices"], base64.b64decode(record["bundle"]))
        assert work.waiting.adjust == ("plate",)
        result = run_analysis(work.analysis)
    else:
        result = pickle.loads((STORED / name).read_bytes()) if "pickle" in name else rg.analyze(STORED / name)
    assert result.design == {"arm": "condition", "t": "survival", "d": "event"}
    assert result.analysis.preparation.given == ("arm",) and "Mine" in set(result.modules.module)
    assert set(result.traits.test) == {"F test", "Cox regression"}
