"""Where the server must behave otherwise than Streamlit does, to keep what docs/deployment.md promises."""

import gc
import logging
import os
import threading
import time
from collections.abc import Callable

from . import streamlit_internals
from .streamlit_internals import Sessions

# Streamlit lets a session reconnect for two minutes, after which it can no longer be closed by name.
_FORGET_SECONDS = min(float(os.environ.get("ROBGRAPH_FORGET_SECONDS", "100")), 100)
# Sessions are full of cycles, and another thread may still hold one at the first collection. So garbage is
# collected again at these sweeps after a release.
_COLLECTIONS = (1, 2, 3, 5, 8, 13, 21, 34, 55)
_last_seen: dict[str, float] = {}
_sweeper_started = threading.Lock()


def keep_private() -> None:
    streamlit_internals.keep_uploads_in_memory()
    streamlit_internals.stop_address_lookups()


def watch_session() -> None:
    """Have this session's data dropped once its tab has closed. Streamlit does that only when the next visitor
    leaves, which on an idle server is never. If that cannot be done, this raises, and no page is served."""
    if not (found := streamlit_internals.releasable_session()):
        return
    sessions, session = found
    _last_seen[session] = time.monotonic()
    if _sweeper_started.acquire(blocking=False):
        threading.Thread(target=_or_stop, args=(_sweep, sessions), name="robgraph-sweeper", daemon=True).start()


def _or_stop(release: Callable[..., None], *arguments: object) -> None:
    """A server that can no longer release visitors' data must not go on taking it."""
    try:
        release(*arguments)
    except Exception:
        logging.getLogger("robgraph").exception("Visitors' data can no longer be released, so the server stops")
        os._exit(1)


def _sweep(sessions: Sessions) -> None:
    from .session.cache import CACHE

    since_release = _COLLECTIONS[-1]
    while True:
        time.sleep(_FORGET_SECONDS / 20)
        since_release = 1 if CACHE.forget_unused(set(_last_seen), _FORGET_SECONDS) else since_release + 1
        if since_release in _COLLECTIONS:
            gc.collect()
        for session, seen in list(_last_seen.items()):
            if sessions.is_active(session):
                _last_seen[session] = time.monotonic()
            elif time.monotonic() - seen > _FORGET_SECONDS:
                sessions.call_on_event_loop(_or_stop, sessions.close, session)
                del _last_seen[session]
                since_release = 0
