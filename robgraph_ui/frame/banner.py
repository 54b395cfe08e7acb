"""What is wrong with the visitor's data: the gravest thing, with its fix as a button."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from robgraph_core import InputError
from robgraph_core.data.preparation import Preparation
from robgraph_core.notes import Kind, Note, Severity, answered, at_least, keeping
from robgraph_core.results.result import Result

from ..session import compute
from ..session.state import Visitor
from ..widgets.buttons import one_off_button
from ..widgets.text import warnings


def banner(
    visitor: Visitor,
    result: Result | None = None,
    in_full: bool = False,
    compared: str | None = None,
    unequal: Iterable[Note] = (),
) -> None:
    """The result's warnings or, on a page that fits no network, those that need none. Unless ``in_full``, all but
    the gravest fold away."""
    if visitor.reading and visitor.reading.guessed and not in_full:
        return  # The question of which way round comes first, and its answer changes all the rest.
    analysis = visitor.analysis
    known = [*analysis.table.notes, *analysis.group_notes]
    with suppress(InputError):
        if result:
            known = result.warnings
        else:
            known = [*compute.advice(analysis, compared), *compute.prepared(analysis).notes, *analysis.group_notes]
    how = analysis.preparation
    show_warnings([*unequal, *known], how.keep_as_is, partial(_answer, visitor, how), in_full=in_full)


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
        fixes.append(keeping(note, kept))
        with st.container(horizontal=True, vertical_alignment="center", key=f"advice_{index}{key}"):
            warnings([note] if in_full else notes)
            for fix in fixes:
                action, style = partial(apply, **fix.preparation), styles.get(fix.label, "tertiary")
                one_off_button("fix", f"{index} {note}", fix.label, action, type=style)
