"""One cohort's weights against another's."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .page import one_line
from .picture import EdgeStyle
from .style import FigureStyle, saved, styled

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


def plot_weights(edges: pd.DataFrame, styles: Sequence[EdgeStyle], titles: Sequence[str], axes: Axes | None) -> Axes:
    """``edges`` has the columns first, second and style."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=(5.5, 5.5), layout="constrained").subplots()
    _draw(axes, edges, styles, titles, 9)
    return axes


def weights_figure(
    edges: pd.DataFrame, styles: Sequence[EdgeStyle], titles: Sequence[str], kind: str, style: FigureStyle | None = None
) -> bytes:
    style = style or FigureStyle(width=110, height=110)
    with styled():
        figure = Figure(figsize=(style.width / 25.4, (style.height or style.width) / 25.4), layout="constrained")
        _draw(figure.subplots(), edges, styles, titles, style.text_size)
        if style.title:
            figure.suptitle(one_line(style.title), size=style.title_size, weight="bold", wrap=True)
        return saved(figure, kind)
