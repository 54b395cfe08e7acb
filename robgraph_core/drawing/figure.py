"""The network as an SVG or PNG figure with a legend, for a paper or a slide."""

import io
import threading
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.textpath import TextToPath

from ..networks.network import Network
from ..support.types import Floats
from . import palette
from .scene import edge_strengths, legend, node_sizes, unproven_label

_MARKERS = dict(zip(palette.SHAPES, "osD^vh*", strict=True))
_WIDTH, _HEIGHT = 520.0, 380.0  # of the network, in points
_DASHES = (0, (3, 2))
_MARGIN = 30.0
_MOST_IN_LEGEND = 56
# Text stays editable text in the SVG, and a $ in a name starts no formula.
_STYLE: Any = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "svg.hashsalt": "robgraph",
    "font.family": "sans-serif",
}
_lock = threading.Lock()  # Matplotlib's settings belong to the whole process.
# A name in a script that the font lacks is drawn as boxes in the PNG, which is warning enough.
warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from", UserWarning, __name__)


def network_figure(network: Network, positions: Floats, kind: str) -> bytes:
    """``kind`` is "svg" or "png" (300 dpi)."""
    spans = np.ptp(positions, axis=0) + 1
    scale = min(_WIDTH / spans[0], _HEIGHT / spans[1], 45.0)
    points = (positions - positions.min(axis=0) + 0.5) * scale + _MARGIN
    width, height = spans * scale + 2 * _MARGIN
    unit = min(max(scale, 3.0), 9 + 0.4 * scale)
    radii = node_sizes(network) * unit
    buffer = io.BytesIO()
    with _lock, matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(width / 72, height / 72))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        axes.set_axis_off()
        _draw_edges(axes, network, points, unit)
        handles = _draw_nodes(axes, network, points, radii)
        _draw_labels(axes, network, points, radii, halo=kind == "png")
        for label, colour in (("Positive", palette.POSITIVE), ("Negative", palette.NEGATIVE)):
            handles.append(Line2D([], [], color=colour, linewidth=2, label=f"{label} partial correlation"))
        if network.graph.unproven.any():
            handles.append(
                Line2D([], [], color=palette.POSITIVE, linestyle=_DASHES, label=unproven_label(network.graph))
            )
        # A label that starts with an underscore would be left out of the legend.
        labels = [
            f"\u200b{label}" if (label := str(handle.get_label())).startswith("_") else label for handle in handles
        ]
        columns = 1 + len(handles) // 30
        axes.legend(
            handles, labels, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8, ncols=columns
        )
        metadata = {"Date": None, "Creator": "RobGraph"} if kind == "svg" else {"Software": "RobGraph"}
        figure.savefig(buffer, format=kind, dpi=300, bbox_inches="tight", facecolor="white", metadata=metadata)
    return buffer.getvalue()


def _draw_edges(axes: Axes, network: Network, points: Floats, unit: float) -> None:
    graph = network.graph
    if graph.n_edges:
        strengths = edge_strengths(graph.weights)
        colours = to_rgba_array([palette.POSITIVE, palette.NEGATIVE])[(graph.weights < 0).astype(int)]
        colours[:, 3] = (0.52 + 0.42 * strengths) * np.clip((300 / graph.n_edges) ** 0.35, 0.38, 1)
        segments = list(np.stack([points[graph.first], points[graph.second]], axis=1))
        styles: Any = [_DASHES if unproven else "solid" for unproven in graph.unproven]
        widths = unit / 7 * (0.3 + strengths * ~graph.unproven)
        axes.add_collection(LineCollection(segments, colors=colours, linewidths=widths, linestyles=styles, gid="edges"))


def _draw_nodes(axes: Axes, network: Network, points: Floats, radii: Floats) -> list[Line2D]:
    codes, handles = network.group_codes(), []
    opacity = np.where(network.graph.degrees()[:, None] > 0, 1.0, [1, 1, 1, 0.55])
    for code, entry in enumerate(legend(network)):
        mine, marker = codes == code, _MARKERS[entry.shape]
        rim = radii[mine] / 7
        axes.scatter(
            points[mine, 0],
            points[mine, 1],
            s=(2 * radii[mine]) ** 2,
            c=to_rgba_array(entry.colour) * opacity[mine],
            marker=marker,
            edgecolors="white",
            linewidths=rim,
            zorder=2,
        )
        handles.append(Line2D([], [], marker=marker, color=entry.colour, linestyle="", label=_short(entry.label, 45)))
    if len(handles) > _MOST_IN_LEGEND:
        more = Line2D([], [], linestyle="", label=f"and {len(handles) - _MOST_IN_LEGEND:,} smaller groups")
        return [*handles[:_MOST_IN_LEGEND], more]
    return handles


def _draw_labels(axes: Axes, network: Network, points: Floats, radii: Floats, halo: bool) -> None:
    """The best connected nodes first, each on a side that is free."""
    size = 7.0 if len(points) <= 130 else 5.0
    font, ruler = FontProperties(size=size), TextToPath()
    taken = np.column_stack([points - 0.7 * radii[:, None], points + 0.7 * radii[:, None]])
    placed = 0
    for j in np.argsort(-network.graph.degrees(), kind="stable")[:600]:
        text = _short(network.names[j], 24)
        width = ruler.get_text_width_height_descent(text, font, ismath=False)[0]
        (x, y), gap = points[j], radii[j] + 1.5
        sides = [
            (x + gap, y - size / 2),
            (x - gap - width, y - size / 2),
            (x - width / 2, y + gap),
            (x - width / 2, y - gap - size),
        ]
        graph = network.graph
        away = points[np.r_[graph.second[graph.first == j], graph.first[graph.second == j]]] - points[j]
        away /= np.maximum(np.hypot(*away.T), 1e-9)[:, None]
        crossings = (away @ np.array([[1, -1, 0, 0], [0, 0, 1, -1]]) > 0.75).sum(axis=0)
        for left, top in np.array(sides)[np.argsort(crossings, kind="stable")]:
            box = np.array([left, top, left + width, top + size])
            if not ((taken[:, :2] < box[2:]) & (taken[:, 2:] > box[:2])).all(axis=1).any():
                taken, placed = np.vstack([taken, box]), placed + 1
                effects = [withStroke(linewidth=1.5, foreground="white")] if halo else []
                axes.text(
                    left, top + size / 2, text, size=size, va="center_baseline", color="#1F2733", path_effects=effects
                )
                break
        if len(points) > 130 and placed >= 70:
            return


def _short(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
