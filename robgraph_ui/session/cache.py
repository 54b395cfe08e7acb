"""One cache for the whole server, bounded in bytes and in entries.

Keys hold a hash of the data itself, so a visitor can only ever get results for data that they gave.
"""

import dataclasses
import os
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import pandas as pd

from .. import streamlit_internals

Value = TypeVar("Value")


class Cache:
    def __init__(self, max_bytes: int, max_entries: int) -> None:
        self.max_bytes, self.max_entries = max_bytes, max_entries
        self.nbytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._users: dict[Hashable, dict[str | None, float]] = {}
        """When each session last used an entry. None stands for work in the background."""
        self._lock = threading.Lock()

    def peek(self, key: Hashable) -> Any:
        """The value, or None if it is not there."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            self._note_use(key)
            return self._entries[key][0]

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """No lock is held while computing, so one visitor's long fit never holds up another."""
        if (known := self.peek(key)) is not None:
            return known
        value = compute()
        size = size_of(value)
        with self._lock:
            if key not in self._entries and size <= self.max_bytes:
                self._entries[key] = (value, size)
                self.nbytes += size
                self._note_use(key)
            while self.nbytes > self.max_bytes or len(self._entries) > self.max_entries:
                self._drop(next(iter(self._entries)))
        return value

    def forget_unused(self, sessions: set[str], seconds: float) -> int:
        """Drop what none of these sessions has used, nor background work within ``seconds``. Gives how many went."""
        with self._lock:
            since = time.monotonic() - seconds
            unused = [
                key
                for key, users in self._users.items()
                if sessions.isdisjoint(users) and users.get(None, since) <= since
            ]
            for key in unused:
                self._drop(key)
        return len(unused)

    def _note_use(self, key: Hashable) -> None:
        self._users.setdefault(key, {})[streamlit_internals.session_id()] = time.monotonic()

    def _drop(self, key: Hashable) -> None:
        self.nbytes -= self._entries.pop(key)[1]
        del self._users[key]


def size_of(value: Any) -> int:
    if hasattr(value, "nbytes"):
        return int(value.nbytes)
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage(deep=True).sum())
    if dataclasses.is_dataclass(value):
        return sum(size_of(getattr(value, field.name)) for field in dataclasses.fields(value))
    if isinstance(value, dict):
        return size_of(list(value.items()))
    if isinstance(value, list | tuple):
        return 56 + sum(map(size_of, value))
    return 56 + (len(value) if isinstance(value, str | bytes) else 0)


CACHE = Cache(int(os.environ.get("ROBGRAPH_CACHE_MB", "1000")) * 10**6, max_entries=300)
