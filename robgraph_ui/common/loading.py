"""Take in a visitor's files. Nothing is replaced until the new input has proved usable."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from robgraph_core import InputError
from robgraph_core.analysis.analysis import Analysis
from robgraph_core.analysis.assembly import assemble, carried_over, first_preparation
from robgraph_core.analysis.files import Given, Opened, Role
from robgraph_core.analysis.roles import sort_out
from robgraph_core.exports.saved import open_analysis
from robgraph_core.notes import Kind, Note
from robgraph_core.reading.unpack import File
from robgraph_core.settings import TESTED, USUAL_FDR
from robgraph_core.support.progress import announce
from robgraph_core.support.wording import listing
from robgraph_core.tables.grouping import Matching

from .state import Visitor, load_example


@contextmanager
def _attempt(visitor: Visitor, prefix: str = "") -> Iterator[None]:
    try:
        announce("Reading")
        visitor.problem, visitor.said = None, ()
        yield
    except InputError as error:
        visitor.problem = f"{prefix}{error}"


def open_example(visitor: Visitor, name: str) -> None:
    with _attempt(visitor, "The example could not be opened: "):
        visitor.analysis, visitor.files = load_example(name), ()


def take_in(visitor: Visitor, files: Sequence[File]) -> None:
    with _attempt(visitor, f"{files[0].name}: " if len(files) == 1 else ""):
        _sort_out(visitor, visitor.files, [Given(Opened(file)) for file in files])


def give_role(visitor: Visitor, given: Given, role: Role) -> None:
    """New data is judged afresh beside the other files."""
    with _attempt(visitor, f"{given.name} cannot be used as {role}. "):
        others = [one for one in visitor.files if one is not given]
        if given.leads and role not in (Role.DATA, Role.SAVED):
            others = _next_leads(others)
        _sort_out(visitor, others, [replace(given, role=role, rival=None, chosen=True)])
        if role is Role.COHORT:
            visitor.said = (*visitor.said, f"Compare › Replication tests whether the network holds in {given.name}.")


def remove(visitor: Visitor, given: Given) -> None:
    """Without its data, an analysis goes on with its next layer or, if it has none, gives way to the example."""
    with _attempt(visitor):
        others = [one for one in visitor.files if one is not given]
        if given.role is Role.COHORT:
            others = [replace(one, role=None) if one.role is Role.COHORT_SAMPLES else one for one in others]
        if not given.leads:
            _use(visitor, others)
        elif any(one.role is Role.LAYER for one in others):
            _use(visitor, _next_leads(others))
        else:
            visitor.analysis = load_example("simulated")
            visitor.files = tuple(replace(one, role=None, rival=None, chosen=False) for one in others)


def _next_leads(files: list[Given]) -> list[Given]:
    heir = next((one for one in files if one.role is Role.LAYER), None)
    if not heir:
        raise InputError("The analysis would have no data. Give another file that role first.")
    return [replace(one, role=Role.DATA) if one is heir else one for one in files]


def _sort_out(visitor: Visitor, held: Sequence[Given], new: list[Given]) -> None:
    saved = next((open_analysis(one.opened.file) for one in new if one.opened.is_saved), None)
    lead = next((one for one in held if one.role is Role.DATA and one not in visitor.files), None)
    showing = saved.table if saved else lead.opened.table(lead.options) if lead else visitor.analysis.table
    found = sort_out(held, new, showing)
    if not any(one.role for one in found.files if one.opened in [other.opened for other in new]) and found.refused:
        raise InputError(found.refused)
    _use(visitor, found.files, saved)
    visitor.said = (*found.said, *visitor.said)


def _use(visitor: Visitor, files: Sequence[Given], saved: Analysis | None = None) -> None:
    """Put the files together. If the data is the same as before, so are the choices."""
    old, before, lead = visitor.analysis, visitor.lead, next((one for one in files if one.leads), None)
    if lead and lead.role is Role.SAVED:
        saved = saved or open_analysis(lead.opened.file)
    new = assemble(files, saved if lead else load_example(str(old.origin.example)))
    if (lead and lead.role is Role.DATA) or (
        new.table.layers and not (saved and saved.table.layers == new.table.layers)
    ):
        new = replace(new, preparation=first_preparation(new.table, bool(new.origin.stacked_files)))
    if (before and before.opened) is (lead and lead.opened) or any(
        one.opened is (before and before.opened) and one.role is Role.LAYER for one in files
    ):
        new, gone = carried_over(old, new)
        visitor.said = (f"No longer in use: {listing(gone)}.",) if gone else ()
    elif saved:
        new = carried_over(saved, new)[0]
        if new.settings.tested and not new.settings.density_given:
            new = replace(new, settings=new.settings.changed(fdr=USUAL_FDR))  # as the command line that saved it did
    else:
        new = replace(new, settings=old.settings.changed(n_edges=None, **TESTED))
    visitor.analysis, visitor.files = new, tuple(files)


def reread(visitor: Visitor, **changes: Any) -> None:
    """Read the data with other options. The files beside it are judged afresh, since its names may have changed."""
    if not (lead := visitor.lead) or lead.role is not Role.DATA:
        return
    with _attempt(visitor, f"{lead.name} cannot be read that way, so it stays as it was: "):
        before, turned = visitor.analysis, replace(lead, options=replace(lead.options, **changes))
        table = turned.opened.table(turned.options)
        if table.names == before.table.names and table.data.index.equals(before.table.data.index):
            _use(visitor, [turned if one is lead else one for one in visitor.files])
            return
        others = [Given(one.opened) for one in visitor.files if one is not lead]
        found = sort_out([], [turned, *others], None)
        _use(visitor, found.files)
        first = first_preparation(visitor.analysis.table)
        if not visitor.analysis.table.layers:
            visitor.change_preparation(top=first.top)
        visitor.said = (*found.said, *visitor.said)


def swap(visitor: Visitor) -> None:
    if reading := visitor.analysis.table.reading:
        reread(visitor, variables="rows" if reading.variables == "columns" else "columns")


def use_group_columns(visitor: Visitor, variable_column: str | None, group_column: str | None) -> None:
    with _attempt(visitor):
        columns = variable_column, group_column
        _use(visitor, [replace(one, columns=columns) if one.role is Role.GROUPS else one for one in visitor.files])


def use_annotation(visitor: Visitor, annotation: str | None) -> None:
    remove_groups(visitor)
    if annotation:
        visitor.analysis = visitor.analysis.with_annotation(annotation)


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
    visitor.analysis = visitor.analysis.without_groups()
    visitor.files = tuple(one for one in visitor.files if one.role is not Role.GROUPS)
