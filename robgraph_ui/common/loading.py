"""Take in a visitor's files. Nothing is replaced until the new input has proved usable."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from robgraph_core import InputError
from robgraph_core.analysis.analysis import Analysis
from robgraph_core.analysis.origin import Origin
from robgraph_core.exports.saved import is_saved_analysis, open_analysis
from robgraph_core.notes import Kind, Note
from robgraph_core.reading.options import ReadOptions
from robgraph_core.reading.read import read_file
from robgraph_core.reading.unpack import File
from robgraph_core.settings import TESTED, USUAL_FDR
from robgraph_core.support.checks import MIN_SAMPLES
from robgraph_core.support.progress import announce
from robgraph_core.tables.grouping import Matching
from robgraph_core.tables.preparation import Preparation
from robgraph_core.tables.table import Table

from .state import Visitor, load_example

MANY_VARIABLES = 2000
DEFAULT_TOP = 1000


@contextmanager
def _attempt(visitor: Visitor, name: str) -> Iterator[None]:
    try:
        announce("Reading")
        visitor.problem = None
        yield
    except InputError as error:
        visitor.problem = f"{name}: {error}"


def open_example(visitor: Visitor, name: str) -> None:
    with _attempt(visitor, "The example could not be opened"):
        visitor.analysis = load_example(name)
        visitor.data_file = visitor.groups_file = visitor.samples_file = None


def open_data(visitor: Visitor, file: File) -> None:
    with _attempt(visitor, file.name):
        if is_saved_analysis(file):
            visitor.analysis = open_analysis(file)
            if visitor.analysis.settings.tested and not visitor.analysis.settings.density_given:
                visitor.change_settings(fdr=USUAL_FDR)  # as the command line that saved it did
            visitor.data_file = visitor.groups_file = visitor.samples_file = None
            return
        table = read_file(file, ReadOptions())
        _require_enough(table)
        old = visitor.analysis
        settings = old.settings.changed(n_edges=None, **TESTED)
        origin = Origin(file=file.name, options=ReadOptions())
        analysis = Analysis(file.name, table, origin, preparation=_first_preparation(table), settings=settings)
        if visitor.groups_file:
            grouped = analysis.with_group_file(visitor.groups_file, None, None)
            if grouped.matching.groups or not old.matching.groups:
                analysis = grouped
            else:  # They belonged to the data that is being replaced.
                visitor.groups_file = None
        visitor.analysis, visitor.data_file, visitor.samples_file = analysis, file, None


def reread(visitor: Visitor, **changes: Any) -> None:
    """Read the same file with other options. Choices by name may not apply any more, and are dropped."""
    file, old = visitor.data_file, visitor.analysis
    if file is None:
        return
    with _attempt(visitor, f"{file.name} cannot be read that way, so it stays as it was"):
        options = replace(old.origin.options, **changes)
        table = read_file(file, options)
        preparation = replace(
            _first_preparation(table), transform=old.preparation.transform, zeros_missing=old.preparation.zeros_missing
        )
        analysis = replace(old, table=table, origin=replace(old.origin, options=options), preparation=preparation)
        if table.names != old.table.names:
            analysis = replace(analysis.without_groups(), settings=replace(old.settings, n_edges=None))
            if visitor.groups_file:
                analysis = analysis.with_group_file(
                    visitor.groups_file, old.origin.variable_column, old.origin.group_column
                )
        try:
            visitor.analysis = analysis.with_sample_file(visitor.samples_file) if visitor.samples_file else analysis
        except InputError as error:
            visitor.analysis, visitor.samples_file = (
                replace(analysis, origin=replace(analysis.origin, samples_file=None)),
                None,
            )
            visitor.problem = f"The sample sheet does not fit this reading, and was removed. {error}"


def open_samples(visitor: Visitor, file: File) -> None:
    with _attempt(visitor, file.name):
        visitor.analysis, visitor.samples_file = visitor.analysis.with_sample_file(file), file


def swap(visitor: Visitor) -> None:
    if reading := visitor.analysis.table.reading:
        reread(visitor, variables="rows" if reading.variables == "columns" else "columns")


def open_groups(
    visitor: Visitor, file: File, variable_column: str | None = None, group_column: str | None = None
) -> None:
    with _attempt(visitor, file.name):
        visitor.analysis = visitor.analysis.with_group_file(file, variable_column, group_column)
        visitor.groups_file = file


def use_annotation(visitor: Visitor, annotation: str | None) -> None:
    analysis = visitor.analysis
    visitor.analysis = analysis.with_annotation(annotation) if annotation else analysis.without_groups()


def edit_groups(visitor: Visitor, changes: dict[str, str | None]) -> None:
    analysis = visitor.analysis
    merged = {**analysis.matching.groups, **changes}
    groups = {name: group.strip() for name, group in merged.items() if group and group.strip()}
    sets = {
        label: [name for name in members if name not in changes] for label, members in analysis.matching.sets.items()
    }
    for name in changes if sets else ():
        if name in groups:
            sets.setdefault(groups[name], []).append(name)
    kept = tuple(group for group in analysis.preparation.keep_groups if group in groups.values())
    visitor.analysis = replace(
        analysis,
        matching=Matching(groups, (Note("The groups were edited by hand.", Kind.GROUPS),), sets),
        origin=replace(analysis.origin, groups_edited=True),
        preparation=replace(analysis.preparation, keep_groups=kept),
    )


def remove_groups(visitor: Visitor) -> None:
    visitor.analysis, visitor.groups_file = visitor.analysis.without_groups(), None


def _require_enough(table: Table) -> None:
    """A table with too few samples is still taken if a swap, one click away, would give it enough."""
    if max(table.data.shape) < MIN_SAMPLES:
        raise InputError(
            f"The table is only {len(table.data)} × {len(table.names)}. At least {MIN_SAMPLES} samples are needed."
        )


def _first_preparation(table: Table) -> Preparation:
    return Preparation(top=DEFAULT_TOP if len(table.names) > MANY_VARIABLES else None)
