"""Charts about a fitted network and its λ."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from robgraph_core.selection.rules import Selection

from ..common.charts import BLUE, DENSITY, GREY, ORANGE, figure
from ..common.text import chart_text

_MARK = {"size": 11, "color": ORANGE}


def criterion_chart(selection: Selection) -> go.Figure:
    values = np.where(np.isfinite(selection.criterion), selection.criterion, np.nan)
    hover = "λ = %{x:.4g}: %{y:.5g}<extra></extra>"
    line = go.Scatter(
        x=selection.alphas, y=values, mode="lines+markers", marker_size=4, line_color=BLUE, hovertemplate=hover
    )
    point = go.Scatter(
        x=[selection.alpha], y=[values[selection.chosen]], mode="markers", marker=_MARK, hovertemplate=hover
    )
    chart = figure([line, point], 170, "λ", dragmode=False, xaxis_title_standoff=0, margin_t=26)
    chart.update_layout(title={"text": selection.criterion_name, "font": {"size": 13}, "y": 0.97})
    if selection.cut is not None:
        chart.add_hline(selection.cut, line={"dash": "dot", "color": GREY})
    return chart


def count_matrix(counts: pd.DataFrame, unit: str) -> go.Figure:
    """A heat map with its numbers written in. The colour follows their root, so small ones still show."""
    labels, values = [chart_text(label) for label in counts.index], counts.to_numpy()
    heat = go.Heatmap(
        z=np.sqrt(values),
        zmin=0,
        x=labels,
        y=labels,
        text=values,
        texttemplate="%{text:,}" if len(labels) <= 20 else None,
        textfont={"size": 13},
        colorscale=DENSITY,
        showscale=False,
        xgap=2,
        ygap=2,
        hovertemplate=f"%{{y}} and %{{x}}: %{{text:,}} {unit}<extra></extra>",
    )
    axis = {"type": "category", "showgrid": False}
    return figure([heat], min(170 + 30 * len(labels), 900), xaxis=axis, yaxis=axis | {"autorange": "reversed"})


def share_bars(shares: dict[str, float]) -> go.Figure:
    bars = go.Bar(
        x=list(shares.values()),
        y=list(shares),
        orientation="h",
        marker_color=BLUE,
        texttemplate="%{x:.1%}",
        hoverinfo="skip",
    )
    x_axis = {"range": [0, 1], "tickformat": ".0%"}
    return figure([bars], 170 + 30 * len(shares), xaxis=x_axis, yaxis_autorange="reversed")
