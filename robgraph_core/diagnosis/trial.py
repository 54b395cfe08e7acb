"""A fix is offered only after it was tried: it runs, it removes the cause, and it causes no new grave warning."""

from collections.abc import Callable
from dataclasses import replace

from ..errors import InputError
from ..notes import Fix, Kind, Note, Severity, at_least
from ..tables.preparation import Preparation
from ..tables.prepare import prepare
from ..tables.table import Table

Checks = Callable[[Table, Preparation], list[Note]]
_KEEPS = 0.25  # of the values, at the least, for a transform


def tried(note: Note, prepared: Table, how: Preparation, checks: Checks, before: list[Note]) -> Note:
    """The note with those of its fixes that work. ``before`` is all that ``checks`` finds as things stand."""
    if not note.fix or note.topic in how.keep_as_is:
        return note
    fixes = [note.fix, *filter(None, [note.fix.otherwise])]
    faults = [_fault(note, fix, prepared, how, checks, before) for fix in fixes]
    if not any(faults):
        return note
    told = " ".join(
        f"“{fix.label}” was tried, and is not offered: {fault}"
        for fix, fault in zip(fixes, faults, strict=True)
        if fault
    )
    left = next((replace(fix, otherwise=None) for fix, fault in zip(fixes, faults, strict=True) if not fault), None)
    return note.but(text=f"{note} {told}", fix=left, about=note.topic)


def _fault(note: Note, fix: Fix, prepared: Table, how: Preparation, checks: Checks, before: list[Note]) -> str:
    if fix.changes_nothing:
        return ""
    try:
        then = replace(how, **fix.preparation)
        after = _prepared_again(prepared, then)
    except InputError as error:
        return str(error)
    if new := [one for one in at_least(Severity.GRAVE, after.notes) if one not in prepared.notes]:
        return new[0]
    if note.kind is Kind.SCALE:  # Depth or drift hides all else, so what shows next was not caused by this.
        return "" if after.data.count().sum() >= _KEEPS * prepared.data.count().sum() else "it leaves too few values."
    found = at_least(Severity.WARNING, checks(after, then))
    if any(one.topic == note.topic and one.severity >= note.severity for one in found):
        return "the trouble stays."
    # Of the sample sheet's columns only the foremost is told, so the next was there before.
    known = {one.kind for one in before} | {Kind.CONTRAST}
    caused = [one for one in at_least(Severity.GRAVE, found) if one.kind not in known and not one.fix]
    return f"it causes another trouble. {caused[0]}" if caused else ""


def _prepared_again(prepared: Table, how: Preparation) -> Table:
    """On the variables that are analysed now, which spares a whole genome the work."""
    source = prepared.source
    present = [name for name in prepared.names if name in source.data.columns]
    if how.keep_groups or (how.top and not how.merge):
        how = replace(how, include=tuple(present), keep_groups=(), also=())
    return prepare(source, how, {})
