"""How results show themselves in a console and in a notebook."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from ..notes import Note
from ..plotting.picture import Picture
from ..registry import GRAPHS
from ..support.wording import count, listing

if TYPE_CHECKING:
    from .contrast import Contrast
    from .replication import Replication
    from .result import Result

_ROWS = 5
_WARNING = "padding: 0.4em 0.8em; border-left: 4px solid #e69f00; background: rgba(230, 159, 0, 0.13)"


def result_as_text(result: "Result") -> str:
    return _text(_result_lines(result), result.warnings, result.edges)


def result_as_html(result: "Result") -> str:
    return _html(_result_lines(result), result.warnings, [result.readable().picture(result.analysis.view)], None)


def contrast_as_text(contrast: "Contrast") -> str:
    return _text(_contrast_lines(contrast), contrast.warnings, contrast.edges)


def contrast_as_html(contrast: "Contrast", panels: Sequence[Picture]) -> str:
    return _html(_contrast_lines(contrast), contrast.warnings, panels, contrast.edges)


def replication_as_text(found: "Replication") -> str:
    return _text([f"Replication of {found.first_title}", *found.summary], found.warnings, found.modules)


def replication_as_html(found: "Replication") -> str:
    lines, picture = [f"Replication of {found.first_title}", *found.summary], found.picture(found.first.analysis.view)
    return _html(lines, found.warnings, [picture], found.modules)


def _result_lines(result: "Result") -> list[str]:
    modules = [module.name for module in result.variables.modules]
    return [
        f"{GRAPHS[result.analysis.settings.graph].label} of {result.analysis.title}",
        *result.steps,
        result.summary,
        *filter(None, [result.caveat]),
        f"{count(len(modules), 'module')}: {listing((f'“{name}”' for name in modules), 6)}"
        if modules
        else "No module.",
    ]


def _contrast_lines(contrast: "Contrast") -> list[str]:
    sides = (f"{level} ({count(size, 'sample')})" for level, size in zip(contrast.levels, contrast.sizes, strict=True))
    return [f"Comparison of {listing(sides, 12)}", f"{contrast.verdict} Edges that differ: {len(contrast.edges):,}."]


def _with_fix(warning: Note) -> str:
    if not warning.fix:
        return warning
    return f"{warning} Try {', '.join(f'{name}={value!r}' for name, value in warning.fix.preparation.items())}."


def _text(lines: list[str], warnings: Iterable[Note], edges: pd.DataFrame) -> str:
    lines = lines + [f"Warning: {_with_fix(warning)}" for warning in warnings]
    if len(edges):
        lines.append(edges.head(_ROWS).to_string(index=False, float_format="{:.3g}".format))
    return "\n".join(lines)


def _html(lines: list[str], warnings: Iterable[Note], panels: Sequence[Picture], edges: pd.DataFrame | None) -> str:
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
