"""Notes, progress and errors on standard error."""

import codecs
import io
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import click

from ..errors import InputError
from ..support.progress import Delay, SilentStage, compile_watchers, progress


class _BadInput(click.ClickException):
    exit_code = 2


_SPELLED = {"γ": "gamma", "λ": "lambda", "δ": "delta", "×": "x", "−": "-", "–": "-", "…": "...", "“": '"', "”": '"'}


def spell_out_unencodable() -> None:
    """A Windows pipe has no γ. Tables are written as UTF-8 bytes, and are not affected."""

    def spelled(error: Any) -> tuple[str, int]:
        letters = error.object[error.start : error.end]
        return "".join(
            _SPELLED.get(one) or one.encode("ascii", "backslashreplace").decode() for one in letters
        ), error.end

    codecs.register_error("robgraph", spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="robgraph")


def tell(message: str) -> None:
    click.echo(("\r\x1b[K" if sys.stderr.isatty() else "") + _printable(message), err=True, color=True)


@contextmanager
def reporting(less: str = "Keep fewer variables, with --top.", tell_compiling: bool = True) -> Iterator[None]:
    """Show the progress of slow work on a terminal, and turn bad input into one message and exit status 2."""
    terminal, shown = sys.stderr.isatty(), time.monotonic()

    def show(fraction: float, message: str) -> None:
        nonlocal shown
        if terminal and (time.monotonic() - shown > 0.3 or isinstance(message, Delay)):
            shown, line = (
                time.monotonic(),
                message if isinstance(message, SilentStage) else f"{message}: {fraction:.0%}",
            )
            click.echo(f"\r\x1b[K{line}", err=True, nl=False)
        elif isinstance(message, Delay):  # A log gets no progress, but is told what is being waited for.
            tell(message)

    @cache
    def compiling(subject: str) -> None:
        if tell_compiling:
            tell(f"Compiling {subject}, once after an install or update…")

    compile_watchers.append(compiling)
    try:
        with progress(show):
            yield
    except InputError as error:
        raise _BadInput(_printable(str(error))) from error
    except MemoryError as error:
        raise _BadInput(f"There is not enough memory. {less}") from error
    finally:
        compile_watchers.remove(compiling)
        if terminal:
            click.echo("\r\x1b[K", err=True, nl=False)


def _printable(text: str) -> str:
    """A name in a file must not be able to steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)
