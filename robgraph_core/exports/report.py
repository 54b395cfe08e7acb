"""One self-contained HTML page that tells the whole analysis."""

import base64
from dataclasses import asdict
from pathlib import Path

import jinja2
import pandas as pd

from ..analysis.result import Result
from ..drawing.figure import network_figure
from ..drawing.standalone import standalone_html
from ..support.options import changed
from . import recipe
from .spreadsheet import csv_bytes

_MOST_EDGES = 200


def report_html(result: Result) -> str:
    analysis, edges = result.analysis, result.edge_table(with_groups=True)

    def embedded(content: bytes) -> str:
        return base64.b64encode(content).decode()

    groups = pd.DataFrame(list(analysis.matching.groups.items()), columns=["variable", "group"])
    templates = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True)
    settings = asdict(analysis.settings) | {"λ used": f"{result.fit.graph.alpha:.7g}"}
    if analysis.settings.tested:
        settings = {name: settings[name] for name in ("method", "gamma", "graph", "n_edges", "fdr")}
    settings |= changed(analysis.preparation)
    return templates.get_template("report.html").render(
        title=analysis.title,
        picture=embedded(network_figure(result.network, result.positions, "svg")),
        interactive=standalone_html(result.network, result.positions, analysis.title),
        methods=recipe.methods_paragraph(result),
        settings={name: value for name, value in settings.items() if value is not None},
        notes=result.notes,
        command=recipe.command(result),
        python=recipe.python_lines(analysis),
        groups_file=recipe.GROUPS_FILE,
        groups=embedded(csv_bytes(groups)) if analysis.origin.groups_edited and len(groups) else "",
        edge_count=len(edges),
        edges=edges.head(_MOST_EDGES).fillna("").to_dict("split"),
        all_edges=embedded(csv_bytes(edges)),
    )
