"""Charts that show what a table holds."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..common.charts import BLUE, ORANGE, figure
from ..common.text import chart_text

_MOST = 60


def value_histogram(data: pd.DataFrame) -> go.Figure:
    """The middle 99.8% of the cells, as a few wild ones would squeeze the rest into one bar."""
    values = data.to_numpy().ravel()[:: data.size // 500_000 + 1]
    values = values[~np.isnan(values)]
    low, high = np.quantile(values, [0.001, 0.999]) if len(values) else (0, 1)
    counts, edges = np.histogram(values, 60, (low, high if high - low > 1e-9 * abs(low) else low + max(1, abs(low))))
    bars = go.Bar(x=(edges[1:] + edges[:-1]) / 2, y=counts / max(len(values), 1), marker_color=BLUE, hoverinfo="skip")
    return figure([bars], 260, "Value (the middle 99.8%)", "Share of cells", bargap=0.05, yaxis_tickformat=".0%")


def spread_boxes(data: pd.DataFrame) -> go.Figure:
    """Quartiles, with whiskers to the extremes, of the first columns."""
    shown = data.iloc[:, :_MOST].dropna(axis=1, how="all")
    low, q1, median, q3, high = shown.quantile([0, 0.25, 0.5, 0.75, 1]).to_numpy()
    names = [chart_text(name) for name in shown.columns]
    boxes = go.Box(
        x=names, lowerfence=low, q1=q1, median=median, q3=q3, upperfence=high, marker_color=BLUE, line_width=1
    )
    return figure([boxes], 300, y="Value", xaxis=_name_axis(names))


def missing_bars(data: pd.DataFrame) -> go.Figure:
    """The columns with the largest share of missing cells."""
    shares = data.isna().mean().nlargest(_MOST)
    shares = shares[shares > 0]
    names = [chart_text(name) for name in shares.index]
    bars = go.Bar(x=names, y=shares.to_numpy(), marker_color=ORANGE, hovertemplate="%{x}: %{y:.1%}<extra></extra>")
    return figure([bars], 260, y="Missing", xaxis=_name_axis(names), yaxis_tickformat=".0%")


def _name_axis(names: list[str]) -> dict[str, object]:
    return {"type": "category", "showticklabels": max(map(len, names), default=0) <= 30}
