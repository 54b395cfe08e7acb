"""Turn text in any usual encoding into UTF-8."""

import codecs
import re

from ..errors import InputError
from ..notes import Kind, Note
from ..support.wording import count

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = ("cp1252", "mac_roman", "cp850", "cp1250")
_EASTERN = ["cp1251", "gb18030", "cp932", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "cp874"]
_COMMON_LETTERS = set("áàâãäåæçéèêëíîïñóôõöøúùûüßÄÅÉÖØÜµ°²³±×€£–—’“”\xa0ąćčęěłńřśšůźżžőű")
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
    if encoding is None and not (content.isascii() and b"\0" not in content[:4096]):
        content = _mend_stray_bytes(content, notes)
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
        raise InputError("This is a binary file of an unknown kind, not a table. Save it as CSV or Excel.")
    return content


def _mend_stray_bytes(content: bytes, notes: list[Note]) -> bytes:
    """UTF-8 with a few bytes from another encoding, as when files are pasted together, stays UTF-8."""
    if content.startswith(tuple(_MARKS)):
        return content
    text = content.decode(errors="surrogateescape")
    stray = len(content) - len(text.encode(errors="ignore"))
    valid = len(text) - len(text.encode("ascii", "ignore")) - stray
    if not 0 < stray <= valid / 3:
        return content
    notes.append(Note(f"The text is UTF-8 except for {count(stray, 'byte')}, read as cp1252.", Kind.LAYOUT))
    return re.sub(
        "[\udc80-\udcff]", lambda found: bytes([ord(found[0]) - 0xDC00]).decode("cp1252", "replace"), text
    ).encode()


def _detect(content: bytes, notes: list[Note]) -> str:
    for mark, name in _MARKS.items():
        if content.startswith(mark):
            return name
    head = content[:4096]
    for name, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.1 * len(low):
            return name
    try:
        content.decode()
    except UnicodeDecodeError as error:
        name = _code_page(content[max(error.start - 200, 0) : error.start + 200_000])
        notes.append(
            Note(f"The text is not UTF-8, and was read as {name}. If names look wrong, set the encoding.", Kind.NAMES)
        )
        return name
    return "utf-8"


def _code_page(sample: bytes) -> str:
    """Lone high bytes are accents in Latin text, on which statistical detectors do badly."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    high = b"".join(runs)

    def plausibility(name: str) -> float:
        text = high.decode(name, "replace")
        return -1.0 if "\ufffd" in text else sum(letter in _COMMON_LETTERS for letter in text) / len(text)

    western = max(_WESTERN, key=plausibility)
    if plausibility("cp1252") >= 0.7:
        western = "cp1252"
    # Two accents can meet, as in Größe, but then between plain letters.
    within_words = (
        len(re.findall(rb"[A-Za-z][\x80-\xff]{1,2}[a-z]", sample)) == len(runs) and plausibility(western) == 1
    )
    if len(high) > 1.6 * len(runs) and not within_words:
        from charset_normalizer import from_bytes

        words = re.findall(rb"[^\s,;\"]+", sample)
        if best := from_bytes(b" ".join(word for word in words if not word.isascii()), cp_isolation=_EASTERN).best():
            return best.encoding
    return western if plausibility(western) >= 0 else "latin-1"
