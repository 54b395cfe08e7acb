import io
import re
import shlex

import numpy as np
import pandas as pd
from click.testing import CliRunner

from robgraph_core.cli import main
from robgraph_core.simulation.design import Study
from robgraph_core.simulation.study import tidy
from robgraph_ui.study.state import StudyState

from ..conftest import HERE
from ..test_adjustment import SHEET, with_batches


def test_the_data_page_tells_overrides_and_prepares(visit):
    page = visit().go("data").upload(HERE / "files/version13.gct")
    assert "because this is a GCT file" in page.text and "5 samples × 4 variables" in page.text
    assert "4 samples × 5 variables" in page.click("Swap rows and columns").text
    page.set("Variables are in", "rows").set("Transform", "log2").set("Keep the top N variables", 3)
    assert "the top 3 of 4 variables" in page.text
    for tab in ("Distributions", "Missing values", "Groups"):
        assert page.tab("data_tab", tab).texts("error") == []


def test_twenty_thousand_genes_just_work(visit):
    rng = np.random.default_rng(0)
    counts = pd.DataFrame(rng.poisson(np.exp(rng.normal(4, 2, (20_000, 1)) + 0.4 * rng.standard_normal((20_000, 40)))))
    page = visit().upload(("counts.csv", counts.add_prefix("G", axis=0).add_prefix("s").to_csv().encode()))
    assert "the top 1,000 of 20,000 variables" in page.text
    assert len(page.click("Use log-ratios").set("Network", "paper").edges) == 1000


def test_compare_sets_an_upload_against_the_papers_method(visit):
    page = visit().set("Network", "tested").go("compare")
    assert [panel["title"] for panel in page.component()["panels"]] == ["Tested, refined", "Paper's method"]


def test_the_labs_scenes_show_what_they_promise(visit):
    page = visit().go("lab")

    def found():
        return [int(re.match(r"\d+", panel["caption"])[0]) for panel in page.component()["panels"][1:]]

    assert page.set("Scenes", "Too small a γ: it fails") and found()[1] < 15
    assert page.set("Scenes", "Direct against indirect links") and found()[0] < 32 and found()[1] >= 37
    assert page.set("Scenes", "Far-out cells: γ holds").set("Data", True) and found()[1] > 50 > found()[0]


def test_the_study_page_gives_what_its_command_gives(visit):
    page = visit().go("study").set("Runs", 1).set("Covariance methods", ["gamma_0.3", "kendall"])
    page.set("Whole rows", True).click("Run the study")
    state = page.visitor.page(StudyState)
    results = tidy(Study(**state.fields), state.finished)
    command = shlex.split(page.app.code[0].value)[1:-2]
    expected = pd.read_csv(io.StringIO(CliRunner().invoke(main, [*command, "--workers=1"]).stdout))
    assert len(results) == 16 and len(page.app.get("plotly_chart")) == 3
    pd.testing.assert_frame_equal(results, expected, atol=1e-5)


def test_a_doubtful_reading_is_shown_both_ways_for_one_click(visit):
    frame = pd.DataFrame(np.random.default_rng(0).standard_normal((6, 5)), [*"uvwxyz"], [*"abcde"])
    page = visit().upload(("t.csv", frame.to_csv().encode()))
    assert "6 samples of a, b and 3 more" in page.text and "5 samples of u, v and 4 more" in page.text
    assert list(page.click("Read it this way").picture.names) == [*"uvwxyz"] and "Which is right?" not in page.text


def test_a_batch_is_named_mended_by_its_button_and_seen_in_the_samples_view(visit):
    page = visit().go("data").upload(("data.csv", with_batches().rename_axis("sample").to_csv().encode()))
    page.tab("data_tab", "Samples").upload(("sheet.csv", SHEET.to_csv().encode()), box="Sample sheet")
    assert "“batch” explains" in page.texts("warning")[0]
    page.click("Adjust for it").tab("data_tab", "Samples")
    assert page.widget("Adjust for").value == ["batch"] and page.widget("Colour by").value == "batch"
    assert len(page.app.get("plotly_chart")) == 3
    assert "48 samples" in page.set("Only samples with", ["sex=f"]).text


def test_the_pooled_network_keeps_its_warning_when_conditions_are_compared(visit):
    page = visit().upload(("data.csv", with_batches().join(SHEET.batch).to_csv().encode()))
    assert page.component("ranking")["doubted"] and "“batch”" in page.texts("warning")[0]
    page.go("compare").set("Compare", True).set("Column with the conditions", "batch")
    assert not any("“batch”" in text for text in page.texts("warning"))
    assert "“batch”" in page.go("network").texts("warning")[0]
    assert not page.click("Adjust for it").component("ranking")["doubted"]
