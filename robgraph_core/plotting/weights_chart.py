"""One cohort's weights against another's."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes

from .drawings import Chart
from .page import one_line
from .picture import EdgeStyle

_LONGEST_TITLE = 70


def _draw(axes: Axes, edges: pd.DataFrame, styles: Sequence[EdgeStyle], titles: Sequence[str], size: float) -> None:
    reach = 1.05 * max(edges[["first", "second"]].abs().to_numpy().max(initial=0), 0.1)
    for line in ({"slope": 0}, {"xy2": (0, 1)}, {"slope": 1, "linestyle": ":"}):
        axes.axline((0, 0), color="#8A94A1", linewidth=0.6, zorder=0, **line)
    for code, own in edges.groupby("style"):
        label = f"{styles[code].label} ({len(own):,})"
        axes.scatter(own["first"], own["second"], size, styles[code].colour, alpha=0.7, linewidths=0, label=label)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    for axis, title in zip((axes.xaxis, axes.yaxis), titles, strict=True):
        axis.set_label_text(one_line(title)[:_LONGEST_TITLE], size=size, parse_math=False)
    axes.tick_params(labelsize=size)
    if len(edges):
        axes.legend(fontsize=size, frameon=False, loc="upper left", handletextpad=0.2)


def weights_chart(edges: pd.DataFrame, styles: Sequence[EdgeStyle], titles: Sequence[str]) -> Chart:
    """``edges`` has the columns first, second and style."""
    return Chart(lambda axes, style: _draw(axes, edges, styles, titles, style.text_size), aspect=1.0)
