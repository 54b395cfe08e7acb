"""Which choices are left to RobGraph, and which of the steps in force it took itself."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ..data.preparation import OF_A_LAYER, Preparation
from ..support.options import changed


@dataclass(frozen=True)
class LeftOpen:
    """By default nothing is, as in a saved analysis."""

    steps: bool = False
    """Whether safe steps are taken unasked."""
    graph: bool = False
    """Whether the tested network gives way to co-expression if there are too few samples."""
    taken: Preparation = field(default_factory=Preparation)
    declined: tuple[str, ...] = ()
    """What the user has set or removed: an option, "layer:option", or one value of a list, as in "adjust=batch"."""

    def allows(self, steps: Preparation) -> bool:
        return not any({key, option} & set(self.declined) for key, option in _keys(steps))

    def declining(self, steps: Preparation, *options: str) -> "LeftOpen":
        keys = [*self.declined, *(key for key, _ in _keys(steps)), *options]
        return replace(self, declined=tuple(dict.fromkeys(keys)))

    def after(self, before: Preparation, now: Preparation) -> "LeftOpen":
        """Once the user has changed the steps in force from ``before`` to ``now``."""
        removed = before.without(now)
        return replace(self.declining(removed).declining(now.without(before)), taken=self.taken.without(removed))

    def for_layers(self, before: tuple[str, ...], now: tuple[str, ...]) -> "LeftOpen":
        """What was declined for a single table stays with it when it becomes a layer, and the other way round."""
        if len(before) == 1 and len(now) > 1:
            keys = (f"{before[0]}:{key}" if key in OF_A_LAYER else key for key in self.declined)
        elif len(now) == 1:
            keys = (key.removeprefix(f"{now[0]}:") for key in self.declined)
        else:
            return self
        return replace(self, declined=tuple(keys))


def _keys(steps: Preparation) -> Iterator[tuple[str, str]]:
    """Each with the option that it belongs to."""
    for name, value in changed(replace(steps, for_layer=())).items():
        yield from ((f"{name}={one}", name) for one in value) if isinstance(value, tuple) else [(name, name)]
    for layer, own in steps.layer_options().items():
        yield from ((f"{layer}:{name}", name) for name in own)
