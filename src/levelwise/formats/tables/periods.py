"""Numbered periods, such as `Week 3`, `Semana 2-4`, `KW 12` and `第2周`."""

from __future__ import annotations

import re

from levelwise.formats.tables.sheets import Cell, folded, text_of
from levelwise.formats.tables.time_units import unit_named

_SHORT = {
    **dict.fromkeys(folded("kw cw s u v vko tyg 주차 週目 周次").split(), "week"),
    **dict.fromkeys(folded("m tháng 月份 월").split(), "month"),
    **dict.fromkeys(folded("일차 日目").split(), "day"),
}
_WORD = r"[^\W\d]{1,10}"
_TO = r"(?:[-–~&/,+]|to|and|bis|und|a|y|au|et|e)"
_LEADING = re.compile(
    rf"({_WORD})[.:]? ?[#nº°]{{0,2}} ?(\d{{1,3}})(?: ?{_TO} ?(?:\1)? ?(\d{{1,3}}))?"
)
_COUNTED = re.compile(rf"(?:第|(?=.*(?:{folded('차')}|目)$))(\d+)(?: ?[-~] ?(\d+))? ?({_WORD})")
_TRAILING = re.compile(rf"第?\d{{1,3}} ?(?:st|nd|rd|th|[oaя.°-]{{1,2}} )? ?({_WORD})")


def _unit(word: str) -> str | None:
    unit = _SHORT.get(word) or unit_named(word)
    return unit if unit != "minute" else None


def period_unit(text: str) -> str | None:
    """Of a folded label in a timescale, where `3 weeks` cannot be a length."""
    found = _TRAILING.fullmatch(text) or _LEADING.match(text)
    return _unit(found[1]) if found else None


def period_range(cell: Cell) -> tuple[str, str] | None:
    """The first and the last period that a cell names, each as `week 3`."""
    text = folded(text_of(cell)[:40]) if isinstance(cell, str) else ""
    if found := _LEADING.fullmatch(re.sub(r" ?\(.*\)$", "", text)):
        word, first, last = found.groups()
    elif found := _COUNTED.fullmatch(text):
        first, last, word = found.groups()
    else:
        return None
    unit = _unit(word) if len(word) > 1 or word == "w" or not word.isascii() else None
    return (f"{unit} {first}", f"{unit} {last or first}") if unit else None
