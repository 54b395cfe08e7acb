"""How well each method keeps to the groups."""

import plotly.graph_objects as go

from ..widgets.charts import BLUE, figure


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
