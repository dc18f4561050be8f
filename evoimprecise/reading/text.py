"""Reads users' files as text, however they were saved."""

import codecs
from pathlib import Path

from evoimprecise.errors import InputError, log
from evoimprecise.study import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Bytes that Windows-1252 leaves undefined stay distinct, so different names never merge.
_WINDOWS = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]
_REMEDY = "save the file as UTF-8, or name a table's code page with --encoding"


def read_bytes(path: Path, limit: int) -> bytes:
    if not path.is_file():
        raise InputError("there is no such file; correct the path.")
    limits.check_limit("bytes", path.stat().st_size, limit, "check that this is the right file")
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read it ({error.strerror}); check its permissions.") from None


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """Text with plain line ends. A byte-order mark goes before the `encoding` given."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    head = content[:4000]
    if encoding is None and head.count(0) > len(head) // 8:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; give one such as cp1251.") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        text = content.decode("utf-8", "replace")
        mostly_utf8 = sum(letter > "\x7f" for letter in text) > 2 * text.count("\ufffd")
        if encoding or mostly_utf8:
            raise InputError(
                f"line {line}: the byte {content[error.start]:#x} is not {encoding or 'UTF-8'} "
                f"text; {_REMEDY}."
            ) from None
        log.warning(
            "%s, line %d: not UTF-8, so read as Windows-1252. If names look wrong, %s.",
            *(path, line, _REMEDY),
        )
        text = "".join(_WINDOWS[byte] for byte in content)
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    if "\0" in text:
        raise InputError("it is not a text file; save it as UTF-8 text.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
