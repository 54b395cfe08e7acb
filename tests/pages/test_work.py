"""Undo, what the browser is given to keep, and a picture that follows from the settings."""

import base64
import gc
import json
import weakref

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import robgraph_core as rg
from robgraph_ui.session import history, keeper, kept

from ..conftest import HERE
from ..test_partition import planted

DATA = ("mine.csv", planted()[0].to_csv().encode())


def test_uploads_and_preparation_are_undone_and_redone_with_their_settings(visit):
    page = visit().upload(DATA).set("Exact number of edges", 33)
    page.go("data").set("Keep the top N variables", 40).upload(
        ("other.csv", planted(50)[0].add_prefix("x").add_prefix("t", axis=0).to_csv().encode())
    )
    assert page.click("Undo").visitor.analysis.preparation.top == 40 and list(page.roles) == ["mine.csv"]
    assert page.click("Undo").visitor.analysis.preparation.top is None and page.visitor.analysis.settings.n_edges == 33
    assert page.click("Undo").visitor.analysis.settings.n_edges is None
    assert page.click("Undo").visitor.analysis.origin.example == "simulated" and page.widget("Undo").disabled
    assert page.click("Redo").click("Redo").click("Redo").click("Redo").visitor.analysis.title == "other.csv"


def test_a_file_that_undo_no_longer_reaches_is_released(visit, monkeypatch):
    monkeypatch.setattr(history, "_MOST_STEPS", 2)
    page = visit().upload(DATA)
    first = weakref.ref(page.visitor.files[0].opened)
    for n in (50, 51, 52):
        page.upload(
            (f"other{n}.csv", planted(n)[0].add_prefix(f"new{n}_").add_prefix(f"s{n}_", axis=0).to_csv().encode())
        )
    page.settled()
    gc.collect()
    assert list(page.roles) == ["other52.csv"] and first() is None


def test_the_same_settings_give_the_same_picture_and_near_ones_a_similar_one(visit):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(90, 300)) + np.repeat(rng.normal(size=(90, 15)), 20, axis=1) * rng.uniform(0.3, 1.5, 300)
    page = visit().upload(("d.csv", pd.DataFrame(values, planted(90)[0].index).add_prefix("v").to_csv().encode()))

    def picture():
        return page.picture.positions, page.picture.degrees > 0

    first, linked = picture()
    for change, value in (("Robustness γ", 0.4), ("Exact number of edges", 120), ("Exact number of edges", 600)):
        other, now = (page.set(change, value), picture())[1]
        assert np.corrcoef(pdist(first[linked & now]), pdist(other[linked & now]))[0, 1] > 0.8
    page.visitor.change_settings(n_edges=None)
    page.set("Robustness γ", 0.3)
    assert np.array_equal(picture()[0], first)


def test_a_deployment_can_turn_keeping_off_and_a_large_file_is_said_to_be_so(visit, monkeypatch):
    assert "bundle" in visit().upload(DATA).component("keeper")
    monkeypatch.setattr(keeper, "MAX_KEPT_BYTES", 1000)
    sent = visit().upload(DATA).component("keeper")
    assert sent["tooLarge"] and not sent.get("bundle")
    monkeypatch.setenv("ROBGRAPH_KEEP_IN_BROWSER", "0")
    assert visit().upload(DATA).component("keeper").keys() == {"session", "on", "fresh", "own"}


def test_what_a_browser_kept_in_the_first_format_opens_whole():
    record = json.loads((HERE / "stored/kept1.json").read_text())
    work = kept.restored(record["choices"], base64.b64decode(record["bundle"]))
    analysis, files = work.analysis, work.files
    assert [one.role for one in files] == ["data", "sample sheet"] and analysis.table.data.shape == (20, 5)
    assert analysis.preparation.adjust == ("batch",) and analysis.settings.n_edges == 3
    assert analysis.matching.groups == {"g0": "Mine"} and analysis.view.focus.names == ("g1",)
    with pytest.raises(rg.InputError, match="damaged"):
        kept.restored(record["choices"], b"not a zip")


def test_no_page_shows_a_command_line_flag(visit):
    page = visit().upload(("d.csv", b",a,b,c,d\nw,1,2,3,1\nx,4,5,7,8\ny,2,9,1,3\nz,5,1,2,2\n")).go("data")
    assert "(--variables" in " ".join(page.visitor.analysis.table.notes) and "--" not in page.text
