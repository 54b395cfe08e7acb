import os

import pytest
from playwright.sync_api import Error, sync_playwright

from ..conftest import SHARED
from .driver import App, launch, serve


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


@pytest.fixture
def visit(browser, address):
    """Opens a page as a new visitor. Afterwards, none may have had a script error or called another host."""
    apps = []

    def open_page(path="", **options):
        apps.append(App(browser, options.pop("address", address), path, **options))
        apps[-1].page.wait_for_selector(".rg-text")
        return apps[-1].idle()

    yield open_page
    for app in apps:
        app.context.close()
        assert (app.errors, app.foreign_requests()) == ([], [])
