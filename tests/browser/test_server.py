"""What the deployment page promises of the server."""

import subprocess
import sys
import time

import numpy as np
import pytest
from playwright.sync_api import expect
from streamlit import net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

from benchmarks.browser import as_csv
from benchmarks.driver import ROOT, free_port, serve
from robgraph_ui.health import is_healthy
from robgraph_ui.server import keep_private

# The server, with a thread that writes down how many tables of the test's shape it holds, and whether any
# temporary file has gone to disk.
WATCHED = """
import gc, os, pathlib, tempfile, threading, time, pandas
from robgraph_core.cli import run
spooled = []
tempfile.SpooledTemporaryFile.rollover = lambda self: spooled.append(1)
def watch():
    while True:
        held = sum(isinstance(one, pandas.DataFrame) and getattr(one, "shape", ()) == (4000, 50) for one in
        gc.get_referrers(pandas.DataFrame))
        pathlib.Path(os.environ["REPORT"]).write_text(f"{bool(held)} {bool(spooled)}")
        time.sleep(0.7)
threading.Thread(target=watch, daemon=True).start()
run()
"""


@pytest.mark.browser
@pytest.mark.slow
def test_an_upload_never_touches_the_disk_and_leaves_an_idle_server(visit, tmp_path):
    report = tmp_path / "report"

    def comes_to(text):
        return any(time.sleep(0.1) or report.read_text() == text for _ in range(200))

    command = (sys.executable, "-c", WATCHED, "app", "--port")
    with serve(command, REPORT=str(report), ROBGRAPH_FORGET_SECONDS="2") as (address, _):
        app = visit(address=address).upload(as_csv(np.random.default_rng(0).standard_normal((4000, 50))))
        app.click("Downloads", "tab").go("Outliers")
        time.sleep(3)
        assert comes_to("True False")
        app.page.close()
        assert comes_to("False False")


def test_a_foreign_origin_is_refused_without_asking_anyone(monkeypatch):
    asked = []
    for lookup in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, lookup, lambda: asked.append(1))
    assert not is_url_from_allowed_origins("https://robgraph.example.org") and asked
    asked.clear()
    keep_private()
    assert not is_url_from_allowed_origins("https://robgraph.example.org") and not asked


def test_the_health_check_follows_the_base_path(monkeypatch):
    monkeypatch.setenv("STREAMLIT_SERVER_BASE_URL_PATH", "/tools/robgraph/")
    port = free_port()
    assert not is_healthy(port)
    with subprocess.Popen([sys.executable, "-m", "robgraph_core", "app", "--port", str(port)], cwd=ROOT) as process:
        healthy = any(time.sleep(0.1) or is_healthy(port) for _ in range(300))
        process.kill()
    assert healthy


@pytest.mark.browser
def test_the_advanced_options_stay_open_while_the_sidebar_changes(visit):
    app = visit().upload(as_csv(np.random.default_rng(0).standard_normal((100, 8))))
    app.click_text("Method and advanced options").choose("Example", "Breast cancer")
    expect(app.page.get_by_role("combobox", name="Covariance method")).to_be_visible()
