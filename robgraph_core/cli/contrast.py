"""``robgraph contrast``."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..analysis.comparisons import Conditions
from ..analysis.origin import Origin
from ..data.preparation import Preparation
from ..errors import InputError
from ..reading.options import ReadOptions
from ..settings import TESTED
from ..support.wording import count, listing
from .console import reporting, tell
from .help import GroupedCommand
from .inputs import (
    analysis_from,
    auto_prepare_option,
    check_destinations,
    excel_option,
    pathway_options,
    tell_notes,
    write_outputs,
)
from .options import given_for, options_of


@click.command(
    cls=GroupedCommand,
    epilog="""--out takes .csv or .tsv (the edges that differ), .graphml, .svg, .png, .pdf, .html (a report) and
    .robgraph. A name that ends in modules.csv gives the p-value of each module and set.""",
)
@click.argument("data", nargs=-1)
@options_of(Conditions, show_defaults=False)
@click.option("--levels", "two", nargs=2, metavar="A B", help="The same as --level A --level B. Differences are B - A.")
@click.option("--gamma", type=float, help="Robustness.  [default: 0.3]")
@options_of(Origin, ReadOptions, Preparation)
@auto_prepare_option
@pathway_options
@excel_option
@click.option("--out", "outs", multiple=True, type=click.Path(dir_okay=False, path_type=Path), help="Repeatable.")
def contrast(outs: tuple[Path, ...], two: tuple[str, ...] | None, **given: Any) -> None:
    """Test whether, and in which edges, the conditions of DATA differ. DATA is a table or a saved analysis.

    \b
    Examples:
      robgraph contrast data.csv samples.csv --by treatment > differences.csv
      robgraph contrast survey.sav --by sex --out report.html
    """
    from ..analysis.automatic import cache_of, prepared_table
    from ..exports.contrast import CONTRAST_EXPORTS, contrast_export_for
    from ..plotting.view import View
    from ..results.contrast import run_contrast
    from ..support.cache import Memory

    with reporting():
        exports = {path: contrast_export_for(path) for path in outs}
        check_destinations(outs, given)
        chosen: dict[str, Any] = given_for(Conditions, given) | ({"levels": (*two, *given["levels"])} if two else {})
        analysis = analysis_from(given | {"fdr": None}, TESTED, cache := Memory())
        prepared = prepared_table(analysis, cache)
        conditions = Conditions() if given["by"] else analysis.conditions
        if conditions is None:
            raise InputError("Name the column that holds the conditions, with --by.")
        found = run_contrast(analysis, prepared, replace(conditions, **chosen), cache_of(prepared, cache))
        tell_notes(*found.prepared.notes, *analysis.group_notes, *found.notes, *found.advice)
        sides = [f"{level} ({count(size, 'sample')})" for level, size in zip(found.levels, found.sizes, strict=True)]
        compared = f"First {', second '.join(sides)}" if len(sides) == 2 else f"Compared {listing(sides, 99, 99)}"
        tell(f"{compared}. {found.verdict} Edges that differ: {len(found.edges):,}.")
        write_outputs({path: make(found, View()) for path, make in exports.items()}, given["excel"])
        if not outs:
            click.echo(CONTRAST_EXPORTS[".csv"](found, View()), nl=False)
