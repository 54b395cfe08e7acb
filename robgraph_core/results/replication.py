"""The public face of a replication."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from ..migrations.pickles import public
from ..plotting.view import View
from . import display, pickling
from .network import Network
from .outputs import REPLICATION_OUTPUTS
from .replicated import Replicated, replicated
from .saving import WithOutputs
from .variables import Variables

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@public
@dataclass(frozen=True, eq=False, repr=False)
class Replication(Replicated, WithOutputs):
    """What `Result.replicate` found. Its public names are these attributes, `plot` and `save`.

    Attributes
    ----------
    edges : DataFrame
        The result's edges, then replication_partial_correlation (replication_correlation for co-expression),
        replication_p_value, which is one-sided, and replication_q_value. They are NaN for an edge that could not be
        tested. The last, replicates, says whether the q-value is at most 0.1. If the samples are from the first
        cohort's subjects, there are no p-values, q-values or verdicts.
    modules : DataFrame
        The preservation of each: module, size, measured, z, p_value and q_value.
    eigengenes : DataFrame
        The new samples × the first cohort's modules.
    traits : DataFrame
        Each link of a module to a trait that both cohorts have: module, trait, effect and q_value, then
        replication_effect, replication_p_value and replication_q_value.
    warnings : list of str
        About the second cohort, the gravest first.

    Examples
    --------
    >>> import robgraph_core as rg
    >>> data = rg.load_example("simulated")[0].data
    >>> again = rg.analyze(data[:150]).replicate(data[150:])
    >>> bool((again.edges.replication_q_value <= 0.1).mean() > 0.7)
    True
    """

    OUTPUTS = REPLICATION_OUTPUTS

    def plot(self, ax: "Axes | None" = None, weights: bool = False, **options: Any) -> "Axes":  # type: ignore[override]
        """Draw the network with the edges that replicate marked.

        Parameters
        ----------
        ax : Axes
            Without it, pyplot makes a new figure.
        weights : bool
            Draw one cohort's weights against the other's instead, as ``kind="weights"`` does.
        **options
            Those of `Result.plot`.

        Returns
        -------
        Axes

        Examples
        --------
        >>> import robgraph_core as rg
        >>> from matplotlib.figure import Figure
        >>> data = rg.load_example("simulated")[0].data
        >>> ax = rg.analyze(data[:150]).replicate(data[150:]).plot(Figure().subplots(), weights=True)
        """
        if weights:
            options["kind"] = "weights"
        return super().plot(ax, **options)

    def _own_view(self) -> tuple[Variables, View]:
        return self.first.variables, self.first.analysis.view

    def __repr__(self) -> str:
        return display.as_text(self._lines(), self.warnings, self.modules)

    def _repr_html_(self) -> str:
        return display.as_html(self._lines(), self.warnings, [self.picture(self.first.analysis.view)], self.modules)

    def __getstate__(self) -> dict[str, Any]:
        return pickling.replication_state(self.whole)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(vars(pickling.result_from(state).replication))

    def _lines(self) -> list[str]:
        return [f"Replication of {self.first_title}", *self.summary]


def run_replication(network: Network) -> Replication:
    found = replicated(network)
    return Replication(**{one.name: getattr(found, one.name) for one in fields(found)})
