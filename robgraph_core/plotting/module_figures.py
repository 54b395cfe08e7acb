"""The charts about modules in Matplotlib. Importing this loads Matplotlib."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D

from ..errors import InputError
from ..modules.traits import FINDING
from . import palette
from .drawings import Chart
from .module_profile import (
    EVIDENCE,
    MEMBERSHIP,
    NAMED_SAMPLES,
    NOT_SIGNIFICANT,
    SIGNIFICANT,
    WITHOUT_EVENT,
    ModuleProfile,
)
from .page import wrapped
from .style import FigureStyle
from .trait_charts import HIGH, LOW, PALE, TraitGrid, against_trait, heat_map, survival_curves

_BLUE, _GREY = "#2A86C6", "#8A94A1"


def _fitted(texts: Iterable[object], style: FigureStyle, share: float, lines: int = 1) -> list[str]:
    """Each in no more than that share of the figure's width."""
    return ["\n".join(wrapped(str(one), share * style.points[0], style.text_size, most=lines)) for one in texts]


def _label_columns(
    axes: Axes, texts: Iterable[object], style: FigureStyle, slanted: bool = True, share: float = 0.2, lines: int = 1
) -> None:
    labels = _fitted(texts, style, share, lines)
    axes.set_xticks(range(len(labels)), labels)
    for label in axes.get_xticklabels() if slanted else ():
        label.set(rotation=40, ha="right", rotation_mode="anchor")


def _significance_legend(axes: Axes, style: FigureStyle) -> None:
    keys = [
        Line2D([], [], marker="o", linestyle="", markersize=0.7 * style.text_size, color=edge, markerfacecolor=face)
        for edge, face in ((_BLUE, _BLUE), (_GREY, "white"))
    ]
    axes.legend(keys, [SIGNIFICANT, NOT_SIGNIFICANT], loc="lower right", bbox_to_anchor=(1, 1), ncols=2)


def traits_chart(grid: TraitGrid) -> Chart:
    def draw(axes: Axes, style: FigureStyle) -> None:
        scale = LinearSegmentedColormap.from_list("", PALE)
        across, down = np.arange(len(grid.traits) + 1) - 0.5, np.arange(len(grid.modules) + 1) - 0.5
        mesh = axes.pcolormesh(across, down, grid.effects, cmap=scale, vmin=-1, vmax=1, edgecolors="white")
        for column, row, effect, q in grid.cells[["column", "row", "effect", "q_value"]].to_numpy():
            weight, colour = ("bold", palette.INK) if q <= FINDING else ("normal", "#6B7480")
            size = 0.9 * style.text_size
            axes.text(column, row, f"{effect:.2f}", ha="center", va="center", weight=weight, color=colour, size=size)
        axes.set_yticks(range(len(grid.names)), _fitted(grid.names, style, 0.33))
        _label_columns(axes, grid.headings, style, share=0.45, lines=2)
        axes.invert_yaxis()
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.set_xlabel(f"Bold: {SIGNIFICANT}")
        label = "Correlation, or η" if grid.has_unsigned else "Correlation"
        axes.figure.colorbar(mesh, ax=axes, label=label, shrink=0.6, ticks=[-1, 0, 1])

    return Chart(draw, 2.1 * len(grid.modules) + 9)


def enrichment_chart(profile: ModuleProfile) -> Chart:
    if not len(terms := profile.terms):
        raise InputError("No set has two or more of this module's members, so there are no terms to draw.")

    def draw(axes: Axes, style: FigureStyle) -> None:
        rows, passes = np.arange(len(terms)), terms.q_value <= FINDING
        areas = style.text_size**2 * (0.3 + 2.2 * terms.overlap / terms.overlap.max())
        faces, edges = np.where(passes, _BLUE, "white").tolist(), np.where(passes, _BLUE, _GREY).tolist()
        axes.scatter(terms.evidence, rows, areas, facecolors=faces, edgecolors=edges, zorder=3, clip_on=False)
        axes.axvline(-np.log10(FINDING), color=_GREY, linestyle=":", linewidth=0.8)
        for row, (evidence, overlap, size) in enumerate(terms[["evidence", "overlap", "set_size"]].to_numpy()):
            offset = (1.2 * style.text_size, 0)
            axes.annotate(
                f"{overlap:.0f} of {size:.0f}", (evidence, row), offset, textcoords="offset points", va="center"
            )
        axes.set_yticks(rows, _fitted(terms.title, style, 0.42, lines=2))
        axes.set(xlabel=EVIDENCE, xlim=(0, 1.25 * max(terms.evidence.max(), 1.5)), ylim=(len(terms) - 0.4, -0.6))
        _significance_legend(axes, style)

    return Chart(draw, 2.7 * len(terms) + 2)


def membership_chart(profile: ModuleProfile) -> Chart:
    members = profile.members

    def draw(axes: Axes, style: FigureStyle) -> None:
        passes = members.q_value <= FINDING
        faces, edges = np.where(passes, _BLUE, "white").tolist(), np.where(passes, _BLUE, _GREY).tolist()
        area = 0.35 * style.text_size**2
        axes.scatter(members.membership, members.effect, area, facecolors=faces, edgecolors=edges, alpha=0.75, lw=0.6)
        named = members.iloc[profile.worth_naming()]
        for label, x, y in zip(_fitted(named.symbol, style, 0.2), named.membership, named.effect, strict=True):
            axes.annotate(label, (x, y), (0.5 * style.text_size, 0), textcoords="offset points", va="center")
        axes.set(xlabel=MEMBERSHIP, ylabel=_fitted([profile.effect_title], style, 0.5, lines=2)[0])
        _significance_legend(axes, style)

    return Chart(draw)


def survival_chart(profile: ModuleProfile) -> Chart:
    if not (trait := profile.trait) or trait.events is None:
        raise InputError("A Kaplan–Meier figure needs a survival time with its events. Name one as the trait.")

    def draw(axes: Axes, style: FigureStyle) -> None:
        for curve in survival_curves(profile.relations, profile.number, trait):
            axes.step(curve.times, curve.shares, where="post", color=curve.colour, linewidth=1.2, label=curve.label)
            axes.plot(curve.times[curve.censored], curve.shares[curve.censored], "|", color=curve.colour, ms=4, mew=0.6)
        axes.set(xlabel=_fitted([trait.name], style, 0.8)[0], ylabel=WITHOUT_EVENT, ylim=(0, 1.03), xlim=(0, None))
        axes.set_title(profile.link, loc="right", fontsize=style.text_size)
        axes.legend(title=_fitted([profile.name], style, 0.5)[0], loc="best")

    return Chart(draw)


def eigengene_chart(profile: ModuleProfile) -> Chart:
    """Against the trait or, without one, in the samples' order. A censored time is no place on an axis."""
    if profile.trait and profile.trait.events is not None:
        return survival_chart(profile)

    def draw(axes: Axes, style: FigureStyle) -> None:
        axes.set_ylabel("Eigengene")
        if trait := profile.trait:
            x, y = against_trait(profile.relations, profile.number, trait.name)
            axes.scatter(x, y, 0.35 * style.text_size**2, color=_BLUE, alpha=0.7, linewidths=0)
            axes.set_xlabel(_fitted([trait.name], style, 0.8)[0])
            axes.set_title(profile.link, loc="right", fontsize=style.text_size)
            if trait.levels:
                _label_columns(axes, trait.levels, style, slanted=len(trait.levels) > 4)
            return
        eigengene = profile.relations.eigengenes[profile.number]
        axes.bar(range(len(eigengene)), eigengene, color=np.where(eigengene > 0, HIGH, LOW).tolist(), linewidth=0)
        _label_columns(axes, profile.samples if len(eigengene) <= NAMED_SAMPLES else [], style)
        axes.set_xlabel("Samples")

    return Chart(draw)


def members_chart(profile: ModuleProfile) -> Chart:
    """The members in each sample, under strips of the traits."""
    heat = heat_map(profile.relations, profile.number, profile.trait.name if profile.trait else None)
    rows = [*heat.strips, *[""] * bool(heat.strips), *(profile.labels[j] for j in heat.members)]

    def draw(axes: Axes, style: FigureStyle) -> None:
        across, top = (-0.5, len(heat.samples) - 0.5), len(rows) - len(heat.members) - 0.5
        if heat.strips:
            strips = list(heat.strips.values())
            axes.imshow(strips, "viridis", interpolation="nearest", extent=(*across, len(strips) - 0.5, -0.5))
        scale = LinearSegmentedColormap.from_list("", [LOW, "#F7F7F7", HIGH]).with_extremes(bad="#A0A7B0")
        extent = (*across, len(rows) - 0.5, top)
        image = axes.imshow(heat.scores, scale, interpolation="nearest", vmin=-2.5, vmax=2.5, extent=extent)
        axes.set_yticks(range(len(rows)), _fitted(rows, style, 0.25))
        _label_columns(axes, profile.samples[heat.samples] if len(heat.samples) <= NAMED_SAMPLES else [], style)
        axes.set(aspect="auto", ylim=(len(rows) - 0.5, -0.5), xlabel="Samples (grey: missing or outlying)")
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.figure.colorbar(image, ax=axes, label="Normal score", shrink=0.4)

    return Chart(draw, 1.2 * len(rows) + 2)


OF_A_MODULE = {
    "enrichment": enrichment_chart,
    "membership": membership_chart,
    "eigengene": eigengene_chart,
    "survival": survival_chart,
    "members": members_chart,
}
