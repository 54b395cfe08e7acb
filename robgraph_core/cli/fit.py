"""``robgraph fit``."""

import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..analysis.origin import Origin
from ..errors import InputError
from ..notes import Note, Severity
from ..reading.options import ReadOptions
from ..settings import Settings
from ..support.execution import Execution
from ..support.options import as_flags
from ..support.wording import count
from ..tables.preparation import Preparation
from .console import reporting, tell
from .options import given_for, options_of

if TYPE_CHECKING:
    from ..analysis.analysis import Analysis
    from ..analysis.result import Result

_MOST_WORDS = 16


@click.command(
    epilog="""--out takes .csv or .tsv (edges), .graphml, .html, .svg, .png and .robgraph (the saved analysis).
    A name that ends in nodes.csv, covariance.csv, correlation.csv, precision.csv, partial_correlation.csv or
    report.html gives that instead."""
)
@click.argument("data", required=False)
@options_of(Origin, ReadOptions, Preparation, Settings)
@click.option("--confidence", type=int, metavar="N", help="Add how often each edge is selected in N subsamples.")
@options_of(Execution)
@click.option("--out", "outs", multiple=True, type=click.Path(dir_okay=False, path_type=Path), help="Repeatable.")
def fit(
    outs: tuple[Path, ...], confidence: int | None, workers: int | None, scheduler: str | None, **given: Any
) -> None:
    """Fit a network to DATA, a table or a saved analysis.

    The edges go to standard output as CSV, or to each --out. Notes go to standard error.
    """
    from ..analysis.result import run_analysis, with_confidence
    from ..exports.catalogue import EXPORTS, export_for
    from ..exports.spreadsheet import FORMULA_STARTS, write_files
    from ..tables.advice import advise
    from ..tables.prepare import prepare

    with reporting():
        exports = {path: export_for(path) for path in outs}
        execution = Execution(workers, scheduler, threads=True)
        _check_destinations(outs, given["data"], given["groups_file"], given["samples_file"])
        analysis = _analysis(given)
        prepared = prepare(analysis.table, analysis.preparation, analysis.matching.groups)
        _tell_notes(*prepared.notes, *analysis.matching.notes, *advise(analysis.table, prepared, analysis.preparation))
        result = run_analysis(analysis, prepared)
        _tell_notes(*result.fit.notes)
        if confidence is not None:
            result = with_confidence(result, confidence, execution)
            tell("Note: Confidence is how often an edge was selected: a frequency, not a p-value.")
        if any(name.startswith(FORMULA_STARTS) for name in prepared.names):
            tell("Note: In CSV, names that a spreadsheet would run as formulas get an apostrophe in front.")
        tell(_summary(result))
        write_files({path: export.make(result) for path, export in exports.items()})
        if not outs:
            click.echo(EXPORTS["edges.csv"].make(result), nl=False)


def _summary(result: "Result") -> str:
    from ..inference.verdicts import false_share

    (n, p), fit, share = result.prepared.data.shape, result.fit, result.network.share_within_groups()
    size = f"{count(n, 'sample')} × {count(p, 'variable')}: {count(fit.graph.n_edges, 'edge')}"
    within = f", {share:.1%} within groups" if share is not None and not result.network.detected else ""
    if fit.problem:
        moved = f"The projection moved the matrix by {fit.problem.matrix.moved:.2%}."
        return f"{size} at λ = {fit.graph.alpha:.7g}{within}. {moved}"
    chance = f"; {false_share(fit.graph.n_edges, fit.graph.expected_false)}" if fit.graph.n_edges else ""
    return f"{size}{within}{chance}."


def _check_destinations(outs: tuple[Path, ...], *inputs: str | None) -> None:
    for path in outs:
        if not path.parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Make it, or choose another for --out.")
        if path.suffix != ".robgraph" and any(name and Path(name).resolve() == path.resolve() for name in inputs):
            raise InputError(f"--out {path} would overwrite an input. Choose another name.")


def _analysis(given: dict[str, Any]) -> "Analysis":
    from ..analysis.analysis import Analysis, example_analysis
    from ..exports.saved import is_saved_analysis, open_analysis
    from ..reading.read import read_file
    from ..reading.unpack import load

    if (given["data"] is None) == (given["example"] is None):
        raise InputError("Give either a data file or --example.")
    if given["groups_file"] and given["annotation"]:
        raise InputError("Give either --groups or --annotation.")
    if not given["groups_file"] and (given["variable_column"] or given["group_column"]):
        raise InputError("--variable-column and --group-column are about the group file. Give it with --groups.")
    file = None if given["example"] else load(sys.stdin.buffer if given["data"] == "-" else given["data"])
    if file and not is_saved_analysis(file):
        Settings(**given_for(Settings, given))  # Refuse bad settings before a long read.
        how = ReadOptions(**given_for(ReadOptions, given))
        analysis = Analysis(file.name, read_file(file, how), Origin(file=file.name, options=how))
    elif given_for(ReadOptions, given):
        raise InputError("An example or a saved analysis is already read, so leave out the options for reading.")
    else:
        analysis = open_analysis(file) if file else example_analysis(given["example"])
    if given["groups_file"]:
        analysis = analysis.with_group_file(load(given["groups_file"]), given["variable_column"], given["group_column"])
    elif given["annotation"]:
        analysis = analysis.with_annotation(given["annotation"])
    if given["samples_file"]:
        analysis = analysis.with_sample_file(load(given["samples_file"]))
    preparation = replace(analysis.preparation, **given_for(Preparation, given))
    return replace(analysis, preparation=preparation, settings=analysis.settings.changed(**given_for(Settings, given)))


def _tell_notes(*notes: Note) -> None:
    for note in notes:
        flags = as_flags(Preparation, note.mend.preparation) if note.mend else []
        mend = f" Try {shlex.join(flags[:_MOST_WORDS])}{' …' if flags[_MOST_WORDS:] else '.'}" if flags else ""
        tell(f"{'Warning' if note.severity > Severity.REMARK else 'Note'}: {note}{mend}")
