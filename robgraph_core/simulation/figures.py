"""Plotly figures of a study's results, laid out as in the paper."""

from collections.abc import Callable, Iterator

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ..drawing.palette import COLOURS
from ..registry import GRAPHS
from .design import MEASURES, STRUCTURES, method_label

_SCORES = {
    "tpr": "True positive rate",
    "false_share": "Share of false edges",
    "fpr": "False positive rate",
    "mse": "MSE of the precision matrix",
}


def study_figures(results: pd.DataFrame) -> Iterator[tuple[str, go.Figure]]:
    """Titles and figures: a column for each structure, and a row for each contamination."""
    for (graph, rule), part in results.groupby(["graph", "rule"], sort=False):
        if rule == "covariance":
            yield "Largest error in the covariance", _boxes(part, "covariance_error", log=True)
        elif rule == "roc":
            yield f"ROC curves, {GRAPHS[graph].label}", _roc(part)
        else:
            for score, name in _SCORES.items():
                if score in part and part[score].notna().any():
                    chosen = MEASURES[rule] if rule == "fdr" else f"{GRAPHS[graph].label}, λ by {MEASURES[rule]}"
                    yield f"{name}: {chosen}", _boxes(part, score)


def figures_html(results: pd.DataFrame) -> str:
    """One page that opens offline."""
    config = {"displaylogo": False, "showSendToCloud": False}
    parts = [
        f"<h2>{title}</h2>{figure.to_html(full_html=False, include_plotlyjs=index == 0, config=config)}"
        for index, (title, figure) in enumerate(study_figures(results))
    ]
    head = '<!doctype html><html lang="en"><meta charset="utf-8"><title>RobGraph simulation study</title>'
    return f'{head}<body style="font-family: system-ui, sans-serif">{"".join(parts)}</body></html>'


def _boxes(results: pd.DataFrame, score: str, log: bool = False) -> go.Figure:
    figure = _panels(
        results, lambda runs, colour: go.Box(y=runs[score], marker={"color": colour, "size": 3}, line_width=1.3)
    )
    figure.update_xaxes(showticklabels=False)
    return figure.update_yaxes(type="log", dtick="D2", minorloglabels="complete") if log else figure


def _roc(results: pd.DataFrame) -> go.Figure:
    def curve(runs: pd.DataFrame, colour: str) -> go.Scatter:
        means = runs.groupby("step")[["fpr", "tpr"]].mean()
        return go.Scatter(x=means.fpr, y=means.tpr, mode="lines", line={"color": colour, "width": 2})

    figure = _panels(results, curve, "False positive rate", "True positive rate")
    return figure.update_xaxes(range=[0, 0.3]).update_yaxes(range=[0, 1.02])


def _panels(
    results: pd.DataFrame, trace: Callable[[pd.DataFrame, str], go.Box | go.Scatter], x: str = "", y: str = ""
) -> go.Figure:
    methods, structures = list(results.method.unique()), list(results.structure.unique())
    cases = sorted(set(zip(results.contamination, results.epsilon, strict=True)))
    figure = make_subplots(
        len(cases),
        len(structures),
        shared_xaxes=True,
        shared_yaxes=True,
        column_titles=[STRUCTURES[structure] for structure in structures],
        row_titles=[f"{side}, {epsilon:.0%}" for side, epsilon in cases],
        horizontal_spacing=0.025,
        vertical_spacing=0.12 / len(cases),
        x_title=x or None,
        y_title=y or None,
    )
    named = set()
    for (side, epsilon, structure, method), runs in results.groupby(
        ["contamination", "epsilon", "structure", "method"], sort=False
    ):
        drawn = trace(runs, COLOURS[methods.index(method) % len(COLOURS)])
        drawn.update(name=method_label(method), legendgroup=method, showlegend=method not in named)
        figure.add_trace(drawn, row=cases.index((side, epsilon)) + 1, col=structures.index(structure) + 1)
        named.add(method)
    height = 150 + 190 * len(cases)
    legend = {"orientation": "h", "yanchor": "bottom", "y": 1 + 30 / (height - 140)}
    figure.update_layout(height=height, legend=legend, margin={"l": 70, "r": 40, "t": 80, "b": 60})
    return figure.update_annotations(font_size=13)
