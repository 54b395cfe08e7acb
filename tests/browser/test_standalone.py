"""The network as one HTML file."""

import html
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import expect

from robgraph_core.plotting.picture import narrowed
from robgraph_core.plotting.standalone import standalone_html
from robgraph_core.plotting.view import View

from ..test_echo import NAMES, hostile_result

pytestmark = pytest.mark.browser
TITLE = "</title><script>alert(2)</script>"


@pytest.fixture(scope="module")
def picture():
    result = hostile_result()
    return result.picture(result.analysis.view.of_everything())


@contextmanager
def opened(browser, folder, text):
    """The frame that has the viewer. The page must raise no error and ask for nothing."""
    (path := folder / "page.html").write_text(text, encoding="utf-8")
    faults = []
    with browser.new_context() as context:
        page = context.new_page()
        page.on("request", lambda request: request.url.startswith(("file:", "blob:")) or faults.append(request.url))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri())
        page.frames[-1].wait_for_selector(".viewer[data-edges]")
        yield page.frames[-1]
    assert faults == []


def view(frame, expression):
    return frame.evaluate(f"(v => {expression})(document.querySelector('.viewer').viewer)")


@pytest.mark.parametrize("framed", [False, True])
def test_the_page_runs_the_viewer_offline_with_names_as_text(browser, tmp_path, picture, framed):
    text = standalone_html(picture, TITLE)
    if framed:
        text = f'<meta charset=utf-8><iframe sandbox=allow-scripts width=900 height=600 srcdoc="{html.escape(text)}">'
        text += "</iframe>"
    with opened(browser, tmp_path, text) as frame:
        expect(frame.locator("header b")).to_have_text(TITLE)
        expect(frame.locator(".caption")).to_have_text(f"{len(picture.weights)} edges")
        assert frame.locator(".toolbar button:visible").all_inner_texts() == ["+", "−", "Show all"]
        x, y = view(frame, "['px', 'py'].map(axis => Array.from(v.painters[0][axis]))")
        ends = [picture.first[0], picture.second[0]]
        frame.locator("canvas").hover(position={"x": np.take(x, ends).mean(), "y": np.take(y, ends).mean()})
        expect(frame.locator(".tooltip")).to_contain_text("95% interval")
        frame.locator("canvas").click(position={"x": x[3], "y": y[3]})
        expect(frame.locator(".details .title")).to_have_text(NAMES[3])
        assert frame.locator(".details .row").count() == picture.degrees[3]
        assert not frame.query_selector("a, .action")


def test_the_page_is_faded_as_its_picture_is_and_says_so(browser, tmp_path, picture):
    (faded,) = narrowed([picture], View(selected=NAMES[0]))
    with opened(browser, tmp_path, standalone_html(faded, "")) as frame:
        expect(frame.locator(".caption")).to_contain_text(f"Faded: all but {NAMES[0]} and its neighbours")
        assert view(frame, "[...v.litNodes()]") == np.flatnonzero(faded.bright).tolist()


@pytest.mark.parametrize("nodes", [False, True])
def test_a_picture_without_edges_or_without_nodes_opens(browser, tmp_path, picture, nodes):
    empty = picture.part(np.full(len(NAMES), nodes), np.zeros(len(picture.weights), bool))
    with opened(browser, tmp_path, standalone_html(empty, "")) as frame:
        expect(frame.locator(".caption")).to_have_text("0 edges")
