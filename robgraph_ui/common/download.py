"""The download button."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from robgraph_core.exports.spreadsheet import for_excel

from .. import streamlit_internals
from .state import held

_TO_FETCH = 30.0  # seconds for a browser to ask for a file once it is made


def download_button(label: str, make: Callable[[], bytes], name: str, **options: Any) -> None:
    """The file is made when it is asked for, and a table is fit to open in Excel."""
    streamlit_internals.hold_downloads(_TO_FETCH)
    st.download_button(label, lambda: for_excel(name, make()), name, on_click="ignore", **options)


def extent_control(state: object) -> None:
    """Sets the state's ``everything``."""
    st.segmented_control(
        "What to download",
        [False, True],
        format_func={False: "As shown", True: "Everything"}.__getitem__,
        required=True,
        label_visibility="collapsed",
        **held(state, "everything", type(state).__name__),
    )
