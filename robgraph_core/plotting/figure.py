"""Networks as an SVG, PNG or PDF figure of an exact size, with one legend, for a paper or a slide."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array

from ..errors import InputError
from ..support.limits import require_figure
from ..support.types import Floats
from . import marks, palette
from .colouring import LegendEntry
from .lettering import Lettering, beside
from .page import LEADING, Key, Legend, Page, legends, text_width, wrapped
from .picture import Picture
from .style import SIDES, TEXT_SIZES, FigureStyle, saved, styled

_MARKERS = dict(zip(palette.SHAPES, "osD^vh*", strict=True))
_MARKER_SIZES = {"s": 0.88, "D": 0.85, "*": 1.3}  # so that all look equally large
_DASHES = (0, (3, 2))
_LARGEST_SCALE, _SMALLEST_PICTURE = 60.0, 24.0  # in points
_NEARLY = 0.97  # of its largest scale is enough for a picture whose page is trimmed
_ALL_LABELLED, _MOST_TRIED = 130, 600
_AREA_A_LABEL = 75  # in a crowd, in squared text sizes
_WIDEST_LABEL = 16  # in text sizes
_NARROWEST_TITLED = 24  # likewise. Modules' titles would hide a narrower picture.


@dataclass(frozen=True, eq=False)
class _Grid:
    legend: Legend
    columns: int
    cell: Floats
    """A panel's width and height."""
    heading: float
    """How much of that height its title and caption take."""
    scale: float
    """Points for each layout unit."""

    @property
    def unit(self) -> float:
        """What the sizes of nodes are multiplied by."""
        return min(max(self.scale, 2.5), 9 + 0.4 * self.scale)

    @property
    def line(self) -> float:
        return max(self.unit / 7, 0.7)


def network_figure(panels: Sequence[Picture], kind: str, style: FigureStyle | None = None) -> bytes:
    """``kind`` is "svg", "pdf" or "png" (300 dpi). Panels share the scale of positions and of edge widths."""
    require_figure(sum(len(panel.edges) for panel in panels))
    style = style or FigureStyle()
    with styled():
        page = Page(style if style.height else _trimmed(style, panels))
        _draw(page, panels, _arranged(page, panels))
        return saved(page.figure, kind)


def plot_network(panels: Sequence[Picture], axes: Axes, title: str = "") -> Axes:
    """The same figure in someone's Matplotlib axes."""
    width, height = np.clip(25.4 * np.array(axes.bbox.size) / axes.figure.dpi, *SIDES).tolist()
    style = FigureStyle(title, width, height, float(np.clip(width / 30, TEXT_SIZES[0], 9)))
    with styled():
        page = Page(style, axes)
        _draw(page, panels, _arranged(page, panels))
    return axes


def _trimmed(style: FigureStyle, panels: Sequence[Picture]) -> FigureStyle:
    """With the least height, in whole millimetres, that costs the pictures no size and the legend no key."""
    roomy = _arranged(Page(style), panels)

    def suffices(height: int) -> bool:
        try:
            grid = _arranged(Page(replace(style, height=height)), panels)
        except InputError:
            return False
        return grid.scale >= _NEARLY * roomy.scale and grid.legend.labels == roomy.legend.labels

    heights = range(int(SIDES[0]), int(style.most_height) + 1)
    return replace(style, height=heights[bisect_left(heights, True, hi=len(heights) - 1, key=suffices)])


def _extent(panels: Sequence[Picture]) -> tuple[Floats, Floats]:
    """The middle and the spans of all positions."""
    positions = np.vstack([panel.positions for panel in panels])
    if not len(positions):
        return np.zeros(2), np.ones(2)
    return (positions.min(axis=0) + positions.max(axis=0)) / 2, np.ptp(positions, axis=0) + 1.2


def _promised_labels(panels: Sequence[Picture], style: FigureStyle) -> int:
    return sum(len(panel.names) for panel in panels if _wants_all(panel, style))


def _arranged(page: Page, panels: Sequence[Picture]) -> _Grid:
    """The places of the legend and the panels that leave the pictures largest."""
    if not panels:
        raise InputError("A figure needs at least one panel.")
    spans, promised = _extent(panels)[1], _promised_labels(panels, page.style)

    def with_lines_of(line: float) -> _Grid:
        others = [*_other_keys(panels, page.size, line), *[Key(_unlabelled(promised))] * bool(promised)]
        grids = [
            grid
            for legend in legends(page, _group_keys(panels, page.size), others)
            for grid in _grids(page, legend, panels, spans)
        ]
        if not grids:
            raise page.style.too_small()
        return max(grids, key=lambda grid: grid.scale)

    return with_lines_of(with_lines_of(1.0).line)  # The legend's lines are as wide as the picture's.


def _draw(page: Page, panels: Sequence[Picture], grid: _Grid) -> None:
    middle, full, missing = _extent(panels)[0], marks.full_weight(panels), 0
    for index, panel in enumerate(panels):
        corner = grid.legend.rest[:2] + grid.cell * (index % grid.columns, index // grid.columns)
        frame = np.r_[corner, corner + grid.cell] + _inset(page, panels) * np.array([1, 1, -1, -1])
        if len(panels) > 1:
            outline = frame + 0.6 * _inset(page, panels) * np.array([-1, -1, 1, 1])
            page.axes.plot(outline[[0, 2, 2, 0, 0]], outline[[1, 1, 3, 3, 1]], color="#DDE2E8", linewidth=0.5)
        title, caption = _heading(panel, frame[2] - frame[0], page.size)
        below = page.write_lines(title, frame[0], frame[1], page.size, bold=True)
        page.write_lines(caption, frame[0], below, page.size)
        frame[1] += grid.heading
        if len(panel.names):
            missing += _draw_panel(page, panel, grid, frame, (frame[:2] + frame[2:]) / 2 - middle * grid.scale, full)
    promised = _promised_labels(panels, page.style)
    grid.legend.draw(page, (_unlabelled(missing) if missing else "") if promised else None)


def _wants_all(picture: Picture, style: FigureStyle) -> bool:
    return style.labels == "all" or (style.labels == "auto" and picture.every_label)


def _unlabelled(count: int) -> str:
    return f"No room for {count:,} of the names"


def _inset(page: Page, panels: Sequence[Picture]) -> float:
    return 0.7 * page.size * (len(panels) > 1)


def _heading(panel: Picture, width: float, size: float) -> tuple[list[str], list[str]]:
    return wrapped(panel.title, width, size, True, most=3), wrapped(panel.caption, width, size, most=3)


def _grids(page: Page, legend: Legend, panels: Sequence[Picture], spans: Floats) -> Iterator[_Grid]:
    for columns in range(1, len(panels) + 1):
        cell = (legend.rest[2:] - legend.rest[:2]) / (columns, -(-len(panels) // columns))
        width, height = cell - 2 * _inset(page, panels)
        heading = LEADING * page.size * max(sum(map(len, _heading(one, width, page.size))) for one in panels)
        # The outermost nodes' labels need a line above and below.
        room = np.array([width, height - heading]) - 2 * page.size * (page.style.labels != "none")
        if room.min() >= _SMALLEST_PICTURE:
            yield _Grid(legend, columns, cell, heading, min(*room / spans, _LARGEST_SCALE))


def _group_keys(panels: Sequence[Picture], size: float) -> list[Key]:
    """Of the groups that are in the picture. Where nothing has a group, the grey needs no key."""
    entries: dict[LegendEntry, int] = {}
    for colouring in (panel.colouring for panel in panels if panel.colouring.groups):
        known = colouring.legend
        entries |= {known[code]: code for code in np.unique(colouring.codes)}
    return [
        Key(one.label, {"marker": (marker := _MARKERS[one.shape]), "color": one.colour} | _marker_size(marker, size))
        for one in sorted(entries, key=entries.__getitem__)
    ]


def _marker_size(marker: str, size: float) -> dict[str, Any]:
    return {"markersize": 0.85 * size * _MARKER_SIZES.get(marker, 1), "markeredgewidth": 0}


def _other_keys(panels: Sequence[Picture], size: float, line: float) -> list[Key]:
    def stroke(label: str, colour: str, width: float, dashed: bool = False, joined: bool = False) -> Key:
        drawn = {"color": colour, "linewidth": min(width, size), "linestyle": _DASHES if dashed else "solid"}
        return Key(label, drawn | {"solid_capstyle": "butt"}, joined)

    rows = [
        stroke(
            style.label, style.colour, 1.5 if style.strength is None else line * (0.3 + style.strength), style.dashed
        )
        for style in marks.styles_in_use(panels)
    ]
    if full := marks.full_weight(panels):
        rows.append(Key(marks.width_title(panels)))
        rows += [
            stroke(label, palette.INK, line * (0.3 + strength), joined=True)
            for label, strength in marks.width_samples(full)
        ]
    if (focused := max(panels, key=lambda one: len(marks.focal_nodes(one)) + bool(one.focal))).focal:
        ring = {"marker": "o", "color": palette.INK, "fillstyle": "none", "markersize": size, "markeredgewidth": 0.8}
        rows.append(Key(marks.focal_label(focused), ring if len(marks.ringed_nodes(focused)) else None))
    return rows + [Key(words) for words in dict.fromkeys(words for panel in panels for words in panel.left_out)]


def _draw_panel(page: Page, picture: Picture, grid: _Grid, frame: Floats, origin: Floats, full: float | None) -> int:
    """Gives the number of nodes that were promised a label and got none."""
    labels = page.style.labels
    points, radii = origin + picture.positions * grid.scale, marks.node_sizes(picture) * grid.unit
    titled = labels == "modules" or (labels == "auto" and np.ptp(points[:, 0]) > _NARROWEST_TITLED * page.size)
    segments = np.stack([points[picture.first], points[picture.second]], axis=1)
    if len(segments):
        _draw_edges(page, picture, segments, grid.line, full)
    _draw_nodes(page, picture, points, radii)
    ringed = marks.ringed_nodes(picture)
    radii[ringed] = 1.3 * radii[ringed] + 1.2
    if len(ringed):
        ring: Any = {"facecolors": "none", "edgecolors": palette.INK, "linewidths": 0.8, "zorder": 3, "gid": "focus"}
        page.axes.scatter(points[ringed, 0], points[ringed, 1], s=(2 * radii[ringed]) ** 2, **ring)
    pen = _Pen(page, Lettering(points, radii, segments, frame), frame)
    named = labels in ("auto", "all")
    done = [j for j in ringed if named and pen.name(picture.labels[j], points[j], radii[j], bold=True, insist=True)]
    for title in marks.module_titles(picture, always=labels == "modules") if titled else ():
        pen.title(title.text, origin[0] + title.x * grid.scale, origin[1] + np.r_[title.top, title.bottom] * grid.scale)
    if not named:
        return 0
    ranks = picture.degrees
    ranks[marks.focal_nodes(picture)] += len(points)
    wanted = np.argsort(-ranks, kind="stable")
    wanted = wanted if picture.bright is None else wanted[picture.bright[wanted]]
    every, area = _wants_all(picture, page.style), np.prod(np.ptp(points, axis=0) + 2 * page.size)
    most = len(wanted) if every or len(wanted) <= _ALL_LABELLED else area / (_AREA_A_LABEL * page.size**2)
    for j in wanted[: None if every else _MOST_TRIED]:
        if len(done) < most and j not in done and pen.name(picture.labels[j], points[j], radii[j], insist=every):
            done.append(j)
    return max(len(wanted) - len(done), 0) if every else 0


def _draw_edges(page: Page, picture: Picture, segments: Floats, line: float, full: float | None) -> None:
    strengths = marks.edge_strengths(picture, full)
    colours = to_rgba_array([style.colour for style in picture.edge_styles])[picture.styles]
    colours[:, 3] = marks.edge_opacities(picture, strengths)
    dashes: Any = [_DASHES if picture.edge_styles[code].dashed else "solid" for code in picture.styles]
    lines = LineCollection(list(segments), colors=colours, linewidths=line * (0.3 + strengths), linestyles=dashes)
    page.axes.add_collection(lines, autolim=False).set(gid="edges", zorder=1)


def _draw_nodes(page: Page, picture: Picture, points: Floats, radii: Floats) -> None:
    """Unless something is singled out, all are opaque: a faded colour could pass for another group's."""
    opacities = np.ones(len(points)) if picture.bright is None else np.where(picture.bright, 1, marks.FADED_NODE)
    for code, entry in enumerate(picture.colouring.legend):
        if (mine := picture.colouring.codes == code).any():
            marker = _MARKERS[entry.shape]
            page.axes.scatter(
                points[mine, 0],
                points[mine, 1],
                s=(2 * radii[mine] * _MARKER_SIZES.get(marker, 1)) ** 2,
                color=[(entry.colour, opacity) for opacity in opacities[mine]],
                marker=marker,
                edgecolors="white",
                linewidths=radii[mine] / 7,
                zorder=2,
                gid=f"nodes_{len(page.axes.collections)}",
            )


@dataclass(frozen=True, eq=False)
class _Pen:
    """Writes one panel's labels. An edge that cannot be avoided passes behind its label."""

    page: Page
    lettering: Lettering
    frame: Floats

    def title(self, title: str, x: float, reach: Floats) -> None:
        text, width, height = self._measured(title, bold=True)
        left = max(min(x - width / 2, self.frame[2] - width - 0.01), self.frame[0])
        tops = reach[0] - height - 3, reach[1] + 3, reach.mean() - height / 2
        if (box := self.lettering.place([(left, top) for top in tops], width, height, forced=True)) is not None:
            self._write(text, box, bold=True, backed=True)

    def name(self, name: str, point: Floats, radius: float, bold: bool = False, insist: bool = False) -> bool:
        """Whether there was room. One that is insisted on may stand further off, with a line to its node."""
        text, width, height = self._measured(name, bold)
        for step in range(4 if insist else 1):
            corners = beside(point[0], point[1], radius + 1.2 + step * height, width, height)
            if (box := self.lettering.place(corners, width, height, forced=False)) is not None:
                if step:
                    ends = np.array([point, np.clip(point, box[:2], box[2:])])
                    self.page.axes.plot(*ends.T, color=palette.INK, linewidth=0.5, linestyle=":", zorder=1.5)
                self._write(text, box, bold, backed=bool(self.lettering.crossings(box)))
                return True
        return False

    def _measured(self, text: str, bold: bool) -> tuple[str, float, float]:
        size = self.page.size
        line = "".join(wrapped(text, min(_WIDEST_LABEL * size, self.frame[2] - self.frame[0] - size), size, bold, 1))
        return line, text_width(line, size, bold) + 0.3 * size, 1.1 * size

    def _write(self, text: str, box: Floats, bold: bool, backed: bool) -> None:
        backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "boxstyle": "round,pad=0.05"} if backed else None
        size = self.page.size
        self.page.write(text, (box[0] + box[2]) / 2, (box[1] + box[3]) / 2, size, bold, ha="center", bbox=backing)
