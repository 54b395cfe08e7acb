"""Buttons that change the data, and buttons that download."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any
from zlib import crc32

import streamlit as st

from robgraph_core.exports.outputs import file_name
from robgraph_core.exports.spreadsheet import for_excel
from robgraph_core.results.request import Request
from robgraph_core.results.saving import WithOutputs

from .. import streamlit_internals
from ..session.state import guarded, held

_SETTLING = "0.8s"


def one_off_button(kind: str, about: str, label: str, on_click: Callable[[], None], **options: Any) -> bool:
    """A second click never lands on the next one: its key is its own, and it ignores the pointer when it has just
    appeared. The browser may reuse the element, so the animation has a name of its own too."""
    key = f"{kind}_{crc32((about + label).encode())}"
    still = f"@keyframes {key} {{ from, to {{ pointer-events: none; }} }}"
    rules = f".st-key-{key} button {{ animation: {key} {_SETTLING}; }} {still}"
    # Streamlit puts a style that stands alone in the row of places that dialogs use. Sent late, by a fragment, it
    # would take the place of an open dialog. With a tag beside it, it stays here, where it hides its own container.
    unseen = f".stElementContainer:has(.{key}) {{ display: none; }}"
    st.html(f'<style>{rules} {unseen}</style><span class="{key}"></span>')
    return st.button(label, key=key, on_click=guarded(on_click), **options)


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


def output_buttons(result: WithOutputs, request: Callable[[], Request], about: Sequence[str], extent: str) -> None:
    """One for each download. The request is read on the click, and ``extent`` says if it has all or what is shown."""
    for output in (one for one in result.OUTPUTS if one.group):
        download_button(
            output.title,
            partial(lambda one: result.download(one, request()), output),
            file_name(*about, extent * output.of_the_view, ending=output.file),
            help=output.help,
            icon=":material/download:",
        )
