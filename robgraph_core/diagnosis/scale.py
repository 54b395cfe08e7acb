"""The transform that each kind of values needs."""

from ..notes import Fix, Kind, Note, Severity
from ..tables.preparation import Preparation
from ..tables.table import Table
from ..tables.value_kinds import MANY_VARIABLES, common_total, drifts, is_sparse

_DRIFT = "Anything that drifts seems linked to anything else that does."


def scale_note(kind: str, layer: Table, prepared: Table, how: Preparation) -> Note | None:
    """``layer`` is as it was read."""
    values, many = layer.data.to_numpy(float), len(layer.names) >= MANY_VARIABLES
    if kind == "proportions" and how.transform in ("none", "log2", "log2-plain"):
        sums = f"to {total:,.6g}" if (total := common_total(values)) else "to a constant"
        return _needs("log-ratio", f"Each sample sums {sums}, so when one variable rises all others seem to fall.")
    if kind == "counts" and is_sparse(values):
        if how.transform == "equal-depth":
            message = (
                "Counts this sparse are mostly noise, so no gene can be conditioned on well. Many edges will be "
                "indirect. Pooling the cells of each donor or cluster would help."
            )
            return Note(message, Kind.SCALE, Severity.GRAVE, about="sparse-counts")
        message = (
            "These look like sparse counts of unequal depth. Deep samples have fewer zeros, which links all genes. "
            "Equalising it discards the reads in excess."
        )
        return _needs("equal-depth", message)
    if how.transform != "none":
        return None
    if kind in ("prices", "series"):
        if (how.adjust or how.remove_past) and not drifts(prepared.data.to_numpy(float)):
            return None
        if kind == "prices":
            return _needs("log-returns", f"These look like price levels. {_DRIFT}")
        return _needs("differences", f"These look like series with a trend. {_DRIFT}")
    if kind in ("counts", "intensities") and not many:
        # The tested network takes normal scores of skewed variables, so there the logarithm changes little.
        return _needs("log2", f"These look like raw {kind}, which are skewed.").but(severity=Severity.CAUTION)
    if kind == "counts":
        return _needs("log-ratio", "These look like raw counts. Sequencing depth alone makes all genes seem linked.")
    if kind == "normalised":
        return _needs("log-ratio", "These look like normalised counts, such as FPKM or CPM, that are not yet logged.")
    if kind == "intensities":
        message = "These look like raw intensities, which are skewed and rise together with each sample's amount."
        return _needs("log-ratio", message)
    return None


_BUTTONS = {
    "log-ratio": "Use log-ratios",
    "equal-depth": "Equalise the depth",
    "log-returns": "Use log returns",
    "differences": "Use differences",
    "log2": "Use log2(x + 1)",
}


def _needs(transform: str, problem: str) -> Note:
    return Note(problem, Kind.SCALE, Severity.GRAVE, Fix(_BUTTONS[transform], {"transform": transform}), "scale")
