"""What can be taken away from a replication."""

from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING

from ..plotting.style import KINDS
from .bounds import edge_file
from .catalogue import EXPORTS, export_for
from .graph_files import graphml
from .spreadsheet import csv_bytes

if TYPE_CHECKING:
    from ..results.replication import Replication

ReplicationExport = Callable[["Replication"], bytes]


def _network(kind: str, found: "Replication") -> bytes:
    from ..plotting.figure import network_figure  # Matplotlib takes a second to load.

    return network_figure([found.picture(found.first.analysis.view)], kind)


def _weights(kind: str, found: "Replication") -> bytes:
    from ..plotting.weights_chart import weights_figure

    return weights_figure(*found.weights_chart(), kind)


def _graphml(found: "Replication") -> bytes:
    picture = found.picture(found.first.analysis.view.of_everything())
    return graphml(picture, found.edges, found.edges.columns[2], found.first.nodes)


REPLICATION_EXPORTS: dict[str, ReplicationExport] = {
    "edges.csv": lambda found: edge_file(found.edges),
    "edges.tsv": lambda found: edge_file(found.edges, separator="\t"),
    "modules.csv": lambda found: csv_bytes(found.modules),
    "eigengenes.csv": lambda found: csv_bytes(found.eigengenes.rename_axis("sample"), index=True),
    "traits.csv": lambda found: csv_bytes(found.traits),
    "network.graphml": _graphml,
    **{f"network.{kind}": partial(_network, kind) for kind in KINDS},
}


def is_of_a_replication(path: PurePath) -> bool:
    stem = path.stem.lower()
    return (
        "replicat" in stem or stem.endswith("preservation") or (stem.endswith("weights") and path.suffix[1:] in KINDS)
    )


def replication_export_for(path: PurePath) -> ReplicationExport:
    """Whatever is no different for a replication is that of its first cohort."""
    if path.stem.lower().endswith("weights") and (kind := path.suffix.lower()[1:]) in KINDS:
        return partial(_weights, kind)
    if path.name.lower().endswith("preservation.csv"):
        return REPLICATION_EXPORTS["modules.csv"]
    export = export_for(path)
    own = next((make for name, make in REPLICATION_EXPORTS.items() if EXPORTS[name] is export), None)
    return own or (lambda found: export.as_saved(found.first if export.lists_the_network else found.whole))
