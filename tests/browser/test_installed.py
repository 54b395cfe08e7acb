import os
import subprocess
import sys

import pytest

from benchmarks.driver import ROOT, serve

from ..conftest import HERE

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def test_a_wheel_works_outside_the_checkout(visit, tmp_path):
    site = tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([*pip, "--target", site, ROOT], check=True)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}, "text": True}
    home = subprocess.check_output([sys.executable, "-c", "import robgraph_ui; print(robgraph_ui.__file__)"], **outside)
    assert home.startswith(str(site))

    command = [sys.executable, "-m", "robgraph_core"]
    edges = subprocess.check_output([*command, "fit", HERE / "reference/input.csv", "--edges=7"], **outside)
    assert len(edges.splitlines()) == 8
    with serve([*command, "app", "--port"], tmp_path, PYTHONPATH=str(site)) as (address, _):
        app = visit(address=address).expect_edges(70).click("Downloads", "tab")
        assert b"Reproduce it" in app.download("Report (HTML)")
        assert app.page.get_by_test_id("stAppDeployButton").count() == 0  # so the app's settings came along
