"""The upload boxes and the examples."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from robgraph_core.analysis.examples import EXAMPLES
from robgraph_core.reading.unpack import File

from . import loading
from .state import Visitor, bound
from .text import notice


def data_sources(visitor: Visitor) -> None:
    """Draw the boxes, then take in whatever is new in them."""
    with visitor.intake:
        _take("data", visitor, loading.open_data)
        _take("groups", visitor, loading.open_groups)
        _take("samples", visitor, loading.open_samples)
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


def sample_sheet_box(visitor: Visitor) -> None:
    """Shown only where a sheet is of use. `data_sources` takes in what is dropped on it."""
    name = visitor.analysis.origin.samples_file
    st.file_uploader(
        "Sample sheet",
        key=_box(visitor, "samples"),
        help="A table with a row for each sample: its name, and its batch, subject, condition or age. Any order.",
    )
    if name:
        notice(f"Sample sheet: {name}", "caption")
