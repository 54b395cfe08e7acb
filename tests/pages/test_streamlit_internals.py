"""A private part of Streamlit that has gone costs a feature, unless visitors' data could then not be released."""

import ast
import importlib.util
import os
import sys
import time
from types import SimpleNamespace

import pytest
from starlette.formparsers import MultiPartParser
from streamlit import net_util, runtime
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager

from robgraph_ui import server, streamlit_internals

from ..conftest import HERE

ROOT = HERE.parent
# The type of every container, and the entry point of the `streamlit` command.
PUBLIC = {"streamlit", "streamlit.delta_generator.DeltaGenerator", "streamlit.web.cli.main"}
PRIVATE_NAMES = {"runtime", "proto", "net_util", "uploaded_file_mgr", "_session_mgr", "_get_async_objs"}


def private_parts(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = {prefix + alias.name for alias in node.names} - PUBLIC
            yield from (name for name in names if name.split(".")[0] in ("streamlit", "starlette"))
        elif isinstance(node, ast.Attribute):
            of_streamlit = ast.unparse(node.value) in ("st", "streamlit")
            if node.attr in PRIVATE_NAMES or (of_streamlit and node.attr.startswith("_")):
                yield node.attr


def test_one_module_alone_uses_private_parts():
    folders = ("pages", "robgraph_core", "robgraph_ui")
    paths = [ROOT / "app.py", *(path for folder in folders for path in (ROOT / folder).rglob("*.py"))]
    assert [path.name for path in paths if any(private_parts(path))] == ["streamlit_internals.py"]


@pytest.fixture
def losses(caplog):
    streamlit_internals._warn_once.cache_clear()
    return lambda: [record.message for record in caplog.records if record.name == "robgraph.streamlit"]


def use_the_app(visit):
    page = visit().upload(HERE / "reference" / "input.csv").settled()
    assert list(page.roles) == ["input.csv"] and page.component()
    for name in ("data", "outliers"):
        assert not page.go(name).app.exception and not page.texts("error")


def test_the_installed_streamlit_has_every_part(visit, losses):
    use_the_app(visit)
    assert losses() == []


@pytest.mark.parametrize(
    ("owner", "name", "loss"),
    [
        ("streamlit.runtime.scriptrunner", "get_script_run_ctx", "cached results"),
        ("streamlit.runtime.scriptrunner_utils.script_run_context", "ThreadState", "a timer"),
    ],
)
def test_pages_work_when_a_name_has_moved(visit, losses, monkeypatch, owner, name, loss):
    # Streamlit's own code keeps the real module, as it would have followed the move.
    visit()
    without = {key: value for key, value in vars(sys.modules[owner]).items() if key != name}
    monkeypatch.setitem(sys.modules, owner, SimpleNamespace(**without))
    use_the_app(visit)
    assert sum(loss in message for message in losses()) == 1


@pytest.mark.parametrize(
    ("owner", "name", "loss"),
    [
        (MemoryUploadedFileManager, "remove_file", "second copy"),
        (MultiPartParser, "spool_max_size", "temporary file"),
        (net_util, "get_internal_ip", "outside service"),
    ],
)
def test_pages_work_when_an_attribute_has_gone(visit, losses, monkeypatch, owner, name, loss):
    monkeypatch.delattr(owner, name)
    use_the_app(visit)
    assert sum(loss in message for message in losses()) == 1


def test_a_download_outlasts_sweeps_from_the_moment_it_is_made_and_is_then_dropped(monkeypatch):
    # A copy of the module, since the app's pages may have changed the real one already.
    spec = importlib.util.find_spec("streamlit.runtime.media_file_manager")
    spec.loader.exec_module(media := importlib.util.module_from_spec(spec))
    monkeypatch.setattr(runtime, "media_file_manager", media)
    monkeypatch.setitem(sys.modules, spec.name, media)
    execute, storage = media.MediaFileManager.execute_deferred, MemoryMediaFileStorage("/media")

    def execute_as_two_runs_end(manager, file_id):
        url = execute(manager, file_id)
        manager.remove_orphaned_files(), manager.remove_orphaned_files()
        return url

    media.MediaFileManager.execute_deferred = execute_as_two_runs_end
    streamlit_internals.hold_downloads.__wrapped__(1.0)
    manager = media.MediaFileManager(storage)
    url = manager.execute_deferred(manager.add_deferred(lambda: b"edges", "text/csv", "place", "edges.csv"))
    assert storage.get_file(url.split("/")[-1]).content == b"edges"
    deadline = time.monotonic() + 60
    while storage._files_by_id and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not storage._files_by_id


@pytest.fixture
def parts(monkeypatch):
    """A stand-in for a running server, with just what the sweeper needs."""

    class Runtime(SimpleNamespace):
        pass

    session = SimpleNamespace(_session_state={"visitor": "data"}, _fragment_storage={"fragment": "data"})
    running = Runtime(
        _session_mgr=SimpleNamespace(get_session_info=lambda _: SimpleNamespace(session=session)),
        _get_async_objs=lambda: SimpleNamespace(eventloop=SimpleNamespace(call_soon_threadsafe=None)),
        is_active_session=lambda _: False,
        close_session=lambda _: None,
    )
    context = SimpleNamespace(session_id="session")
    monkeypatch.setattr(runtime, "Runtime", Runtime)
    monkeypatch.setattr(runtime, "exists", lambda: True)
    monkeypatch.setattr(runtime, "get_instance", lambda: running)
    monkeypatch.setattr(runtime.scriptrunner, "get_script_run_ctx", lambda **_: context)
    return {"server": running, "session": session, "context": context, "runtime": runtime, "state": runtime.state}


def test_closing_a_session_empties_it(parts):
    sessions, session = streamlit_internals.releasable_session()
    sessions.close(session)
    assert not len(parts["session"]._session_state) and not parts["session"]._fragment_storage


@pytest.mark.parametrize(
    "part",
    [
        "server._session_mgr",
        "server._get_async_objs",
        "server.is_active_session",
        "server.close_session",
        "session._session_state",
        "session._fragment_storage",
        "context.session_id",
        "runtime.exists",
        "state.SessionState",
    ],
)
def test_no_visitor_is_served_whose_data_could_not_be_released(parts, monkeypatch, part):
    owner, name = part.split(".")
    monkeypatch.delattr(parts[owner], name)
    with pytest.raises(RuntimeError, match="cannot release visitors' data"):
        server.watch_session()


def test_the_server_stops_if_a_release_fails(parts, monkeypatch):
    sessions, session = streamlit_internals.releasable_session()
    del parts["session"]._fragment_storage
    monkeypatch.setattr(os, "_exit", sys.exit)
    with pytest.raises(SystemExit):
        server._or_stop(sessions.close, session)
