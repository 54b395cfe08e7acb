"""What results show of themselves in a console and in a notebook."""

import base64
import pickle
import re
from xml.etree import ElementTree

import pandas as pd
import pytest

import robgraph_core as rg

from .conftest import correlated

pytestmark = pytest.mark.filterwarnings("ignore::robgraph_core.RobGraphWarning")

NAMES = ["<script>alert(1)</script>", "$x$", r"$\frac$", '<a href="x">&amp;', "_hidden", "</script>é"]


def hostile_result():
    data = pd.DataFrame(correlated(160, 6), columns=NAMES)
    sheet = pd.DataFrame({"<script>arm": ["<script>a", "$b$"] * 80})
    return rg.analyze(data, samples=sheet, groups=dict(zip(NAMES, ["<script>g", r"$\h$"] * 3, strict=True)))


@pytest.fixture(scope="module")
def result():
    return hostile_result()


def texts_in_picture(html):
    picture = ElementTree.fromstring(base64.b64decode(re.search('base64,([^"]+)', html)[1]))
    return {text.strip() for text in picture.itertext()}


def test_a_result_says_what_it_is(result):
    text = repr(result)
    assert f"160 samples × 6 variables: {len(result.edges)} edges" in text and result.edges.source[0] in text
    assert len(text.splitlines()) < 15


def test_names_stay_text_in_a_results_html(result):
    html = result._repr_html_()
    assert "<script" not in html and "<a " not in html
    assert {"$x$", r"$\frac$", "_hidden"} <= texts_in_picture(html)


def test_names_stay_text_in_a_contrasts_html_and_a_pickled_one_still_echoes(result):
    contrast = result.compare("<script>arm")
    for one in (contrast, pickle.loads(pickle.dumps(contrast))):
        assert "<script>a (80 samples)" in repr(one)
        assert "&lt;script&gt;a" in (html := one._repr_html_()) and "<script" not in html


def test_a_warning_is_echoed_with_its_fix():
    result = rg.analyze(rg.load_example("two_conditions")[0], auto_prepare=False)
    assert result.warnings[0] in repr(result) and "Try adjust=" in repr(result)
