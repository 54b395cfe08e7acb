"""Survival times in a sample sheet, and the columns that say which of them ended in an event."""

import re
from collections.abc import Mapping

import pandas as pd

from ..errors import InputError
from ..support.wording import listing
from . import vocabulary as vocab
from .roles import ColumnRole
from .samples import level_names

_ANY_TIME = re.compile(r"(t|time|days|months|years|duration|[fs]u?time|lenfol|tte|\w+ time|(t|time) \w+)")
_ANY_EVENT = re.compile(r"(.* )?(e|d|fustat|fstat|cnsr|outcome|vital|mortality|recur|relapsed|metastasis)( .*)?")
_CENSORED = re.compile(r"(is )?(censored|cnsr|alive|living)")
_HAPPENED = re.compile(
    r"(1 )?(yes|y|true|t|dead|deceased|died|death|dod|event|relapsed?|recurr(ed|ence)|progress(ed|ion))( .*)?"
)
_DID_NOT = re.compile(r"(0 )?(no|n|false|f|alive|living|censored|none|ned|(disease|\w+) ?free)( .*)?")
_SAYS_NOTHING = {"time", "days", "months", "years", "status", "event", "censor", "censored", "to", "in", "ind"}
_MANY_TIMES = 12


def survival_columns(sheet: pd.DataFrame, chosen: Mapping[str, ColumnRole]) -> dict[str, str | None]:
    """Each column of times, with that of its events if it has one. A plain heading, such as time, needs one."""
    events = [name for name in sheet if _marks_events(sheet[name], chosen.get(name))]
    times = [name for name in sheet if _could_be_times(sheet[name], chosen.get(name)) and name not in events]
    found = {}
    for name in times:
        sure = name in chosen or _names_survival(name)
        if (event := _event_for(name, events, len(times) == 1 or not _endpoint(name))) or sure:
            found[name] = event
    return found


def role_of_events(name: str, chosen: Mapping[str, ColumnRole]) -> ColumnRole:
    return chosen.get(name, ColumnRole.CENSORED if _CENSORED.fullmatch(vocab.words(name)) else ColumnRole.EVENT)


def happened(column: pd.Series, role: ColumnRole) -> pd.Series:
    """1 where the event was seen, 0 where the time is censored, and NaN where that is not known."""
    if (marks := _marks(column)) is None:
        raise InputError(
            f"“{column.name}” cannot mark events: it has {listing(level_names(column).dropna().unique(), 4)}. "
            "Write 1 for an event, and 0 for a censored time."
        )
    said_in_words = level_names(column).str.contains("(?i)dead|deceased|alive|living|censored", na=False).any()
    return 1 - marks if role is ColumnRole.CENSORED and not said_in_words else marks


def _marks(column: pd.Series) -> pd.Series | None:
    texts = level_names(column)
    levels = {level: vocab.words(level) for level in texts.dropna().unique()}
    if set(levels) == {"1", "2"}:  # as R's Surv takes them
        return texts.map({"1": 0.0, "2": 1.0})
    marks = {level: 1.0 for level, text in levels.items() if text == "1" or _HAPPENED.fullmatch(text)}
    marks |= {level: 0.0 for level, text in levels.items() if text == "0" or _DID_NOT.fullmatch(text)}
    return texts.map(marks).astype(float) if levels and len(marks) == len(levels) else None


def _names_survival(name: str) -> bool:
    heading = vocab.words(name)
    return bool(vocab.SURVIVAL.fullmatch(heading) or vocab.ENDPOINT.fullmatch(heading))


def _marks_events(column: pd.Series, role: ColumnRole | None) -> bool:
    if role:
        return role in (ColumnRole.EVENT, ColumnRole.CENSORED)
    heading = vocab.words(str(column.name))
    named = (
        _names_survival(heading) or _ANY_EVENT.fullmatch(heading) or any(map(vocab.EVENT.fullmatch, heading.split()))
    )
    return bool(named) and column.nunique() <= 4 and _marks(column) is not None


def _could_be_times(column: pd.Series, role: ColumnRole | None) -> bool:
    numeric = column.dtype.kind in "iuf"
    if role is ColumnRole.SURVIVAL and not numeric:
        raise InputError(f"“{column.name}” cannot hold survival times, because not all its values are numbers.")
    if role or not numeric:
        return role is ColumnRole.SURVIVAL
    if _names_survival(str(column.name)):
        return bool(column.nunique() > 2)
    return bool(_ANY_TIME.fullmatch(vocab.words(str(column.name))) and column.nunique() > _MANY_TIMES)


def _endpoint(name: str) -> set[str]:
    """The words that tell OS from DFS."""
    words = vocab.words(name).replace("overall survival", "os").replace("disease free survival", "dfs")
    words = re.sub(r"\b(vital|death|dead|died|deceased|surv(ival)?)\b", "os", words)
    return {re.sub("(time|days|months|years|status|event)$", "", word) for word in words.split()} - {"", *_SAYS_NOTHING}


def _event_for(time: str, events: list[str], any_will_do: bool) -> str | None:
    """That of the same endpoint; or else the only one that names no other."""
    own = _endpoint(time)
    if same := [name for name in events if _endpoint(name) == own] or [one for one in events if _endpoint(one) & own]:
        return same[0]
    plain = [name for name in events if not (vocab.ENDPOINT.fullmatch(" ".join(_endpoint(name))) and _is_specific(own))]
    return plain[0] if len(plain) == 1 and any_will_do else None


def _is_specific(endpoint: set[str]) -> bool:
    return any(vocab.ENDPOINT.fullmatch(word) for word in endpoint)
