"""What all renderers of a picture agree on: sizes, widths, opacities, and the titles of modules."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..support.types import Floats, Ints
from ..support.wording import full_name, small_value
from .picture import EdgeStyle, Picture

_MOST_LABELLED, _SMALLEST_LABELLED = 20, 5
_MOST_RINGED, _MOST_NAMED = 12, 5  # of the focal variables. More rings would single nothing out.
_FEW = 100  # With no more linked variables, each has its own label, and modules need none.
_TOGETHER = 1.3  # An island reaches about 0.9 √(its size) from its middle.
_STRAY = 2.5  # Members beyond such a gap would seem to be all that a title next to them names.
_FEW_EDGES = 20  # Among no more, the strongest alone is at full width.
BRIDGE_OPACITY = 0.4  # of an edge between modules, so that those inside them stand out; painter.js has it too
FADED_EDGE, FADED_NODE = 0.06, 0.15  # opacities, while something else is singled out


@dataclass(frozen=True)
class ModuleTitle:
    text: str
    x: float
    top: float
    bottom: float


def module_titles(picture: Picture, always: bool = False) -> list[ModuleTitle]:
    """For the largest modules of a large network, or ``always``, as far as their members lie together."""
    titles, linked = list[ModuleTitle](), picture.degrees > 0
    crowded = linked.sum() > _FEW and not (picture.every_label or picture.only_linked) and picture.bright is None
    for number, name in enumerate(picture.module_names[:_MOST_LABELLED] if always or crowded else ()):
        if not len(points := picture.positions[linked & (picture.modules == number)]):
            continue
        reach = np.hypot(*(points - np.median(points, axis=0)).T)
        near = points[reach < _TOGETHER * np.sqrt(len(points))]
        if len(near) >= max(2 if always else _SMALLEST_LABELLED, len(points) / 2):
            near = near[np.argsort(near[:, 1])]
            bulk = max(np.split(near, 1 + np.flatnonzero(np.diff(near[:, 1]) > _STRAY)), key=len)
            (left, top), (right, bottom) = bulk.min(axis=0).tolist(), bulk.max(axis=0).tolist()
            titles.append(ModuleTitle(name, (left + right) / 2, top, bottom))
    return titles


def node_sizes(picture: Picture) -> Floats:
    """Radii in layout units, growing with the degree."""
    return 0.24 + 0.22 * np.sqrt(picture.degrees / picture.degrees.max(initial=1))


def _fixed(picture: Picture, name: str) -> Floats:
    """What each edge's style sets, or NaN."""
    return np.array([getattr(style, name) for style in picture.edge_styles], float)[picture.styles]


def full_weight(panels: Sequence[Picture]) -> float | None:
    """The size at which an edge is at its widest. A few very strong edges do not fade all the others. None if no
    width tells of a weight."""
    sizes = np.concatenate([np.abs(panel.weights[np.isnan(_fixed(panel, "strength"))]) for panel in panels])
    if not len(sizes):
        return None
    return max(float(f"{np.quantile(sizes, 0.95 if len(sizes) > _FEW_EDGES else 1):.2g}"), 1e-12)


def edge_strengths(picture: Picture, full: float | None) -> Floats:
    """From 0 to 1, for width and opacity."""
    fixed = _fixed(picture, "strength")
    return np.where(np.isnan(fixed), np.minimum(np.abs(picture.weights) / (full or 1), 1.0), fixed)


def edge_opacities(picture: Picture, strengths: Floats) -> Floats:
    if picture.bright_edges is not None:
        return np.where(picture.bright_edges, 0.9, FADED_EDGE)
    opacities = (0.52 + 0.42 * strengths) * np.clip((300 / max(len(strengths), 1)) ** 0.35, 0.38, 1)
    if picture.modules is not None and module_titles(picture):
        opacities[picture.modules[picture.first] != picture.modules[picture.second]] *= BRIDGE_OPACITY
    fixed = _fixed(picture, "opacity")
    return np.where(np.isnan(fixed), opacities, fixed)


def styles_in_use(panels: Sequence[Picture]) -> list[EdgeStyle]:
    """For a legend: one for each label."""
    used = [panel.edge_styles[code] for panel in panels for code in np.unique(panel.styles)]
    first: dict[str, EdgeStyle] = {}
    for style in used:
        first.setdefault(style.label, style)
    return [style for style in first.values() if style.label]


def width_samples(full: float) -> list[tuple[str, float]]:
    """Labels and strengths of the edges that a legend shows."""
    lesser = [float(f"{share * full:.1g}") for share in (0.2, 0.55)]
    return [*((f"{size:g}", size / full) for size in lesser), (f"{full:g} or more", 1.0)]


def width_title(panels: Sequence[Picture]) -> str:
    return f"Width: size of {' or '.join(dict.fromkeys(panel.measure for panel in panels if len(panel.weights)))}"


def focal_nodes(picture: Picture) -> Ints:
    focal = set(picture.focal)
    return np.flatnonzero([name in focal for name in picture.names])


def ringed_nodes(picture: Picture) -> Ints:
    return focal_nodes(picture)[: None if len(picture.focal) <= _MOST_RINGED else 0]


def focal_label(picture: Picture) -> str:
    labels = dict(zip(picture.names, picture.labels, strict=True))
    named, more = [labels.get(name, name) for name in picture.focal[:_MOST_NAMED]], len(picture.focal) - _MOST_NAMED
    return f"Focus: {', '.join(named)}" + (f" and {more:,} more" if more > 0 else "")


def node_tooltips(picture: Picture) -> list[str]:
    legend = picture.colouring.legend
    return [
        f"{full_name(name, label)}\n{legend[code].label}"
        for name, label, code in zip(picture.names, picture.labels, picture.colouring.codes, strict=True)
    ]


def edge_tooltips(picture: Picture) -> list[str]:
    found, evidence = [], picture.evidence
    any_known = any(style.known for style in picture.edge_styles)
    for edge, (first, second) in enumerate(zip(picture.first, picture.second, strict=True)):
        lines = [f"{picture.labels[first]} – {picture.labels[second]}"]
        lines.append(f"{picture.measure.capitalize()} {picture.weights[edge]:.3f}")
        if "ci_low" in evidence:
            lines.append(f"95% interval {evidence['ci_low'][edge]:.2f} to {evidence['ci_high'][edge]:.2f}")
        if "q_value" in evidence:
            lines.append(small_value("q", evidence["q_value"][edge]))
        if "confidence" in evidence:
            lines.append(f"Selected in {evidence['confidence'][edge]:.0%} of subsamples")
        if any_known:
            known = picture.edge_styles[picture.styles[edge]].known
            lines.append("Known pair" if known else "New: not among the known pairs")
        found.append("\n".join(lines))
    return found
