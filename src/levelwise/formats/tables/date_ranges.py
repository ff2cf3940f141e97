"""Both dates in one cell, where one may leave out what it shares with the other."""

from __future__ import annotations

import re
from functools import lru_cache

from levelwise.formats.tables.dates import looks_like_date
from levelwise.formats.tables.sheets import Cell, text_of

_PLAIN_MARK = re.compile(r"\s+(?:[-–—→]|to|bis|au|al?|по)\s+|\s*(?:->|[~～〜–—→至到])\s*")
_FIELD = re.compile(r"\d+(?:st|nd|rd|th)?|[A-Za-zÀ-ӿ]{3,}")
_OPENING = re.compile(r"(?i)^(from|vom?|von|du|del?|dal|с) +(?=\d)")


def date_range(cell: Cell) -> tuple[str, str] | None:
    """The two ends of `2027-03-01 - 2027-03-05`, `1-5 March 2027` or `2027.3.1~3.5`."""
    return _ends(text_of(cell)[:100]) if isinstance(cell, str) else None


@lru_cache(maxsize=4096)
def _ends(text: str) -> tuple[str, str] | None:
    text = _OPENING.sub("", text)
    ends = _PLAIN_MARK.split(text)
    if len(ends) == 1 and not looks_like_date(text):
        ends = [end.strip() for end in text.split("-")]
    if len(ends) != 2 or not all(re.search(r"\d", end) for end in ends):
        return None
    first, last = ends if ":" in text else _completed(*ends)
    return (first, last) if looks_like_date(first, True) and looks_like_date(last, True) else None


def _completed(first: str, last: str) -> tuple[str, str]:
    """A year in front belongs to the last date too, and what stands at the end to the first."""
    if (month := re.match(r"[^\W\d]{3,}\.? ?(?=\d)", first)) and not re.search(r"[^\W\d]{3}", last):
        last = month[0] + last
    ours, theirs = ([*_FIELD.finditer(end)] for end in (first, last))
    if len(ours) < len(theirs):
        return first[: ours[-1].end()] + last[theirs[len(ours) - 1].end() :], last
    if len(theirs) < len(ours) and re.match(r"\d{4}|\d\d? ?[月월]|\d\d?/\d\d?$", first):
        return first, first[: ours[-len(theirs)].start()] + last
    return first, last
