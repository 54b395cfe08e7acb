"""How a table shows itself in a console and in a notebook."""

from html import escape

import pandas as pd

from ..support.wording import count, listing

_CORNER = 5  # samples, and variables
_LONGEST_NAME = 24
_MOST_LINES = 8


def as_text(data: pd.DataFrame, facts: dict[str, list[str]]) -> str:
    lines = [_title(data)]
    for heading, items in _shown(facts).items():
        lines += [f"{heading}: {items[0]}"] if len(items) == 1 else [f"{heading}:", *(f"  {one}" for one in items)]
    return "\n".join([*lines, _corner(data).to_string()] if data.size else lines)


def as_html(data: pd.DataFrame, facts: dict[str, list[str]]) -> str:
    rows = "".join(
        f'<dt>{heading}</dt><dd style="margin-left: 1em">{"<br>".join(map(escape, items))}</dd>'
        for heading, items in _shown(facts).items()
    )
    corner = _corner(data).to_html(escape=True, border=0) if data.size else ""
    # The classes keep Jupyter from reading a name with dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore"><strong>{_title(data)}</strong><dl>{rows}</dl>{corner}</div>'


def _title(data: pd.DataFrame) -> str:
    return f"Table of {count(data.shape[0], 'sample')} × {count(data.shape[1], 'variable')}"


def _shown(facts: dict[str, list[str]]) -> dict[str, list[str]]:
    return {
        heading: items[:_MOST_LINES] + [f"… and {len(items) - _MOST_LINES:,} more"] * (len(items) > _MOST_LINES)
        for heading, items in facts.items()
        if any(items)
    }


def _corner(data: pd.DataFrame) -> pd.DataFrame:
    corner = data.iloc[:_CORNER, :_CORNER]
    cells = [[f"{value:.4g}" if isinstance(value, float) else str(value) for value in row] for row in corner.to_numpy()]
    rows, columns = ([listing([name], longest=_LONGEST_NAME) for name in axis] for axis in corner.axes)
    if data.shape[1] > _CORNER:
        cells, columns = [[*row, "…"] for row in cells], [*columns, "…"]
    if len(data) > _CORNER:
        cells, rows = [*cells, ["…"] * len(columns)], [*rows, "…"]
    return pd.DataFrame(cells, rows, columns)
