"""CSV that is safe to open in a spreadsheet, and files that are never left half written."""

import os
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


def write_files(contents: dict[Path, bytes]) -> None:
    """Write every file beside its place first, and move them in only if all were written."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.part") for path in contents}
    try:
        for path, draft in drafts.items():
            draft.write_bytes(contents[path])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another folder or name.") from error
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()
