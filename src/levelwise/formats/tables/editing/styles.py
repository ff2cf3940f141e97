"""A workbook's cell formats, which cells name by number."""

from __future__ import annotations

import re
from copy import deepcopy
from functools import cache

from levelwise.formats.tables.editing.parts import STYLES, Parts, child, element
from levelwise.formats.tables.xlsx import style_list
from levelwise.formats.xml_text import Element

_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(50, 59)}
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')


class Styles:
    def __init__(self, parts: Parts) -> None:
        self._parts, self._root = parts, parts.tree(STYLES)
        self._formats = style_list(self._root, "cellXfs")
        if not self._formats:
            raise KeyError("it has no cell formats")
        fills, borders = (style_list(self._root, name) for name in ("fills", "borders"))
        self._fills = {str(number) for number, fill in enumerate(fills) if _paints(fill)}
        self._borders = {
            str(number)
            for number, border in enumerate(borders)
            if any(side.get("style", "none") != "none" for side in border)
        }
        self.variant, self.shows_date = cache(self._variant), cache(self._shows_date)

    def filled(self, style: int) -> bool:
        return self._format(style).get("fillId") in self._fills

    def drawn(self, style: int) -> bool:
        """Whether an empty cell of this style can be seen, by its fill or its borders."""
        return self.filled(style) or self._format(style).get("borderId") in self._borders

    def number_format(self, style: int) -> int:
        return int(self._format(style).get("numFmtId", 0))

    def pattern(self, code: str) -> int:
        """The number of the number format with this code, which is added if it is new."""
        known = self._patterns()
        for number, other in known.items():
            if other == code:
                return number
        root = self._parts.edit(STYLES)
        if root.find("{*}numFmts") is None:
            root.insert(0, element(root, "numFmts"))
        # Conditional formats number their own patterns from the same range.
        number = 1 + max([200, *(int(p.get("numFmtId", 0)) for p in root.iter("{*}numFmt"))])
        patterns = root.findall("{*}numFmts")[0]
        child(patterns, "numFmt", numFmtId=str(number), formatCode=code)
        patterns.set("count", str(len(patterns)))
        return number

    def _shows_date(self, style: int) -> bool:
        number = self.number_format(style)
        code = self._patterns().get(number)
        if code is None:
            return number in _BUILT_IN_DATES
        return bool(re.search("[dy]", _LITERALS.sub("", code).lower()))

    def _variant(self, style: int, number_format: int, level: bool = False) -> int:
        """The style with another number format; with `level`, also without indent and rotation."""
        new = deepcopy(self._format(style))
        if self.number_format(style) != number_format:
            new.attrib.update({"numFmtId": str(number_format), "applyNumberFormat": "1"})
        for alignment in new.iterfind("{*}alignment") if level else ():
            for attribute in ("indent", "textRotation"):
                alignment.attrib.pop(attribute, "")
        for number, known in enumerate(self._formats):
            if _content(known) == _content(new):
                return number
        listed = self._parts.edit(STYLES).findall("{*}cellXfs")[0]
        listed.append(new)
        self._formats.append(new)
        listed.set("count", str(len(self._formats)))
        return len(self._formats) - 1

    def _format(self, style: int) -> Element:
        return self._formats[style if 0 <= style < len(self._formats) else 0]

    def _patterns(self) -> dict[int, str]:
        patterns = self._root.iterfind("{*}numFmts/{*}numFmt")
        return {int(p.get("numFmtId", 0)): p.get("formatCode", "") for p in patterns}


def _paints(fill: Element) -> bool:
    pattern = fill.find("{*}patternFill")
    return len(fill) > 0 if pattern is None else pattern.get("patternType", "none") != "none"


def _content(format: Element) -> list[dict[str, str]]:
    return [dict(node.attrib) for node in format.iter()]
