"""The charts about the data in Matplotlib. Importing this loads Matplotlib."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from ..covariance.pair import Pair
from ..data.samples import is_categorical, level_names
from ..diagnostics.overview import Overview
from ..support.types import Floats
from . import palette
from .drawings import Chart
from .style import FigureStyle
from .trait_charts import HIGH, LOW


def pair_chart(pair: Pair) -> Chart:
    """Each sample coloured by its weight, with the ordinary and the robust fit."""

    def draw(axes: Axes, _: FigureStyle) -> None:
        scale = LinearSegmentedColormap.from_list("", [HIGH, palette.UNGROUPED, LOW])
        x, y = pair.data.to_numpy().T
        points = axes.scatter(x, y, s=8, c=pair.weights, cmap=scale, vmin=0, vmax=1)
        for name, fit, line in (("Ordinary", pair.ordinary, "--"), ("Robust", pair.robust, "-")):
            axes.plot(*fit.outline(), line, color=palette.INK, linewidth=1, label=f"{name} r = {fit.correlation:.2f}")
        axes.set(xlabel=pair.data.columns[0], ylabel=pair.data.columns[1])
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
        axes.figure.colorbar(points, ax=axes, label="Weight", shrink=0.5)

    return Chart(draw, aspect=0.8)


def outliers_chart(deviation: Floats) -> Chart:
    """From samples × variables, with NaN where a value is not outlying."""

    def draw(axes: Axes, _: FigureStyle) -> None:
        for name, colour, side in (("Too high", HIGH, deviation > 0), ("Too low", LOW, deviation < 0)):
            samples, variables = np.nonzero(side)
            axes.scatter(samples + 1, variables + 1, s=4, c=colour, linewidths=0, label=name, rasterized=True)
        axes.set(xlabel="Sample", ylabel="Variable", xlim=(0, len(deviation) + 1), ylim=(deviation.shape[1] + 1, 0))
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, markerscale=2)

    return Chart(draw)


def samples_chart(found: Overview, column: pd.Series | None) -> Chart:
    """The samples on the two leading components, coloured by a column of the sample sheet."""
    x, y = found.scores[:, :2].T[[0, -1]]

    def draw(axes: Axes, _: FigureStyle) -> None:
        if column is None:
            axes.scatter(x, y, s=10, c=LOW)
        elif is_categorical(column) and column.nunique() < len(palette.COLOURS):
            levels = level_names(column).fillna("no value").to_numpy()
            for level, colour in zip(sorted(set(levels)), palette.COLOURS, strict=False):
                axes.scatter(x[levels == level], y[levels == level], s=10, c=colour, label=level)
            axes.legend(title=str(column.name), loc="upper left", bbox_to_anchor=(1, 1))
        else:
            points = axes.scatter(x, y, s=10, c=pd.factorize(column)[0] if is_categorical(column) else column)
            axes.figure.colorbar(points, ax=axes, label=str(column.name), shrink=0.5)
        names = [f"Component {place + 1} ({share:.0%})" for place, share in enumerate(found.shares[:2])]
        axes.set(xlabel=names[0], ylabel=names[-1])

    return Chart(draw, aspect=0.75)
