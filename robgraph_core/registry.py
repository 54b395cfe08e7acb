"""The choices that the library, the command line, the app and the study all offer.

Nothing heavy is imported here, so that listing the choices is immediate.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Entry:
    label: str
    help: str
    target: str = ""
    """``module:name`` of the implementation, relative to this package."""

    def load(self) -> Any:
        module, name = self.target.split(":")
        return getattr(import_module(f".{module}", __package__), name)


@dataclass(frozen=True)
class Method(Entry):
    uses_gamma: bool = False


METHODS = {
    "gamma": Method(
        "γ-divergence",
        "Gives far-out cells almost no weight. Stands heavy contamination.",
        "covariance.gamma:estimate",
        uses_gamma=True,
    ),
    "pearson": Method(
        "Pearson", "The ordinary correlation. One bad cell can ruin it.", "covariance.pearson:estimate"
    ),
}

GRAPHS = {
    "glasso": Entry("Graphical lasso", "Penalised likelihood of the whole network.", "graphs.glasso:Glasso"),
}

SCALES = {
    "correlation": Entry("Correlation", "Free of units, and usually the most accurate."),
    "mad": Entry("Median and MAD", "The covariance of standardised data, as in the paper's examples."),
    "none": Entry("As measured", "The covariance as it is. Variables with large units dominate."),
}

TRANSFORMS = {
    "none": Entry("None", "The values as they are."),
    "log2": Entry("log2(x + 1)", "For counts and intensities."),
    "log2-plain": Entry("log2(x)", "For positive ratios and concentrations."),
    "log-cpm": Entry("log-CPM", "log2(counts per million + 1), for read counts of unequal depth."),
    "log-returns": Entry("Log returns", "The change in log price from one sample to the next."),
    "differences": Entry("Differences", "The change from one sample to the next, for series with a trend."),
}
