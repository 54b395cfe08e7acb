"""What a visitor has open or has asked for outlasts runs that they did not ask for."""

import pytest
from playwright.sync_api import expect

from benchmarks.driver import serve_script

pytestmark = pytest.mark.browser

LATE_WARNING = """
import threading
import streamlit as st
from robgraph_ui.session import background
from robgraph_ui.widgets import buttons, text
def show(job):
    text.notice(f"done: {job.done}", "caption")
    if job.done:
        buttons.one_off_button("fix", "late", "Fix it", lambda: None)
@st.dialog("Open")
def dialog():
    st.download_button("Finish the checks", lambda: str(gate.set()), on_click="ignore")
gate = threading.Event()
st.session_state["job"] = job = background.start("checks", gate.wait)
with st.container():
    background.when_ready(job, show)
dialog()
"""
BUSY_PAGE = """
import streamlit as st
from robgraph_ui.widgets import buttons, text
buttons.download_button("Save", lambda: b"content", "file.txt")
@st.fragment(run_every=0.1)
def tick():
    st.session_state["runs"] = st.session_state.get("runs", 0) + 1
    text.notice(str(st.session_state["runs"]), "caption")
tick()
"""


def test_a_late_warning_leaves_a_dialog_open(visit, tmp_path):
    with serve_script(LATE_WARNING, tmp_path) as (address, _):
        app = visit(address=address)
        app.download("Finish the checks")
        expect(app.page.locator(".rg-text")).to_have_text("done: True")
        expect(app.page.get_by_text("Fix it")).to_be_attached()
        assert app.idle().page.get_by_role("dialog").count() == 1


def test_a_file_is_still_there_for_a_browser_that_is_slow_to_fetch_it(visit, tmp_path):
    with serve_script(BUSY_PAGE, tmp_path) as (address, _):
        page = visit(address=address).page
        with page.expect_download() as started:
            page.get_by_role("button", name="Save").click()
        runs = int(page.locator(".rg-text").inner_text())
        page.wait_for_function("runs => document.querySelector('.rg-text').innerText > runs + 3", arg=runs)
        assert page.evaluate("async url => (await fetch(url)).status", started.value.url) == 200
