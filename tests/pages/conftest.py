"""The pages' logic, without a browser."""

import html
import json
import re
from pathlib import Path

import pytest
from streamlit.runtime.pages_manager import PagesManager
from streamlit.testing.v1 import AppTest

from robgraph_ui.network.state import NetworkState
from robgraph_ui.session import background

from ..conftest import HERE, pairs


class Page:
    """One visitor."""

    def __init__(self):
        self.app = AppTest.from_file(HERE.parent / "app.py", default_timeout=300).run()

    @property
    def visitor(self):
        return self.app.session_state["visitor"]

    def go(self, name):
        self.app.switch_page(f"pages/{name}.py").run()
        return self

    def settled(self):
        """Wait for the visitor's work in the background, and show what came of it, as a browser's timer would."""
        while True:
            jobs = dict(self.visitor.page(background.Jobs).by_name)
            for name, job in jobs.items():
                assert job.finished.wait(300), f"the job {name!r} did not finish"
            self.app.run()
            if all(job is jobs.get(name) for name, job in self.visitor.page(background.Jobs).by_name.items()):
                return self

    def widget(self, label):
        kinds = (
            "button",
            "button_group",
            "checkbox",
            "multiselect",
            "number_input",
            "selectbox",
            "slider",
            "text_area",
        )
        kinds += ("toggle", "radio", "file_uploader")
        found = [one for kind in kinds for one in self.app.get(kind) if one.label == label]
        assert found, f"no widget {label!r} in: {self.text}"
        return found[0]

    def set(self, label, value):
        self.widget(label).set_value(value).run()
        return self

    def click(self, label):
        self.widget(label).click().run()
        return self

    def tab(self, key, name):
        self.app.session_state[key] = name
        self.app.run()
        return self

    def upload(self, *sources, box="Your data"):
        """Each source is a path, or a name and its bytes."""
        files = [(one.name, one.read_bytes()) if isinstance(one, Path) else one for one in sources]
        return self.set(box, [(*file, "text/plain") for file in files])

    @property
    def roles(self):
        return {one.name: one.role for one in self.visitor.files}

    def texts(self, kind=""):
        bodies = [one.proto.body for one in self.app.get("html") if f"rg-text rg-{kind}" in one.proto.body]
        return [html.unescape(re.sub("<[^>]*>", " ", body)).strip() for body in bodies]

    @property
    def text(self):
        return " ".join([*self.texts(), *(one.value for one in (*self.app.caption, *self.app.markdown))])

    def component(self, name="viewer"):
        """The data that a component was handed."""
        found = [one for one in self.app.get("bidi_component") if one.proto.component_name == f"robgraph_{name}"]
        return json.loads(found[0].proto.json or found[0].proto.mixed.json)

    @property
    def result(self):
        return self.visitor.page(NetworkState).result

    @property
    def picture(self):
        return self.visitor.page(NetworkState).picture

    @property
    def colours(self):
        return self.picture.colouring.of_each

    @property
    def edges(self):
        return pairs(self.result.edges)


@pytest.fixture
def visit(caplog, monkeypatch):
    """Opens the app as a new visitor. No page may fail through a fault of its own."""
    start = PagesManager.__init__

    def through_navigation(*arguments, **named):
        """A server learns from its first run that app.py leads to the pages. AppTest forgets it at each run."""
        start(*arguments, **named)
        PagesManager.uses_pages_directory = False

    monkeypatch.setattr(PagesManager, "__init__", through_navigation)
    yield Page
    assert [record.exc_text for record in caplog.get_records("call") if record.name == "robgraph"] == []
