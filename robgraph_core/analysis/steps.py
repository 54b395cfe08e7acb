"""The steps of a preparation that are in force, each in a few words, and how to take it back."""

from typing import Any, NamedTuple

from ..data.preparation import STEPS, Preparation
from ..support.options import changed


class StepInForce(NamedTuple):
    options: tuple[str, ...]
    words: str
    names: tuple[str, ...]
    """The user's own text that follows them, if any."""
    undone: dict[str, Any]
    """The changes that take it back."""


def steps_in_force(how: Preparation) -> list[StepInForce]:
    """Each layer's own come first."""
    found = []
    for layer, own in how.layer_options().items():
        for one in _steps(how.of_layer(layer), [name for name, value in own.items() if value != getattr(how, name)]):
            undone = how.for_one(layer, {name: getattr(how, name) for name in one.options})
            found.append(StepInForce(one.options, f"{one.words} in", (layer,), undone))
    return found + _steps(how, list(changed(how)))


def _steps(how: Preparation, options: list[str]) -> list[StepInForce]:
    found: dict[object, StepInForce] = {}
    for option in options:
        record, value = STEPS[option], getattr(how, option)
        words = record.label if isinstance(record.label, str) else record.label(how)
        names = (value if isinstance(value, tuple) else (value,)) if record.named else ()
        if record.one_by_one:
            for name in names:
                undone = {option: tuple(other for other in names if other != name)}
                found[option, name] = StepInForce((option,), words, (name,), undone)
        elif words:
            same = found.get(words, StepInForce((), words, (), {}))
            undone = same.undone | {option: getattr(Preparation, option)}
            found[words] = StepInForce((*same.options, option), words, (*same.names, *names), undone)
    return list(found.values())
