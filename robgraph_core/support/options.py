"""What follows from declaring a field with `registry.option`: its flags, its words in a command, its JSON."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin

from ..registry import Option

Options = TypeVar("Options")


@dataclass(frozen=True)
class Declared:
    name: str
    option: Option
    default: Any
    types: tuple[type, ...]
    """What one value may be."""
    repeated: bool

    @property
    def flags(self) -> list[str]:
        """The long one last."""
        return (self.option.flag or "--" + self.name.replace("_", "-")).split()

    def words(self, value: Any) -> list[str]:
        flag = self.flags[-1]
        if bool in self.types:
            return [flag.split("/")[not value]]
        if self.option.joined:
            return [flag, ",".join(map(repr, value)) or "none"]
        return [word for one in (value if self.repeated else [value]) for word in (flag, str(one))]


def declared(kind: Any) -> Iterator[Declared]:
    for field in fields(kind):
        if "option" in field.metadata:
            types = tuple(part for part in _alternatives(field.type) if part is not NoneType)
            repeated = get_origin(types[0]) is tuple
            single = get_args(types[0])[:1] if repeated else types
            yield Declared(field.name, field.metadata["option"], field.default, single, repeated)


def changed(options: Any, base: Any = None) -> dict[str, Any]:
    """The options that differ from those of ``base``, or else from their defaults."""
    values = {one.name: (getattr(options, one.name), getattr(base, one.name, one.default)) for one in declared(options)}
    return {name: value for name, (value, usual) in values.items() if value != usual}


def as_flags(kind: Any, values: Mapping[str, Any]) -> list[str]:
    return [word for one in declared(kind) if values.get(one.name) is not None for word in one.words(values[one.name])]


def from_json(kind: type[Options], stored: Any) -> Options:
    """The inverse of `dataclasses.asdict` after JSON. A field that an older file lacks keeps its default.

    Raises TypeError or KeyError for anything else.
    """
    types = {field.name: field.type for field in fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: _restored(types[name], value) for name, value in dict(stored).items()})


def _restored(annotation: Any, value: Any) -> Any:
    for kind in _alternatives(annotation):
        if get_origin(kind) is tuple:
            if isinstance(value, list):
                return tuple(_restored(get_args(kind)[0], one) for one in value)
        elif is_dataclass(kind):
            if value is not None:
                return from_json(kind, value)  # type: ignore[arg-type]
        elif isinstance(value, int | float if kind is float else kind):
            return value
    raise TypeError(f"{value!r} is no {annotation}")


def _alternatives(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if isinstance(annotation, UnionType) else (annotation,)
