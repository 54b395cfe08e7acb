"""Get the bytes of a path or file, and out of gzip, bzip2, xz and zip, within a size limit."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ..errors import InputError
from ..support import limits

Source = str | os.PathLike[str] | IO[bytes]

_STREAMS: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
_WORKBOOK_MARKS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


def load(source: Source) -> File:
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "read"):
            raise InputError(f"Expected a path or a binary file, not {type(source).__name__}.")
        if getattr(source, "seekable", bool)():
            source.seek(0)
        return File(Path(str(getattr(source, "name", ""))).name, _read_within_limit(source))
    try:
        with Path(source).open("rb") as stream:
            return File(Path(source).name, _read_within_limit(stream))
    except OSError as error:
        raise InputError(f"Cannot open {source}: {error.strerror}. Check the name and the folder.") from error


def unpack(file: File, depth: int = 0) -> list[File]:
    """The file itself, or the files inside it. A workbook is a zip too, but stays whole."""
    if depth > 3:
        raise InputError("The file is packed in too many layers. Unpack it first.")
    for magic, opener in _STREAMS.items():
        if file.content.startswith(magic):
            with _unpacking(), opener(io.BytesIO(file.content)) as stream:
                name = file.name.removesuffix(".gz").removesuffix(".bz2").removesuffix(".xz")
                inner = File(name, _read_within_limit(stream))
            return unpack(inner, depth + 1)
    if not file.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return [file]
    files: list[File] = []
    with _unpacking(), zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        require_size(sum(member.file_size for member in archive.infolist()))
        if _WORKBOOK_MARKS.intersection(archive.namelist()):
            return [file]
        for member in archive.infolist():
            hidden = any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(member.filename).parts)
            if not (member.is_dir() or hidden):
                files += unpack(File(member.filename, archive.read(member)), depth + 1)
                require_size(sum(len(inner.content) for inner in files))
    if not files:
        raise InputError("The zip archive is empty. Put the table in it, or give the table itself.")
    return files


def require_size(size: int) -> None:
    mend = "Keep fewer rows or columns in it."
    if size > limits.MAX_UNPACKED_BYTES:
        raise InputError(f"Unpacked, the file exceeds the limit of {limits.MAX_UNPACKED_BYTES / 1e6:,.0f} MB. {mend}")
    limits.require_memory(2 * size, "Unpacking the file", mend)


def _read_within_limit(stream: IO[Any]) -> bytes:
    if isinstance(stream, io.BytesIO):  # It is in memory already, and need not be copied.
        require_size(len(stream.getvalue()))
        return stream.getvalue()
    pieces, size = [], 0
    while piece := stream.read(1 << 25):
        pieces.append(piece.encode() if isinstance(piece, str) else piece)
        size += len(piece)
        require_size(size)
    return b"".join(pieces)


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError) as error:
        raise InputError(
            "The archive is damaged, cut short or locked with a password. Get it again, or unpack it first."
        ) from error
