"""Progress and cancellation, carried by the context so that no signature has to."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[float, str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
compile_watchers: list[Callable[[str], None]] = []
"""Told what is being compiled, in whichever thread that happens."""


def note_compiling(subject: str) -> None:
    for watcher in compile_watchers:
        watcher(subject)


class SilentStage(str):
    """The message of a stage that will not report again, so that a listener should show it at once."""


class Delay(SilentStage):
    """A wait that the user may be able to end, so that even a log should show it."""


@contextmanager
def progress(listener: Listener) -> Iterator[None]:
    """Call ``listener(fraction, message)`` as the work inside the block advances.

    The fraction is that of the stage which the message names; a message ends in an ellipsis if
    its stage will not report again. The listener runs in the calling
    thread; an exception that it raises cancels the work.

    Parameters
    ----------
    listener : callable
        Takes a fraction from 0 to 1, and a message.

    Returns
    -------
    context manager

    Examples
    --------
    >>> import robgraph_core as rg
    >>> table, _ = rg.load_example("simulated")
    >>> messages = []
    >>> with rg.progress(lambda fraction, message: messages.append(message)):
    ...     model = rg.RobustGraph().fit(table)
    >>> len(messages) > 0
    True
    """
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(fraction: float, message: str) -> None:
    if listener := _listener.get():
        listener(min(max(0.0, fraction), 1.0), message)


def announce(stage: str) -> None:
    """Report the start of a long stage that cannot report its progress."""
    report(0.0, SilentStage(f"{stage}…"))


@contextmanager
def step(index: int, total: int, message: str) -> Iterator[None]:
    """One of ``total`` steps. The work inside it can be cancelled, but reports only as this step."""
    outer = _listener.get()

    def hold(_fraction: float, _message: str) -> None:
        if outer:
            outer(min(index / total, 1.0), message)

    hold(0.0, "")
    with progress(hold):
        yield
