"""The steps of a preparation that are in force, each in a few words, and how to take it back."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..registry import TRANSFORMS
from ..support.options import changed
from ..support.wording import count
from ..tables.preparation import Preparation

_WORDS = {
    "zeros_missing": "Zeros missing",
    "max_missing": "Sparse dropped",
    "min_seen": "Rare dropped",
    "leaves_only": "Lowest ranks",
    "drop_duplicates": "No duplicates",
    "censor_limits": "Limits censored",
    "merge": "Probes merged",
    "average": "Averaged",
    "remove_past": "Past taken out",
    "hidden_factors": "Factors removed",
    "as_category": "Types changed",
    "as_number": "Types changed",
}
_COUNTED = {
    "include": ("Only", "variable"),
    "exclude": ("Without", "variable"),
    "also": ("Also", "variable"),
    "include_samples": ("Only", "sample"),
    "exclude_samples": ("Without", "sample"),
    "keep_groups": ("Only", "group"),
}
_EACH = {
    "adjust": "Adjusted for",
    "where": "Only",
    "add_variables": "With",
    "mark": "Marked",
    "as_missing": "Missing:",
    "keep_as_is": "Kept as it is:",
}


class StepInForce(NamedTuple):
    words: str
    name: str
    """The user's own text that follows them, if any."""
    undone: dict[str, Any]
    """The changes that take it back."""


def steps_in_force(how: Preparation) -> Iterator[StepInForce]:
    for option, value in changed(how).items():
        if option == "kind":  # It changes no value, and is shown on its own.
            continue
        if option in _EACH:
            for one in value:
                yield StepInForce(_EACH[option], one, {option: tuple(other for other in value if other != one)})
        elif option == "for_layer":
            for layer, own in how.layer_options().items():
                for name, setting in own.items():
                    if setting != getattr(how, name) and name != "kind":
                        yield StepInForce(
                            f"{_words(name, setting)} in", layer, how.for_one(layer, {name: getattr(how, name)})
                        )
        elif option == "split":
            yield StepInForce("Split at", value, {option: None})
        elif option == "hidden_factors" and value == 1 and how.transform == "log-returns":
            yield StepInForce("Market removed", "", {option: 0})
        else:
            yield StepInForce(_words(option, value), "", {option: getattr(Preparation, option)})


def _words(option: str, value: Any) -> str:
    if option in _COUNTED:
        return f"{_COUNTED[option][0]} {count(len(value), _COUNTED[option][1])}"
    if option == "transform":
        return TRANSFORMS[value].label
    return f"Top {value or 'all'}" if option == "top" else _WORDS.get(option, option.replace("_", " ").capitalize())
