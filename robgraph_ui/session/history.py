"""Undo and redo, for every change to the files, the groups, the preparation or the settings."""

from dataclasses import dataclass, field

from robgraph_core.analysis.work import Work

from .state import Visitor

_MOST_STEPS = 200
_MOST_BYTES = 400_000_000  # of tables and files that only the past holds, beyond the last step's


@dataclass
class History:
    past: list[Work] = field(default_factory=list)
    now: Work | None = None
    future: list[Work] = field(default_factory=list)


def note(visitor: Visitor) -> History:
    """Call it once the visitor's changes are made. The view makes no step, but travels with one."""
    history, moment = visitor.page(History), visitor.work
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


def _move(visitor: Visitor, history: History, source: list[Work], target: list[Work]) -> None:
    if source and history.now:
        target.append(history.now)
        visitor.work = history.now = source.pop()
        visitor.clear_messages()


def _is_a_step(before: Work, after: Work) -> bool:
    old, new = before.analysis, after.analysis
    if old is new:
        return before.files != after.files
    chosen = ("preparation", "settings", "conditions", "module_settings", "replication", "origin")
    return (
        before.files != after.files
        or any(getattr(old, name) != getattr(new, name) for name in chosen)
        or old.matching.digest != new.matching.digest
        or (old.pathways and old.pathways.species) != (new.pathways and new.pathways.species)
    )


def _bytes(moments: list[Work], others: list[Work]) -> int:
    def held(some: list[Work]) -> dict[int, int]:
        tables = {id(work.analysis.table.data): work.analysis.table.nbytes for work in some}
        return tables | {id(one.opened): len(one.opened.file.content) for work in some for one in work.files}

    anyway = held(others)
    return sum(size for key, size in held(moments).items() if key not in anyway)
