"""Text in whatever encoding it was saved."""

from __future__ import annotations

import codecs
from pathlib import Path
from typing import NamedTuple

from levelwise.formats.code_pages import likeliest_code_page
from levelwise.formats.files import MEGABYTE, read_bytes
from levelwise.model.errors import InputError

MAX_TEXT_SIZE = 64 * MEGABYTE
MAX_VALUES = 4_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Decoded(NamedTuple):
    text: str
    encoding: str
    guessed: bool = False

    def notes(self, path: Path) -> tuple[str, ...]:
        note = f"{path.name} was read as {self.encoding}; if names look wrong, give --encoding."
        return (note,) if self.guessed else ()


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text, with every line ending as a line feed."""
    return unix_lines(decode(read_bytes(path, MAX_TEXT_SIZE), path, encoding).text)


def unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decode(data: bytes, path: Path, encoding: str | None = None) -> Decoded:
    name = encoding or _evident_encoding(data)
    guessed = name is None
    name = name or likeliest_code_page(data)
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f"unknown encoding '{name}'; try utf-8, cp1252 or cp1251") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"this is not {name} text; save it as UTF-8, or for a plan give --encoding"
        raise InputError(cause, file=path, line=line) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("this is not text: it holds a zero byte", file=path, line=line)
    return Decoded(text.lstrip("\ufeff").removesuffix("\x1a"), name, guessed)


def _evident_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:2000]
    if head.count(0) > len(head) // 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8" if is_utf8(data) else None


def is_utf8(data: bytes) -> bool:
    """Also with a stray byte, which is a fault to point at, not a sign of a code page."""
    try:
        data.decode()
    except UnicodeError:
        text = data.decode(errors="replace")
        stray = text.count("\ufffd")
        return len(text) - len(text.encode("ascii", "ignore")) - stray >= 2 * stray
    return True


def wide_encoding(data: bytes) -> str | None:
    """The form of UTF-16 in a file that begins with a mark or in ASCII. These keep the mark."""
    if data.startswith(codecs.BOM_UTF16_LE) or data[1:2] == b"\0":
        return "utf-16-le"
    if data.startswith(codecs.BOM_UTF16_BE) or data[:1] == b"\0":
        return "utf-16-be"
    return None
