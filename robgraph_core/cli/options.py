"""The options of ``robgraph fit``, in the three sets that the library takes."""

from collections.abc import Callable
from typing import Any

import click

from ..reading.options import SEPARATORS
from ..registry import GRAPHS, METHODS, RULES, SCALES, TRANSFORMS

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _together(*options: Decorator) -> Decorator:
    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


class _Codes(click.ParamType):
    name = "numbers"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[float, ...]:
        try:
            return () if value == "none" else tuple(map(float, value.split(",")))
        except ValueError:
            self.fail("give numbers separated by commas, or none", param, ctx)


# No option has a default here: one that is not given keeps the value of a saved analysis or an example.
reading = _together(
    click.option("--variables", type=click.Choice(["auto", "rows", "columns"]), help="Where the variables are."),
    click.option("--sheet", help="The sheet, archive member, R object or family of columns to read."),
    click.option("--separator", type=click.Choice(list(SEPARATORS)), help="What separates the cells."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--encoding", help="The text encoding, such as cp1252."),
    click.option("--header", type=int, metavar="ROW", help="The row of headings, from 1; 0 for none."),
    click.option("--label-column", type=int, metavar="COLUMN", help="The column of row names, from 1; 0 for none."),
    click.option("--keep", multiple=True, metavar="NAME", help="Read as measurements what looks like labels."),
    click.option("--missing-codes", type=_Codes(), help="Numbers that mean missing, such as -999,0; or none."),
)

preparing = _together(
    click.option("--transform", type=click.Choice(list(TRANSFORMS)), help="log2 is log2(x + 1)."),
    click.option("--zeros-missing/--zeros-kept", default=None, help="Treat zeros as missing."),
    click.option("--include", multiple=True, metavar="VARIABLE", help="Keep only these. Repeatable."),
    click.option("--exclude", multiple=True, metavar="VARIABLE", help="Leave out. Repeatable."),
    click.option("--include-sample", "include_samples", multiple=True, metavar="SAMPLE", help="Keep only these."),
    click.option("--exclude-sample", "exclude_samples", multiple=True, metavar="SAMPLE", help="Leave out."),
    click.option("--keep-group", "keep_groups", multiple=True, metavar="GROUP", help="Keep only these groups."),
    click.option("--max-missing", type=float, metavar="SHARE", help="Drop variables with more missing, 0 to 1."),
    click.option("--top", type=int, metavar="N", help="Keep the N variables with the largest robust spread."),
)

fitting = _together(
    click.option("--method", type=click.Choice(list(METHODS)), help="The covariance.  [default: gamma]"),
    click.option("--gamma", type=float, help="Robustness γ.  [default: 0.3]"),
    click.option("--graph", type=click.Choice(list(GRAPHS)), help="The graph estimator.  [default: glasso]"),
    click.option("--scale", type=click.Choice(list(SCALES)), help="What it is fitted to.  [default: correlation]"),
    click.option("--lambda", "alpha", type=float, help="The penalty λ."),
    click.option("--edges", "n_edges", type=int, help="The number of edges.  [default: one a variable]"),
    click.option("--fdr", type=float, metavar="Q", help="For --graph tested: the false share allowed.  [default: 0.1]"),
    click.option("--select", type=click.Choice(list(RULES)), help="Choose λ by a rule."),
    click.option("--cv-repeats", type=int, help="Halvings that cross-validation averages.  [default: 1]"),
    click.option("--rule", type=click.Choice(["or", "and"]), help="Node-wise edges need either end, or both."),
    click.option("--floor", type=float, help="δ, the smallest eigenvalue after projection.  [default: 0]"),
    click.option("--penalize-diagonal/--free-diagonal", default=None, help="In the graphical lasso.  [default: on]"),
    click.option("--seed", "random_state", type=int, help="Seeds splits and subsamples.  [default: 0]"),
)

executing = _together(
    click.option("--workers", type=int, help="Local workers.  [default: one a core]"),
    click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."),
)
