"""What can be taken away from a comparison of conditions."""

from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING

from ..analysis.inputs.files import SAVED_SUFFIX
from ..analysis.saved import save_analysis
from ..errors import InputError
from ..plotting.style import KINDS
from ..plotting.view import View
from .bounds import edge_file
from .graph_files import graphml
from .names import refuse_other_table
from .spreadsheet import csv_bytes

if TYPE_CHECKING:
    from ..results.contrast import Contrast

ContrastExport = Callable[["Contrast", View], bytes]


def _figure(kind: str, contrast: "Contrast", view: View) -> bytes:
    from ..plotting.figure import network_figure  # Matplotlib takes a second to load.

    return network_figure(contrast.pictures(view), kind)


def _graphml(contrast: "Contrast", view: View) -> bytes:
    picture = contrast.pictures(view)[-1]
    return graphml(picture, contrast.edges.iloc[picture.edges], "difference")


def _report(contrast: "Contrast", view: View) -> bytes:
    from .report import contrast_report_html

    return contrast_report_html(contrast, view).encode()


CONTRAST_EXPORTS: dict[str, ContrastExport] = {
    ".csv": lambda contrast, view: edge_file(contrast.edge_table(None if view == View() else view)),
    ".tsv": lambda contrast, view: edge_file(contrast.edge_table(None if view == View() else view), separator="\t"),
    ".graphml": _graphml,
    **{f".{kind}": partial(_figure, kind) for kind in KINDS},
    "modules.csv": lambda contrast, _: csv_bytes(contrast.set_table()),
    ".html": _report,
    SAVED_SUFFIX: lambda contrast, _: save_analysis(contrast.analysis),
}


def contrast_export_for(path: PurePath) -> ContrastExport:
    if path.name.lower().endswith("modules.csv"):
        return CONTRAST_EXPORTS["modules.csv"]
    if path.suffix.lower() not in CONTRAST_EXPORTS:
        raise InputError(
            f"Cannot tell a format from the name {path.name}. End it in one of: {', '.join(CONTRAST_EXPORTS)}."
        )
    refuse_other_table(path, ["differences.csv", "modules.csv"])
    return CONTRAST_EXPORTS[path.suffix.lower()]
