"""Work that goes on behind a page, which stays in use meanwhile."""

import logging
import threading
import time
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from robgraph_core import InputError, progress
from robgraph_core.support.threads import single_threaded

from .. import streamlit_internals
from .state import Visitor

_LOOK_AGAIN = 1.0  # seconds
_AFTER_THE_PICTURE = 0.4  # seconds for the browser to draw, and for a slider to move on


@dataclass
class Job:
    """The thread holds it only weakly, so that the work stops when it is replaced or its visitor leaves."""

    key: Hashable
    fraction: float = 0.0
    message: str = "Starting"
    value: Any = None
    problem: str | None = None
    finished: threading.Event = field(default_factory=threading.Event)

    @property
    def done(self) -> bool:
        return self.finished.is_set()


@dataclass
class Jobs:
    by_name: dict[str, Job] = field(default_factory=dict)


class _AbandonedError(Exception):
    pass


def start(key: Hashable, work: Callable[[], object]) -> Job:
    job = Job(key)
    threading.Thread(target=_run, args=(weakref.ref(job), work), name="robgraph-background", daemon=True).start()
    return job


def beside(visitor: Visitor, name: str, key: Hashable, work: Callable[[], object]) -> Job:
    """An extra that nobody waits for. It runs on one core, and replaces the visitor's last job of that name if that
    was for another ``key``."""

    def gently() -> object:
        time.sleep(_AFTER_THE_PICTURE)
        with single_threaded():
            return work()

    jobs = visitor.page(Jobs).by_name
    if name not in jobs or jobs[name].key != key:
        jobs[name] = start(key, gently)
    return jobs[name]


def when_ready(job: Job, show: Callable[[Job], object]) -> None:
    """Show the job now, and again in the same place until it is done. The rest of the page is not run again, since
    that would reset whatever the visitor is typing or dragging."""
    if job.done:
        show(job)
        return
    weak = weakref.ref(job)

    @st.fragment(run_every=_LOOK_AGAIN)
    def watch() -> None:
        done = not (alive := weak()) or alive.done
        if alive:
            show(alive)
        if done:
            streamlit_internals.stop_repeating()

    watch()


def _run(job: "weakref.ref[Job]", work: Callable[[], object]) -> None:
    def tell(fraction: float, message: str) -> None:
        if not (alive := job()):
            raise _AbandonedError
        alive.fraction, alive.message = fraction, message

    value = problem = None
    try:
        with progress(tell):
            value = work()
    except _AbandonedError:
        return
    except (InputError, MemoryError) as error:
        problem = str(error) or "The server ran out of memory. Keep fewer variables on the Data page."
    except Exception:
        logging.getLogger("robgraph").exception("Work in the background failed")
        problem = "RobGraph failed here, through a fault of its own. Your data is kept."
    if alive := job():
        alive.value, alive.problem = value, problem
        alive.finished.set()
