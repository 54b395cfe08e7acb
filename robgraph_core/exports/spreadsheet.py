"""CSV that is safe to open in a spreadsheet, and files that are never left half written."""

import codecs
import os
import shutil
from contextlib import suppress
from pathlib import Path

import pandas as pd

from ..errors import InputError

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_bytes(frame: pd.DataFrame, index: bool = False, separator: str = ",") -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front. Numbers do not."""

    def guard(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell

    texts = frame.select_dtypes(exclude=["number", "bool"]).columns
    safe = frame.copy(deep=False)
    for name in texts:
        safe[name] = frame[name].map(guard)
    return safe.rename(index=guard, columns=guard).to_csv(index=index, sep=separator, lineterminator="\n").encode()


def for_excel(name: str, content: bytes) -> bytes:
    """Excel reads a table as UTF-8 only after a byte order mark. Some programs take that for part of the first
    heading, so it is added only where it matters, and on the command line only if asked for."""
    return codecs.BOM_UTF8 + content if name.lower().endswith((".csv", ".tsv")) and not content.isascii() else content


def write_files(contents: dict[Path, bytes]) -> None:
    """All or none: every file is written beside its place first, and if one cannot be moved in, those before it
    are put back. A file that is replaced keeps its mode."""
    drafts, olds = (
        {path: path.with_name(f".{path.name}.{os.getpid()}.{end}") for path in contents} for end in ("part", "old")
    )
    moved: list[Path] = []
    try:
        for path, draft in drafts.items():
            draft.touch(0o600 if path.is_file() else 0o666)
            draft.write_bytes(contents[path])
            if path.is_file():
                shutil.copymode(path, draft)
                if len(contents) > 1:
                    _keep(path, olds[path])
        for path, draft in drafts.items():
            draft.replace(path)
            moved.append(path)
    except BaseException as error:
        for done in moved:
            old = olds.pop(done)  # If even this fails, the old file must not be cleared away below.
            with suppress(OSError):
                old.replace(done) if old.exists() else done.unlink()
        if not isinstance(error, OSError):
            raise
        fix = "Close it in any program that has it open, or choose another folder or name."
        raise InputError(f"Cannot write {path}: {error.strerror}. {fix}") from error
    finally:
        for spare in (*drafts.values(), *olds.values()):
            with suppress(OSError):
                spare.unlink()


def _keep(path: Path, copy: Path) -> None:
    try:
        os.link(path, copy)
    except OSError:  # Not every file system has hard links.
        shutil.copy2(path, copy)
