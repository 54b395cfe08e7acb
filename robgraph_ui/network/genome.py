"""Fit all the variables in the background, while the picture of the most variable ones stays in use."""

import logging
import threading
import weakref
from dataclasses import dataclass, replace

import streamlit as st

from robgraph_core import InputError, progress
from robgraph_core.analysis.analysis import Analysis
from robgraph_core.analysis.result import Result
from robgraph_core.settings import TESTED
from robgraph_core.support.limits import MAX_TESTED_IN_APP

from ..common import compute
from ..common.state import Visitor
from .picture import pictured
from .state import NetworkState, Picture


@dataclass
class Job:
    started_from: Analysis
    wanted: Analysis
    fraction: float = 0.0
    message: str = "Starting"
    outcome: Picture | str | None = None
    """The picture, or why there is none."""


@dataclass
class GenomeState:
    job: Job | None = None
    """The thread holds it only weakly, so that the work stops when it is cancelled or its visitor leaves."""


class _AbandonedError(Exception):
    pass


def offer_all(visitor: Visitor, result: Result) -> None:
    analysis, state = visitor.analysis, visitor.page(GenomeState)
    total = len(analysis.table.names)
    if state.job or not len(result.prepared.names) == analysis.preparation.top < total <= MAX_TESTED_IN_APP:  # type: ignore[operator]
        return

    def start() -> None:
        settings = analysis.settings.changed(n_edges=None, **TESTED)
        wanted = replace(analysis, preparation=replace(analysis.preparation, top=None), settings=settings)
        state.job = Job(analysis, wanted)
        seed = visitor.page(NetworkState).layout_seed
        threading.Thread(target=_work, args=(weakref.ref(state.job), wanted, seed), daemon=True).start()

    st.button(
        "Fit all", on_click=start, help=f"The tested network of all {total:,}. This picture stays until it is ready."
    )


def take_finished(visitor: Visitor, network: NetworkState) -> None:
    """A job is dropped if the data or its preparation has changed since it began."""
    state = visitor.page(GenomeState)
    if not (job := state.job):
        return
    now, before = visitor.analysis, job.started_from
    if now.table is not before.table or now.preparation != before.preparation:
        state.job = None
    elif isinstance(job.outcome, str):
        visitor.problem, state.job = job.outcome, None
    elif job.outcome:
        visitor.analysis = replace(now, preparation=job.wanted.preparation, settings=job.wanted.settings)
        network.picture, state.job = job.outcome, None
        st.session_state["network_tab"] = "Modules"


def show_progress(visitor: Visitor) -> None:
    if visitor.page(GenomeState).job:
        _watch()


@st.fragment(run_every=0.5)
def _watch() -> None:
    state = st.session_state["visitor"].page(GenomeState)
    if not state.job or state.job.outcome:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(state.job.fraction, f"Fitting all variables. {state.job.message}")
        st.button("Cancel", on_click=lambda: setattr(state, "job", None))


def _work(job: "weakref.ref[Job]", wanted: Analysis, seed: int) -> None:
    def tell(fraction: float, message: str) -> None:
        if not (alive := job()):
            raise _AbandonedError
        alive.fraction, alive.message = fraction, message

    outcome: Picture | str
    try:
        with progress(tell):
            outcome = pictured(wanted, NetworkState(layout_seed=seed))[1]
            compute.advice(wanted)
    except _AbandonedError:
        return
    except (InputError, MemoryError) as error:
        outcome = str(error) or "The server ran out of memory. Keep fewer variables on the Data page."
    except Exception:
        logging.getLogger("robgraph").exception("Fitting all variables failed")
        outcome = "Fitting all variables failed, through a fault of RobGraph's own. Your data is kept."
    if alive := job():
        alive.outcome = outcome
