"""Turn the bytes of a text file into UTF-8, and refuse files that are not tables."""

import math
import re

from ..errors import InputError
from ..notes import Kind, Note

# With more to choose from, the detector garbles the few accents that a table of numbers has. Of two that fit equally
# well the earlier is taken: "µM" in cp1252 is also a Chinese character in gb18030.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "gb18030"]
_ADVICE = "set the Encoding option, for example to cp1251 for Russian or shift_jis for Japanese"
_UNKNOWN = f"This is a binary file, or text in an unusual encoding. Save it as CSV (UTF-8) or Excel, or {_ADVICE}."
_JSON = re.compile(rb'\{\s*"|\[\s*[{\[]')
BIOM = "This is a BIOM file. Make a table of it: biom convert --to-tsv -i table.biom -o table.tsv"
_NOT_TABLES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"<!doctype html": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML document",
    b"version https://git-lfs": "a Git LFS pointer to the real file",
}


def to_utf8(content: bytes, encoding: str | None, notes: list[Note]) -> bytes:
    start = content[:200].lstrip().lower()
    if _JSON.match(start):
        if b"biological observation matrix" in content[:2000].lower():
            raise InputError(BIOM)
        raise InputError("This is a JSON document, not a table. Save the table as CSV or Excel.")
    for magic, kind in _NOT_TABLES.items():
        if start.startswith(magic.lower()):
            raise InputError(f"This is {kind}, not a table. Save the table as CSV or Excel.")
    if encoding is None and not content.isascii():
        encoding = _detect(content, notes)
    if encoding is not None:
        try:
            content = content.decode(encoding).replace("\ufeff", "").encode()
        except LookupError:
            raise InputError(f"Unknown encoding {encoding!r}. Try utf-8, utf-16 or cp1252.") from None
        except ValueError:
            raise InputError(f"The file is not valid {encoding} text. Choose its real encoding.") from None
    content = content.rstrip(b"\0\x1a")
    if b"\0" in content:
        raise InputError(_UNKNOWN)
    return content


def _detect(content: bytes, notes: list[Note]) -> str:
    from charset_normalizer import from_bytes

    # Without a threshold, valid UTF-8 is always among the matches, however odd its symbols are.
    matches = from_bytes(content, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False)
    if not matches:
        raise InputError(_UNKNOWN)
    name = min(matches, key=lambda one: (one.encoding != "utf_8", one.chaos, _ENCODINGS.index(one.encoding))).encoding
    if not name.startswith("utf"):
        notes.append(
            Note(f"The text is not UTF-8, and was read as {name}. If names look wrong, {_ADVICE}.", Kind.NAMES)
        )
    return name
