"""What is wrong with the visitor's data: the gravest thing, with its fix as a button."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from robgraph_core import InputError
from robgraph_core.diagnosis.diagnose import withdraws_the_count
from robgraph_core.notes import Kind, Note, Severity, answered, at_least, keeping
from robgraph_core.results.coexpression import for_coexpression
from robgraph_core.tables.preparation import Preparation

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
            [*fit_notes, *known] if compared else [*known, *fit_notes],
            visitor.analysis.preparation.keep_as_is,
            partial(_answer, visitor, visitor.analysis.preparation),
            in_full=in_full,
        ),
        compared,
        direct,
    )


def _answer(visitor: Visitor, asked_of: Preparation, **changes: Any) -> None:
    """A second answer to one question, clicked while the first is at work, replaces it."""
    visitor.change_preparation(**vars(asked_of) | changes)


def show_warnings(
    known: list[Note], kept: tuple[str, ...], apply: Callable[..., None], key: str = "", in_full: bool = False
) -> None:
    """``kept`` are the topics kept as they are. ``apply`` takes the options of the preparation that a button sets."""
    notes = [note for note in at_least(Severity.WARNING, answered(known, kept)) if note.kind is not Kind.ORIENTATION]
    notes.sort(key=lambda note: (-note.severity, note.fix is None))
    for index, note in enumerate(notes if in_full else notes[:1]):
        fixes = [fix for fix in (note.fix, note.fix and note.fix.otherwise) if fix]
        # A question has no blue button, since only the user knows the answer.
        styles = {fix.label: "secondary" if index or fixes[1:] else "primary" for fix in fixes}
        if not any(fix.changes_nothing for fix in fixes):
            fixes.append(keeping(note, kept))
        with st.container(horizontal=True, vertical_alignment="center", key=f"advice_{index}{key}"):
            warnings([note] if in_full else notes)
            for fix in fixes:
                action, style = partial(apply, **fix.preparation), styles.get(fix.label, "tertiary")
                if one_off_button("fix", f"{index} {note}", fix.label, action, type=style):
                    st.rerun()  # A click on a banner that came late runs only the banner.
