"""The dialog in which a figure is finished and downloaded."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from robgraph_core.exports.outputs import file_name
from robgraph_core.plotting.style import KINDS, LABELS, LONGEST_TITLE, SIDES, TEXT_SIZES, FigureStyle
from robgraph_core.results.outputs import named
from robgraph_core.results.request import Request
from robgraph_core.results.saving import WithOutputs

from ..session.state import Visitor, bound, held
from .buttons import download_button
from .errors import plain_errors

_PREVIEW = (
    "display: block; margin: auto; width: 100%; height: min(62vh, 90vw); object-fit: contain; "
    "filter: drop-shadow(0 0 2px rgba(128, 140, 155, 0.9))"
)
# Streamlit disables a download button while its file is made. That would drop the focus, and with it Escape, out of
# the dialog, so the dialog takes the focus first.
_KEEP_FOCUS = """<script>
window.robgraphKeepFocus ??= ({ target }) => target.closest(".stDownloadButton")?.closest("[role=dialog]")?.focus();
document.addEventListener("click", window.robgraphKeepFocus, true);
</script>"""


@dataclass
class FigureState:
    style: FigureStyle = field(default_factory=partial(FigureStyle, height=None))
    """For all of a visitor's figures, but for the title."""
    kind: str = "svg"
    titles: dict[tuple[str, str], str] = field(default_factory=dict)
    """What was typed, by the figure's name and the title that it was offered."""

    def change(self, name: str, value: Any) -> None:
        self.style = replace(self.style, **{name: value})


def output_dialog(
    visitor: Visitor, result: WithOutputs, name: str, request: Request, about: Sequence[str], title: str
) -> None:
    """For the result's figure of that name. ``about`` are words for its file's name."""
    output = named(result.OUTPUTS, name)
    make = partial(result.download, output, request)
    figure_dialog(visitor, make, file_name(*about, ending=name), title, labels=output.of_the_view or name == "core")


@st.dialog("Download the figure", width="large")
def figure_dialog(
    visitor: Visitor, make: Callable[[str, FigureStyle], bytes], name: str, title: str, labels: bool = True
) -> None:
    """Call it when a button is pressed. ``name`` is the file's, without an extension; ``title`` is the one offered.

    ``make`` takes a kind and a style. It also runs outside the script, so it must not use Streamlit.
    """
    state, title = visitor.page(FigureState), title[:LONGEST_TITLE]

    def part(name: str) -> dict[str, Any]:
        return bound(f"figure_{name}", getattr(state.style, name), partial(state.change, name))

    def typed() -> str:
        return state.titles.get((name, title), title)

    controls, preview = st.columns([1, 2.6], gap="medium")
    with controls:
        store = partial(state.titles.__setitem__, (name, title))
        st.text_input("Title", max_chars=LONGEST_TITLE, **bound("figure_title", typed(), store))
        left, right = st.columns(2)
        left.number_input("Width (mm)", *SIDES, step=5.0, format="%g", **part("width"))
        right.number_input(
            "Height (mm)", *SIDES, value=None, step=5.0, format="%g", placeholder="To fit", **part("height")
        )
        st.number_input("Text size (points)", *TEXT_SIZES, step=0.5, format="%g", **part("text_size"))
        if labels:
            st.selectbox("Labels", list(LABELS), format_func=LABELS.__getitem__, **part("labels"))
        st.segmented_control(
            "Format", KINDS, format_func=str.upper, required=True, width="stretch", **held(state, "kind", "figure_")
        )
    with preview, plain_errors():
        picture = base64.b64encode(make("svg", replace(state.style, title=typed()))).decode()
        image = f'<img alt="Preview of the figure" style="{_PREVIEW}" src="data:image/svg+xml;base64,{picture}">'
        st.html(image + _KEEP_FOCUS, unsafe_allow_javascript=True)
        kind = state.kind
        with controls:
            # The style is read on the click, which may come straight after typing, before the preview follows.
            download_button(
                "Download",
                lambda: make(kind, replace(state.style, title=typed())),
                f"{name}.{kind}",
                type="primary",
                icon=":material/download:",
                width="stretch",
                key="figure_download",
            )
