import os

import pytest
from playwright.sync_api import Error, sync_playwright

from benchmarks.driver import App, launch, serve

from ..conftest import SHARED


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            yield launch(playwright)
        except Error as error:
            if os.environ.get("CI"):
                raise
            pytest.skip(f"needs Chromium, on the PATH or in ROBGRAPH_CHROMIUM: {error.message.splitlines()[0]}")


@pytest.fixture(scope="session")
def address(browser):
    with serve(ROBGRAPH_DATA_DIR=str(SHARED / "data")) as (address, _):
        yield address


@pytest.fixture(scope="session")
def spare_tabs():
    """A new tab takes seconds to compile Streamlit's scripts, so one is handed from test to test."""
    return []


@pytest.fixture
def visit(browser, spare_tabs, request):
    """Opens a page as a new visitor. Afterwards, none may have had a script error or called another host."""
    apps, failures = [], request.session.testsfailed

    def open_page(path="", **options):
        usual, address = not options, options.pop("address", None) or request.getfixturevalue("address")
        app = spare_tabs.pop().open(address, path) if usual and spare_tabs else App(browser, address, path, **options)
        apps.append((app, usual))
        app.idle().page.wait_for_selector(".rg-text")
        return app

    yield open_page
    faults = [fault for app, _ in apps for fault in (*app.errors, *app.foreign_requests())]
    for app, usual in apps:
        if usual and not spare_tabs and not app.page.is_closed() and request.session.testsfailed == failures:
            app.leave()
            spare_tabs.append(app)
        else:
            app.context.close()
    assert faults == []
