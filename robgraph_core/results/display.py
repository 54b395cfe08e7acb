"""How results show themselves in a console and in a notebook."""

import base64
from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd

from ..notes import Note
from ..plotting.picture import Picture

_ROWS = 5
_WARNING = "padding: 0.4em 0.8em; border-left: 4px solid #e69f00; background: rgba(230, 159, 0, 0.13)"


def _with_fix(warning: Note) -> str:
    if not warning.fix:
        return warning
    return f"{warning} Try {', '.join(f'{name}={value!r}' for name, value in warning.fix.preparation.items())}."


def as_text(lines: list[str], warnings: Iterable[Note], edges: pd.DataFrame) -> str:
    lines = lines + [f"Warning: {_with_fix(warning)}" for warning in warnings]
    if len(edges):
        lines.append(edges.head(_ROWS).to_string(index=False, float_format="{:.3g}".format))
    return "\n".join(lines)


def as_html(lines: list[str], warnings: Iterable[Note], panels: Sequence[Picture], edges: pd.DataFrame | None) -> str:
    from ..plotting.figure import network_figure  # Matplotlib takes a second to load.

    parts = [f"<p><strong>{escape(lines[0])}</strong><br>{'<br>'.join(map(escape, lines[1:]))}</p>"]
    parts += [f'<p style="{_WARNING}"><b>Warning.</b> {escape(_with_fix(warning))}</p>' for warning in warnings]
    if panels:
        figure = base64.b64encode(network_figure(panels, "svg")).decode()
        parts.append(f'<img alt="The network" style="width: min(100%, 60em)" src="data:image/svg+xml;base64,{figure}">')
    if edges is not None and len(edges):
        parts.append(edges.head(_ROWS).to_html(index=False, border=0, float_format="{:.3g}".format))
    # The classes keep Jupyter from reading a name with dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
