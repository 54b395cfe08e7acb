"""Modules against traits, and one module's samples and members."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from robgraph_core.drawing.trait_charts import HIGH, LOW, against_trait, heat_map
from robgraph_core.networks.traits import FINDING, Relations, Trait
from robgraph_core.tables.samples import level_names

from ..common.charts import BLUE, figure
from ..common.text import chart_text

_DIVERGING = [[0, LOW], [0.5, "#F7F7F7"], [1, HIGH]]
_PALE = [[0, "#998EC3"], [0.5, "#F7F7F7"], [1, "#F1A340"]]  # for dark text to stand on


def _ticks(labels: Sequence[object]) -> dict[str, object]:
    texts = [chart_text(str(label)[:40]) for label in labels]
    return {"tickvals": list(range(len(texts))), "ticktext": texts, "showgrid": False, "zeroline": False}


def trait_heat_map(table: pd.DataFrame, modules: list[int], names: list[str], traits: list[Trait]) -> go.Figure:
    """Plotly cannot select a heat map's cell, so unseen markers lie on top, and carry the text."""
    x, y = pd.Index([one.name for one in traits]).get_indexer(table.trait), pd.Index(modules).get_indexer(table.module)
    effects = np.full((len(modules), len(traits)), np.nan)
    effects[y, x] = table.effect
    texts = [
        f"<b>{effect:.2f}</b><br>q = {q:.1g}" if q <= FINDING else f"<span style='opacity:0.55'>{effect:.2f}</span>"
        for effect, q in zip(table.effect, table.q_value, strict=True)
    ]
    heat = go.Heatmap(z=effects, zmin=-1, zmax=1, colorscale=_PALE, showscale=False, xgap=2, ygap=2, hoverinfo="skip")
    ink = {"color": "#1F2733"}
    cells = go.Scatter(
        x=x.tolist(),
        y=y.tolist(),
        mode="markers+text",
        text=texts,
        textfont=ink | {"size": 12},
        marker={"symbol": "square", "size": 34, "opacity": 0},
        unselected={"textfont": ink},
        customdata=table.q_value.tolist(),
        hovertemplate="q = %{customdata:.2g}<extra></extra>",
    )
    headings = [f"{one.name}: {one.levels[1]}" if len(one.levels) == 2 else one.name for one in traits]
    across = _ticks(headings) | {"side": "top", "range": [-0.5, max(len(traits), 4) - 0.5], "fixedrange": True}
    down = _ticks([names[number] for number in modules]) | {"range": [len(modules) - 0.5, -0.5], "fixedrange": True}
    return figure([heat, cells], 70 + 38 * len(modules), xaxis=across, yaxis=down, hoverdistance=60)


def sample_chart(relations: Relations, module: int, name: str) -> go.Figure:
    trait, (x, y) = relations.traits[name], against_trait(relations, module, name)
    marker = {"color": BLUE, "opacity": 0.7}
    points = go.Scatter(
        x=x, y=y, mode="markers", marker=marker, text=list(map(chart_text, trait.column.index)), hoverinfo="text"
    )
    return figure([points], 300, chart_text(name), "Eigengene", xaxis=_ticks(trait.levels) if trait.levels else {})


def member_heat_map(
    relations: Relations, module: int, trait: str | None, labels: Sequence[str], samples: pd.Index
) -> go.Figure:
    found = heat_map(relations, module, trait)
    names, strips = [chart_text(name) for name in samples[found.samples]], len(found.strips)
    members = go.Heatmap(
        z=found.scores.round(2),
        y=strips + bool(strips) + np.arange(len(found.members)),
        zmin=-2.5,
        zmax=2.5,
        colorscale=_DIVERGING,
        colorbar={"thickness": 10, "len": 120, "lenmode": "pixels"},
        text=[names] * len(found.members),
        hovertemplate="%{text}: %{z}<extra></extra>",
    )
    values = [level_names(relations.traits[name].column).iloc[found.samples].fillna("") for name in found.strips]
    above = go.Heatmap(
        z=list(found.strips.values()),
        colorscale="Viridis",
        showscale=False,
        ygap=1,
        text=[[f"{name}: {chart_text(value)}" for name, value in zip(names, row, strict=True)] for row in values],
        hoverinfo="text",
    )
    rows = [*found.strips, *[""] * bool(strips), *(labels[j] for j in found.members)]
    down = _ticks(rows) | {"autorange": "reversed", "tickfont": {"size": 10}}
    across = _ticks(samples[found.samples].tolist() if len(names) <= 40 else [])
    return figure([members, above], 90 + 13 * len(rows), "Samples", xaxis=across, yaxis=down)
