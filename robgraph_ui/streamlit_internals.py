"""Every use of the private parts of Streamlit and of its web server. A test keeps them out of all other modules.

Each part is looked up when it is used, so one that Streamlit has renamed costs only the feature that needs it. The
exception is ``Sessions``: without it visitors' data would be held for ever, so it refuses to work at all.
"""

import functools
import logging
import threading
import time
from collections.abc import Callable, Iterable
from typing import Any, ParamSpec, TypeVar

import streamlit

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

# What a part raises once it has moved, been renamed, or takes other arguments.
_CHANGED = (ImportError, AttributeError, TypeError)
_ADVICE = "Install the versions in requirements.txt."
_TIMER_ERROR = 0.1  # seconds by which a timer may be early on a coarse clock


def _optional(loss: str, fallback: Any = None) -> Callable[[Callable[Arguments, Value]], Callable[Arguments, Value]]:
    """If Streamlit has changed, the function gives ``fallback``, and the log tells of the ``loss``."""

    def decorate(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
        @functools.wraps(function)
        def guarded(*arguments: Arguments.args, **named: Arguments.kwargs) -> Value:
            try:
                return function(*arguments, **named)
            except _CHANGED as error:
                _warn_once(f"With Streamlit {streamlit.__version__}, {loss} ({error}). {_ADVICE}")
                return fallback

        return guarded

    return decorate


@functools.cache
def _warn_once(message: str) -> None:
    logging.getLogger("robgraph.streamlit").warning(message)


def _run_context() -> Any:
    """None outside a page's run, as in background work."""
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    return get_script_run_ctx(suppress_warning=True)


def _fragment_id() -> str | None:
    from streamlit.runtime.scriptrunner_utils.script_run_context import ThreadState

    return ThreadState.get().fragment_id


def _replace(owner: object, name: str, value: object) -> None:
    """A plain assignment would succeed, and do nothing, if the attribute had been renamed."""
    getattr(owner, name)
    setattr(owner, name, value)


@_optional("cached results are not kept for as long as their visitor stays")
def session_id() -> str | None:
    """The session whose page this thread is running, if any."""
    context = _run_context()
    return context.session_id if context else None


@_optional("a timer may undo a change to a control")
def current_fragment() -> str | None:
    """The fragment that is being drawn, if any."""
    return _fragment_id() if _run_context() else None


@_optional("a timer may undo a change to a control", fallback=())
def due_fragments() -> tuple[str, ...]:
    """The fragments that this run is for. There are none if it is for the whole page."""
    context = _run_context()
    if not (context and context.fragment_ids_this_run):
        return ()
    _fragment_id()  # Callers look for their own fragment among these, which is of no use if they cannot name it.
    return tuple(context.fragment_ids_this_run)


@_optional("finished work is polled until the page next runs")
def stop_repeating() -> None:
    """In a fragment that runs on a timer: stop its timer. Streamlit itself does so only when the whole page runs."""
    from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

    fragment = current_fragment()
    if fragment and fragment in due_fragments():
        message = ForwardMsg()
        message.stop_auto_rerun.fragment_ids.append(fragment)
        _run_context().enqueue(message)


@_optional("a second copy of each upload is held until its session closes")
def release_uploads(uploads: Iterable[Any]) -> None:
    """Drop Streamlit's own copy of these files from ``st.file_uploader``."""
    if context := _run_context():
        for upload in uploads:
            context.uploaded_file_mgr.remove_file(context.session_id, upload.file_id)


@_optional("uploads over 1 MB may pass through a temporary file on disk")
def keep_uploads_in_memory() -> None:
    from starlette.formparsers import MultiPartParser

    _replace(MultiPartParser, "spool_max_size", 2**62)


@_optional("the server may ask an outside service for its own address")
def stop_address_lookups() -> None:
    """Streamlit asks when Origin differs from Host, as behind some proxies, to see if this machine is the origin."""
    from streamlit import net_util

    _replace(net_util, "get_external_ip", lambda: None)
    _replace(net_util, "get_internal_ip", lambda: None)


@functools.cache
@_optional("a download may fail if a page runs just as it starts")
def hold_downloads(seconds: float) -> None:
    """A file that is made on a click belongs to no session, so Streamlit drops it once any two runs have ended, even
    another visitor's, and even if the browser has yet to fetch it. This spares it for a while, and then drops it.

    The file's own record does the sparing, since that is made with it, under one lock: no sweep can come between.
    """
    from streamlit.runtime import media_file_manager as media

    execute, sweep = media.MediaFileManager.execute_deferred, media.MediaFileManager.remove_orphaned_files
    mark = media.MediaFileMetadata.mark_for_delete

    class Spared(media.MediaFileMetadata):
        def __init__(self, *arguments: Any, **named: Any) -> None:
            super().__init__(*arguments, **named)
            self.until = time.monotonic() + seconds

        def mark_for_delete(self) -> None:
            if time.monotonic() >= self.until:
                mark(self)

    def drop(manager: Any) -> None:
        sweep(manager)  # The first sweep only marks a download.
        sweep(manager)

    def execute_and_drop_later(manager: Any, file_id: str) -> str:
        url = execute(manager, file_id)
        timer = threading.Timer(seconds + _TIMER_ERROR, drop, (manager,))
        timer.daemon = True
        timer.start()
        return url

    _replace(media, "MediaFileMetadata", Spared)
    _replace(media.MediaFileManager, "execute_deferred", execute_and_drop_later)


class Sessions:
    """The server's sessions, which Streamlit has no public way to release.

    Making one looks up every part that releasing needs, so that a missing one shows before any data is taken.
    """

    def __init__(self, server: Any) -> None:
        from streamlit.runtime.state import SessionState

        self.is_active: Callable[[str], bool] = server.is_active_session
        self.call_on_event_loop: Callable[..., object] = server._get_async_objs().eventloop.call_soon_threadsafe
        self._find = server._session_mgr.get_session_info
        self._close = server.close_session
        self._empty_state = SessionState

    def check(self, session: str) -> None:
        """Look up the parts of this session that ``close`` empties."""
        if found := self._find(session):
            _ = found.session._session_state.__getitem__, found.session._fragment_storage.clear

    def close(self, session: str) -> None:
        """On the event loop only. That keeps hold of the last session that it served, so this empties it too."""
        found = self._find(session)
        self._close(session)
        if found:
            found.session._session_state = self._empty_state()
            found.session._fragment_storage.clear()


def releasable_session() -> tuple[Sessions, str] | None:
    """The server's sessions and the one that is running, or None if there is no server.

    Raises RuntimeError if this session's data could not be released later.
    """
    try:
        from streamlit import runtime

        # Streamlit's AppTest puts a stand-in there, which has no sessions to release.
        if not (runtime.exists() and issubclass(type(runtime.get_instance()), runtime.Runtime)):
            return None
        sessions, session = Sessions(runtime.get_instance()), _run_context().session_id
        sessions.check(session)
    except _CHANGED as error:
        raise RuntimeError(
            f"RobGraph cannot release visitors' data with Streamlit {streamlit.__version__} ({error}). {_ADVICE}"
        ) from error
    return sessions, session
