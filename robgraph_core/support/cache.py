"""Caches of what was worked out from one table. Whoever owns the table decides how long they last."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

Remember = Callable[[tuple[Hashable, ...], Callable[[], Any]], Any]
"""``remember(key, compute)``: a cache for one table. The key holds just the settings that matter."""


def forget(_key: tuple[Hashable, ...], compute: Callable[[], Any]) -> Any:
    return compute()


class Memory:
    """The cache of a result that shares none."""

    def __init__(self) -> None:
        self._values: dict[Hashable, Any] = {}

    def __call__(self, key: tuple[Hashable, ...], compute: Callable[[], Any]) -> Any:
        if key not in self._values:
            self._values[key] = compute()
        return self._values[key]

    def keep_only(self, kind: type) -> None:
        self._values = {key: value for key, value in self._values.items() if isinstance(value, kind)}


def within(remember: Remember, name: Hashable) -> Remember:
    """A cache for another table, or for part of this one, inside this one's."""
    return partial(_within, remember, name)


def _within(remember: Remember, name: Hashable, key: tuple[Hashable, ...], compute: Callable[[], Any]) -> Any:
    return remember((name, *key), compute)
