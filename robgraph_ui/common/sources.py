"""The sidebar's upload boxes and examples, and the notices about the data above a page."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from robgraph_core import InputError
from robgraph_core.analysis.examples import EXAMPLES
from robgraph_core.notes import Kind, Severity, at_least
from robgraph_core.reading.unpack import File
from robgraph_core.support.wording import count, listing
from robgraph_core.tables.table import Reading, Table

from . import compute, loading
from .state import Visitor, bound
from .text import notice


def data_sources(visitor: Visitor) -> None:
    """Draw the boxes, then take in whatever is new in them."""
    with visitor.intake:
        _take("data", visitor, loading.open_data)
        _take("groups", visitor, loading.open_groups)
        if visitor.wanted_example:
            loading.open_example(visitor, visitor.wanted_example)
            visitor.wanted_example = None
    with st.sidebar:
        st.file_uploader(
            "Your data",
            key=_box(visitor, "data"),
            help="A table of measurements, either way round: CSV, text, Excel, Parquet, R, AnnData, 10x, SPSS or "
            "Stata, packed or not, up "
            "to 200 MB. A saved analysis opens here too.",
        )
        st.file_uploader(
            "Groups (optional)",
            key=_box(visitor, "groups"),
            help="Each variable's pathway or sector, to colour by: a table or a GMT file.",
        )
        if name := visitor.analysis.origin.groups_file:
            notice(f"Groups: {name}", "caption")
        st.selectbox(
            "Example",
            list(EXAMPLES),
            format_func=lambda name: EXAMPLES[name].label + " (download)" * EXAMPLES[name].downloaded,
            placeholder="Or choose an example",
            label_visibility="collapsed",
            index=None,
            **bound("example", visitor.analysis.origin.example, partial(setattr, visitor, "wanted_example")),
        )


def _box(visitor: Visitor, kind: str) -> str:
    return f"upload_{kind}_{visitor.uploads[kind]}"


def _take(kind: str, visitor: Visitor, open_file: Callable[[Visitor, File], None]) -> None:
    """A box is emptied once read, so it is always ready for the next file and holds no second copy."""
    upload = st.session_state.get(_box(visitor, kind))
    if upload is None:
        return
    open_file(visitor, File(upload.name, upload.getvalue()))
    visitor.uploads[kind] += 1
    context = get_script_run_ctx()
    if context and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        remove(context.session_id, upload.file_id)


def data_heading(visitor: Visitor, in_full: bool = False) -> None:
    """What is being analysed, which way round it was read, and anything that needs attention."""
    analysis = visitor.analysis
    try:
        table, advice = compute.prepared(analysis), compute.advice(analysis)
    except InputError:  # The page says so where it needs the table.
        table, advice = analysis.table, []
    n, p = table.data.shape
    total = len(analysis.table.names)
    kept = (
        f"the top {p:,} of {total:,} variables" if p == analysis.preparation.top and p < total else count(p, "variable")
    )
    reading = analysis.table.reading if visitor.data_file else None
    facts = f"{count(n, 'sample')} × {kept}"
    if reading:
        facts += f", {'guessed to be' if reading.guessed else 'found'} in {reading.variables}"
    with st.container(horizontal=True, vertical_alignment="center", key="heading"):
        notice(analysis.title, "heading")
        notice(facts, "caption")
        if reading and not reading.guessed:
            st.button(
                "Swap rows and columns",
                type="tertiary",
                icon=":material/swap_horiz:",
                on_click=loading.swap,
                args=(visitor,),
            )
        if not in_full and not analysis.origin.example:
            notes = len(table.notes) + len(analysis.matching.notes)
            st.page_link("pages/data.py", label=count(notes, "note") + " on the data", icon=":material/notes:")
    if visitor.problem:
        notice(visitor.problem, "error")
    if reading and reading.guessed:
        _ask_orientation(visitor, analysis.table, reading)
    doubts = [note for note in at_least(Severity.WARNING, analysis.table.notes) if note.kind is not Kind.ORIENTATION]
    for note in doubts[:1] + at_least(Severity.WARNING, analysis.matching.notes):
        notice(note, "warning")
    for index, note in enumerate(advice if in_full else advice[:1]):
        with st.container(horizontal=True, vertical_alignment="center", key=f"advice_{index}"):
            notice(note, "warning")
            if note.mend:
                apply = partial(visitor.change_preparation, **note.mend.preparation)
                st.button(note.mend.label, type="secondary" if index else "primary", on_click=apply)


def _ask_orientation(visitor: Visitor, table: Table, reading: Reading) -> None:
    """The two readings side by side. Names stay out of the buttons, whose labels are Markdown."""
    (n, p), other = table.data.shape, "rows" if reading.variables == "columns" else "columns"
    readings = {
        reading.variables: ("Keep this reading", n, table.names),
        other: ("Read it this way", p, table.data.index.tolist()),
    }
    with st.container(horizontal=True, vertical_alignment="center", key="orientation"):
        notice("Which is right? The file does not say.", "warning")
        for place, (label, samples, names) in readings.items():
            with st.container(horizontal=True, vertical_alignment="center", border=True, width="content"):
                notice(f"{count(samples, 'sample')} of {listing(names, 2, 14)}", "caption")
                st.button(label, on_click=partial(loading.reread, visitor, variables=place))
