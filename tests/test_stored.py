"""The saved analysis of version 4 and the browser's kept work of version 2 hold one study. Never regenerate them."""

import base64
import json
from pathlib import Path

import pytest

from robgraph_core.analysis.saved import open_analysis
from robgraph_core.reading.unpack import load
from robgraph_core.results.result import run_analysis
from robgraph_ui.session import kept

STORED = Path(__file__).parent / "stored"


def resumed():
    record = json.loads((STORED / "kept2.json").read_text())
    return kept.restored(record["choices"], base64.b64decode(record["bundle"]))[0]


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
