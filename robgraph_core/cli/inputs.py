"""From a command's arguments to a prepared analysis."""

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
from ..support.options import as_flags
from ..tables.preparation import Preparation
from .console import tell
from .options import given_for

if TYPE_CHECKING:
    from ..analysis.analysis import Analysis
    from ..tables.table import Table

_MOST_WORDS = 16


def check_destinations(outs: tuple[Path, ...], given: dict[str, Any]) -> None:
    inputs = given["data"], given["groups_file"], given["samples_file"]
    for path in outs:
        if not path.parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Make it, or choose another for --out.")
        if path.suffix != ".robgraph" and any(name and Path(name).resolve() == path.resolve() for name in inputs):
            raise InputError(f"--out {path} would overwrite an input. Choose another name.")


def prepared_analysis(given: dict[str, Any], compared: str | None = None) -> "tuple[Analysis, Table]":
    """Tells the notes and the advice, except that to adjust for the column being ``compared``."""
    from ..tables.advice import advise
    from ..tables.prepare import prepare

    analysis = _analysis(given)
    prepared = prepare(analysis.table, analysis.preparation, analysis.matching.groups)
    advice = advise(analysis.table, prepared, analysis.preparation, compared)
    tell_notes(*prepared.notes, *analysis.matching.notes, *advice)
    return analysis, prepared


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


def tell_notes(*notes: Note) -> None:
    for note in notes:
        flags = as_flags(Preparation, note.mend.preparation) if note.mend else []
        mend = f" Try {shlex.join(flags[:_MOST_WORDS])}{' …' if flags[_MOST_WORDS:] else '.'}" if flags else ""
        tell(f"{'Warning' if note.severity > Severity.REMARK else 'Note'}: {note}{mend}")


excel_option = click.option(
    "--excel", is_flag=True, help="Mark CSV files as UTF-8, so that Excel shows accents rightly."
)


def write_outputs(contents: dict[Path, bytes], excel: bool) -> None:
    from ..exports.spreadsheet import for_excel, write_files

    marked = {path: for_excel(path.name, content) for path, content in contents.items()}
    if not excel and marked != contents:
        tell("Note: Some names are not plain ASCII. To open the tables in Excel, add --excel.")
    write_files(marked if excel else contents)
