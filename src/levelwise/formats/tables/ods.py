"""The looks of an .ods file's cells, which the cell reader does not tell."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from levelwise.formats.tables.sheets import Sheet
from levelwise.formats.xml_text import Element

_STYLED_COLUMNS = 1000
_INDENTS_PER = {"in": 7.2, "cm": 2.83, "mm": 0.283, "pt": 0.1}  # one indent is ten points


class Look(NamedTuple):
    bold: bool = False
    indent: int = 0
    fill: str | None = None


def add_looks(sheets: Sequence[Sheet], content: Element, styles: Element | None) -> None:
    """Gives each sheet its bold type, indents, fills, grouped rows and merged cells."""
    looks = _looks([content] if styles is None else [styles, content])
    tables = {_get(table, "name"): table for table in content.iterfind("{*}body/*/{*}table")}
    for sheet in sheets:
        if (table := tables.get(sheet.name)) is not None:
            _add_to(sheet, table, looks)


def _add_to(sheet: Sheet, table: Element, looks: dict[str, Look]) -> None:
    columns = _repeated(table.iter("{*}table-column"), "columns", _STYLED_COLUMNS)
    defaults = {column: _get(each, "default-cell-style-name") for column, each in columns}
    sheet.merged = []
    for row, element in _repeated(table.iter("{*}table-row"), "rows", len(sheet.rows)):
        if level := sum(1 for _ in element.iterancestors("{*}table-row-group")):
            sheet.levels[row] = level
        cells = element.iterchildren("{*}table-cell", "{*}covered-table-cell")
        for column, cell in _repeated(cells, "columns", _STYLED_COLUMNS * bool(sheet.rows[row])):
            look = looks.get(_get(cell, "style-name") or defaults.get(column, ""), Look())
            sheet.add_look(row, column, *look)
            high, wide = (int(_get(cell, f"number-{s}-spanned") or 1) for s in ("rows", "columns"))
            if high * wide > 1:
                sheet.merged.append(((row, column), (row + high - 1, column + wide - 1)))


def _repeated(elements: Iterator[Element], what: str, most: int) -> Iterator[tuple[int, Element]]:
    """Each element at each of the first positions that it stands for."""
    first = 0
    for element in elements:
        if first >= most:
            return
        after = first + int(_get(element, f"number-{what}-repeated") or 1)
        yield from ((position, element) for position in range(first, min(after, most)))
        first = max(first, after)


def _looks(parts: list[Element]) -> dict[str, Look]:
    """By the name of the style. What a style does not say comes from its parent."""
    looks: dict[str, Look] = {}
    for style in (style for part in parts for style in part.iterfind("*/{*}style")):
        look = looks.get(_get(style, "parent-style-name"), Look())
        for properties in style.iterchildren("{*}*"):
            if weight := _get(properties, "font-weight"):
                look = look._replace(bold=weight in ("bold", "600", "700", "800", "900"))
            if fill := _get(properties, "background-color").lower():
                look = look._replace(fill=None if fill in ("transparent", "#ffffff") else fill)
            if margin := re.fullmatch(r"([\d.]+)(in|cm|mm|pt)", _get(properties, "margin-left")):
                look = look._replace(indent=round(float(margin[1]) * _INDENTS_PER[margin[2]]))
        if _get(style, "family") == "table-cell":
            looks[_get(style, "name")] = look
    return looks


def _get(element: Element, name: str) -> str:
    """An attribute of any namespace."""
    return next((str(value) for key, value in element.items() if key.endswith("}" + name)), "")
