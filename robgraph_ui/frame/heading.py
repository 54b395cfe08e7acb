"""Above a page: what is being analysed, and the questions about how it was read."""

from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from robgraph_core import InputError
from robgraph_core.data.preparation import Preparation
from robgraph_core.data.table import Reading, Table
from robgraph_core.data.value_kinds import kinds_of
from robgraph_core.registry import VALUE_KINDS
from robgraph_core.support.wording import count, listing

from ..session import compute, history, loading
from ..session.state import Visitor, bound, guarded
from ..widgets.text import notice
from .pathways import pathway_control
from .sources import ask_roles
from .steps import line_of_steps


def data_heading(visitor: Visitor, link: bool = True) -> DeltaGenerator:
    """What is being analysed, and which way round it was read. Gives the row, for a page to add to."""
    analysis = visitor.analysis
    try:
        table = compute.prepared(analysis)
    except InputError:  # The page says so where it needs the table.
        table = analysis.table
    n, p = table.data.shape
    total, top = len(analysis.table.names), analysis.preparation.top
    kept = f"the top {top:,} of {total:,} variables" if top and top <= p < total else count(p, "variable")
    reading = visitor.reading
    steps_taken = replace(analysis.preparation, top=None, kind=None) != Preparation()
    facts = f"{count(n, 'sample')} × {kept}"
    if table.layers[1:]:
        facts += f" in {len(table.layers)} layers"
    elif reading and not steps_taken:
        facts += f", {'guessed to be' if reading.guessed else 'found'} in {reading.variables}"
    with (row := st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="heading")):
        notice(analysis.title, "heading")
        notice(facts, "caption")
        _kind_control(visitor)
        if reading and not reading.guessed and not analysis.table.layers and not steps_taken:
            st.button(
                "Swap rows and columns",
                type="tertiary",
                icon=":material/swap_horiz:",
                on_click=guarded(loading.swap),
                args=(visitor,),
            )
        pathway_control(visitor)
        if link and not analysis.origin.example:
            notes = len(table.notes) + len(analysis.group_notes)
            st.page_link("pages/data.py", label=count(notes, "note"), icon=":material/notes:")
    line_of_steps(visitor, table)
    if visitor.problem:
        notice(visitor.problem, "error")
    if visitor.said:
        notice(" ".join(visitor.said))
    if visitor.dropped:
        with st.container(horizontal=True, vertical_alignment="center", key="dropped"):
            notice(f"No longer in use: {listing(visitor.dropped, 12, 60)}.")
            st.button(
                "Undo", icon=":material/undo:", key="undo_dropped", on_click=guarded(history.undo), args=(visitor,)
            )
    ask_roles(visitor)
    if reading and reading.guessed:
        _ask_orientation(visitor, analysis.table, reading)
    return row


def _kind_control(visitor: Visitor) -> None:
    if visitor.analysis.origin.example:
        return
    kinds = kinds_of(visitor.analysis.table.source, visitor.analysis.preparation)

    def store(layer: str, kind: str) -> None:
        visitor.change_preparation(**visitor.analysis.preparation.for_one(layer, {"kind": kind}))

    label = ", ".join(VALUE_KINDS[kind].partition(",")[0] for kind in dict.fromkeys(kinds.values()))
    with st.popover(label, type="tertiary", help="What the values are. The transform follows from this."):
        for number, (layer, kind) in enumerate(kinds.items()):
            if layer:
                notice(layer, "caption")
            chosen = bound(f"kind_{number}", kind, partial(store, layer))
            st.selectbox("Kind of values", list(VALUE_KINDS), format_func=VALUE_KINDS.__getitem__, **chosen)


def _ask_orientation(visitor: Visitor, table: Table, reading: Reading) -> None:
    """The two readings side by side. Names stay out of the buttons, whose labels are Markdown."""
    (n, p), other = table.data.shape, "rows" if reading.variables == "columns" else "columns"
    readings = {
        reading.variables: ("Keep this reading", n, table.names),
        other: ("Read it this way", p, table.data.index.tolist()),
    }
    with st.container(horizontal=True, vertical_alignment="center", key="orientation"):
        notice("Which is right? The file does not say.", "warning")
        answers = st.container(horizontal=True, width="content", key="answers")
        for place, (label, samples, names) in readings.items():
            with answers.container(horizontal=True, vertical_alignment="center", border=True, width="content"):
                notice(f"{count(samples, 'sample')} of {listing(names, 2, 14)}", "caption")
                st.button(label, on_click=guarded(partial(loading.reread, visitor, variables=place)))
