"""Work in the background is watched by timers, whose requests cross the visitor's and each other's."""

import pytest
from playwright.sync_api import expect

from benchmarks.driver import serve_script

pytestmark = pytest.mark.browser

# The first job's slow display makes the others fall due together, so that one run serves both.
THREE_JOBS = """
import time
import streamlit as st
from robgraph_ui.session import background
from robgraph_ui.widgets import text
def show(job):
    text.notice(f"{job.key}: {job.done}", "caption")
    time.sleep(0.5 * (job.key == "slow" and "jobs" in st.session_state))
lengths = {"slow": 4, "short": 1.8, "long": 4}
jobs = [background.start(key, lambda t=t: time.sleep(t)) for key, t in lengths.items()]
for job in jobs:
    with st.container():
        background.when_ready(job, show)
st.session_state["jobs"] = jobs
"""
SLOW_UPLOAD = """
import time
import streamlit as st
from robgraph_ui.session import state
from robgraph_ui.widgets import text
values = st.session_state.setdefault("values", [70])
st.fragment(lambda: None, run_every=0.4)()
if st.button("Upload"):
    time.sleep(1.5)
    values.append(300)
st.number_input("Edges", 0, **state.bound("edges", values[-1], values.append))
text.notice(" ".join(map(str, values)), "caption")
"""


def test_a_job_that_ends_does_not_stop_the_page_from_showing_another(visit, tmp_path):
    with serve_script(THREE_JOBS, tmp_path) as (address, _):
        told = visit(address=address).page.locator(".rg-text")
        expect(told).to_have_text(["slow: True", "short: True", "long: True"])


def test_a_timer_that_fires_during_a_long_run_does_not_put_back_the_old_settings(visit, tmp_path):
    with serve_script(SLOW_UPLOAD, tmp_path) as (address, _):
        page = visit(address=address).page
        page.get_by_role("button", name="Upload").click()
        expect(page.locator(".rg-text")).to_have_text("70 300")
        page.get_by_role("spinbutton").fill("5")
        page.get_by_role("spinbutton").press("Enter")
        expect(page.locator(".rg-text")).to_have_text("70 300 5")
