"""How a cell writes the type and the lags of a link, whichever task it names."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import cast

from levelwise.formats.tables.sheets import BadValue, Cell, folded, text_of
from levelwise.formats.tables.vocabulary import key, vocabulary
from levelwise.model.links import LinkKind

_KINDS = vocabulary(
    {
        "FS": "fs, zr, as, ea, fc, fd, ti, fi, он, "
        "finish to start, finish-start, pr_fs, ende-anfang",
        "SS": "ss, rr, aa, cc, dd, ii, нн, start to start, start-start, pr_ss, anfang-anfang",
        "FF": "ff, zz, ee, tt, оо, finish to finish, finish-finish, pr_ff, ende-ende",
        "SF": "sf, rz, sa, ae, cf, df, it, if, но, "
        "start to finish, start-finish, pr_sf, anfang-ende",
    }
)
KIND = "|".join(name for name in _KINDS if len(name) == 2)
_AMOUNT = r"\d[\d.,]*?\s*(?:%|[^\W\d]+(?: (?!max\b)[^\W\d]+)?\.?\??)?"
_MAXIMUM = rf"(?:\s*(?:\.\.|max\b)\s*(?P<max>[+-]?{_AMOUNT}))?"
_ENDINGS = (
    re.compile(rf"[\s:]*(?P<kind>{KIND})\s*(?P<lag>[+-]?\s*{_AMOUNT})?{_MAXIMUM}$"),
    re.compile(rf"\s*(?P<kind>)(?P<lag>\+\s*{_AMOUNT}|-\s*\d[\d.,]*\s*[%a-z]+)?{_MAXIMUM}$"),
)
_ROUGHLY = re.compile(
    rf"(.+?)(?:(?<=[\d\s])[\s:-]*({KIND}))?\s*([+=>]-?\s*p?\d.*|(?<=[a-z]{{2}})-\d+ ?[a-z%]+)?"
)
NO_TASK = {"0", "", "start", "begin", "inicio", "debut", "end", "finish", "fin", "ende", "no", "x"}
NO_TASK |= {"nothing", "anfang", "nichts", "nada", "rien"}
_RELATION = re.compile(
    r"(?P<kind>Follows|Precedes|Blocks|Blocked by|Related to|Duplicate\w* ?\w*|Copied \w+) "
    r"(?:\((?P<lag>\d+) days?\) )?#(?P<id>\d+)"
)
_LONGEST_ENDING = 50


def bare_list(text: str) -> str:
    """Without Notion's addresses, and of Redmine's relations only those that a task waits for."""
    text = re.sub(r" \(https?://[^()]*\)", "", text)
    relations = [_RELATION.fullmatch(part.strip()) for part in text.split(",")]
    if not any(relations):
        return text
    awaited = (
        part if found is None else found["id"] + (f"FS+{found['lag']}d" if found["lag"] else "")
        for part, found in zip(text.split(","), relations)
        if found is None or found["kind"] in ("Follows", "Blocked by")
    )
    return ",".join(awaited)


def endings(text: str) -> Iterator[re.Match[str]]:
    """Each way to read the end as a type and lags. An id such as `PSS20` may look like one too."""
    for ending in _ENDINGS:
        for position in range(len(text) - 1, max(0, len(text) - _LONGEST_ENDING), -1):
            if match := ending.match(text, position):
                yield match


def named_in(text: str) -> list[tuple[str, str]]:
    """Roughly, the tasks that a cell names, each with the type of its link."""
    found: list[tuple[str, str]] = []
    for part in re.split(r"[;,\n|&/]|(?<=\d) (?=\d)|(?<=\b[a-z])-(?=[a-z]\b)", folded(text)):
        match = _ROUGHLY.fullmatch(re.sub(rf"[(\[]((?:{KIND})\b.*)[)\]]$", r" \1", part.strip()))
        if match and key(match[1]) not in NO_TASK - {"0"}:
            found.append((match[1], "lag" if match[3] else link_kind(match[2] or "FS")))
    return found


def link_kind(cell: Cell) -> LinkKind:
    if key(text_of(cell)) not in _KINDS:
        raise BadValue("is not a link type: FS, SS, FF or SF")
    return cast(LinkKind, _KINDS[key(text_of(cell))][0])
