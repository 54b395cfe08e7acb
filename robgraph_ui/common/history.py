"""Undo and redo, for every change to the files, the groups or the preparation."""

from dataclasses import dataclass, field

from robgraph_core.analysis.analysis import Analysis
from robgraph_core.analysis.files import Given

from .state import Visitor

_MOST_STEPS = 50
_MOST_BYTES = 400_000_000  # of tables and files that only the past holds, beyond the last step's

Moment = tuple[Analysis, tuple[Given, ...]]


@dataclass
class History:
    past: list[Moment] = field(default_factory=list)
    now: Moment | None = None
    future: list[Moment] = field(default_factory=list)


def note(visitor: Visitor) -> History:
    """Call it once the visitor's changes are made. Settings and the view make no step, but travel with one."""
    history, moment = visitor.page(History), (visitor.analysis, visitor.files)
    if history.now and _is_a_step(history.now, moment):
        history.past, history.future = [*history.past[1 - _MOST_STEPS :], history.now], []
        while len(history.past) > 1 and _bytes(history.past[:-1], [history.past[-1], moment]) > _MOST_BYTES:
            del history.past[0]
    history.now = moment
    return history


def undo(visitor: Visitor) -> None:
    history = note(visitor)
    _move(visitor, history, history.past, history.future)


def redo(visitor: Visitor) -> None:
    history = note(visitor)
    _move(visitor, history, history.future, history.past)


def _move(visitor: Visitor, history: History, source: list[Moment], target: list[Moment]) -> None:
    if source and history.now:
        target.append(history.now)
        visitor.analysis, visitor.files = history.now = source.pop()
        visitor.problem, visitor.said = None, ()


def _is_a_step(before: Moment, after: Moment) -> bool:
    (old, old_files), (new, new_files) = before, after
    same = old.table is new.table and old.matching is new.matching and old.preparation == new.preparation
    return not same or old_files != new_files


def _bytes(moments: list[Moment], others: list[Moment]) -> int:
    def held(some: list[Moment]) -> dict[int, int]:
        tables = {id(analysis.table.data): analysis.table.nbytes for analysis, _ in some}
        return tables | {id(one.opened): len(one.opened.file.content) for _, files in some for one in files}

    anyway = held(others)
    return sum(size for key, size in held(moments).items() if key not in anyway)
