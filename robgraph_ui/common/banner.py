"""What is wrong with the visitor's data: the gravest thing, with its mend as a button."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

import streamlit as st

from robgraph_core import InputError
from robgraph_core.diagnosis.diagnose import withdraws_the_count
from robgraph_core.notes import Kind, Note, Severity, at_least
from robgraph_core.results.coexpression import for_coexpression

from . import background, compute
from .buttons import one_off_button
from .state import Visitor
from .text import warnings


def with_advice(
    visitor: Visitor, show: Callable[[list[Note]], object], compared: str | None = None, direct: bool = True
) -> None:
    """Show all that is known of the data now, and again once the slow checks are done."""
    analysis = visitor.analysis
    known, table = [*analysis.table.notes, *analysis.group_notes], None
    with suppress(InputError):
        table = compute.prepared(analysis)
        known = [*table.notes, *analysis.group_notes, *compute.advice(analysis, compared)]
    # Conditions that are compared are broad factors, and meant to be.
    if table is None or compared or not direct or withdraws_the_count(known):
        show(known if direct else for_coexpression(known))
        return
    key = table.fingerprint, analysis.preparation
    job = background.beside(visitor, "checks", key, partial(compute.fitted_advice, analysis))
    background.when_ready(job, lambda job: show([*known, *(job.value or ())]))


def banner(
    visitor: Visitor,
    fit_notes: Iterable[Note] = (),
    in_full: bool = False,
    compared: str | None = None,
    direct: bool = True,
) -> None:
    """Unless ``in_full``, all but the gravest fold away."""
    if visitor.reading and visitor.reading.guessed and not in_full:
        return  # The question of which way round comes first, and its answer changes all the rest.
    with_advice(
        visitor,
        lambda known: show_warnings(
            [*fit_notes, *known] if compared else [*known, *fit_notes], visitor.change_preparation, in_full=in_full
        ),
        compared,
        direct,
    )


def show_warnings(known: list[Note], fix: Callable[..., None], key: str = "", in_full: bool = False) -> None:
    """``fix`` takes the options of the preparation that a button sets."""
    notes = [note for note in at_least(Severity.WARNING, known) if note.kind is not Kind.ORIENTATION]
    notes.sort(key=lambda note: (-note.severity, note.mend is None))
    for index, note in enumerate(notes if in_full else notes[:1]):
        with st.container(horizontal=True, vertical_alignment="center", key=f"advice_{index}{key}"):
            warnings([note] if in_full else notes)
            for mend in filter(None, (note.mend, note.mend and note.mend.otherwise)):
                if one_off_button(
                    "mend",
                    f"{index} {note}",
                    mend.label,
                    partial(fix, **mend.preparation),
                    type="primary" if mend is note.mend and not index else "secondary",
                ):
                    st.rerun()  # A click on a banner that came late runs only the banner.
