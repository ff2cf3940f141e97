"""Text in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from levelwise.formats.files import MEGABYTE, read_bytes
from levelwise.model.errors import InputError

MAX_TEXT_SIZE = 64 * MEGABYTE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ALPHABETS = ["cp1251", "cp1256", "cp1253", "cp1255"]
_EAST_ASIAN = ["gb18030", "cp932", "cp949", "big5"]
_WESTERN = ("cp1252", "mac_roman", "cp850", "cp1250")
_WESTERN_LETTERS = frozenset("äöüßéèêëàâçîïôùûáíóúñãõåøæìòœÄÖÜÉÁÍÓÚÑÅØÆº°€£–—’“”„«»²³\xa0")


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
    name = name or _likeliest_code_page(data)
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
    try:
        data.decode()
    except UnicodeError:
        # A stray byte in UTF-8 is a fault to point at, not a sign of a code page.
        text = data.decode(errors="replace")
        stray = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", "ignore")) - stray < 2 * stray:
            return None
    return "utf-8"


def _likeliest_code_page(data: bytes) -> str:
    """Latin text has its accents one by one; other scripts fill whole words with high bytes."""
    runs = re.findall(rb"[\x80-\xff]+", data[:MEGABYTE])[:5000]
    sample = b" ".join(runs)
    if sum(len(run) for run in runs if len(run) > 2) * 2 > sum(map(len, runs)):
        from charset_normalizer import from_bytes

        lines = [line for line in data[:MEGABYTE].splitlines() if not line.isascii()]
        # These alphabets keep their small letters in the last 32 codes.
        small_letters = 3 * sum(byte >= 0xE0 for byte in sample) > 2 * sum(map(len, runs))
        candidates = _ALPHABETS if small_letters else _ALPHABETS + _EAST_ASIAN
        best = from_bytes(b"\n".join(lines[:500]), cp_isolation=candidates).best()
        if best is not None:
            return best.encoding

    def likelihood(name: str) -> int:
        letters = sample.decode(name, "replace")
        return -1 if "\ufffd" in letters else sum(c in _WESTERN_LETTERS for c in letters)

    return max(_WESTERN, key=likelihood)
