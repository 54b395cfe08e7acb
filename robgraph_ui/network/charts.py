"""Charts about a fitted network and its λ."""

import numpy as np
import plotly.graph_objects as go

from robgraph_core.selection.rules import Selection

from ..widgets.charts import BLUE, GREY, ORANGE, figure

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
