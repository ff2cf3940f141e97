"""The parts of an .xlsx file: what the cell reader does not tell, and changes made in place.

Changing the XML itself keeps the user's formulas with their values, and every chart and style.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path

from lxml import etree

from levelwise.formats.files import MEGABYTE
from levelwise.formats.tables.sheets import MAX_CELL_LENGTH, Cell, Rows, Sheet, column_letters
from levelwise.formats.xml_text import Element, check_xml, parse_xml, xml_safe
from levelwise.model.errors import InputError

MAX_UNPACKED_SIZE = 128 * MEGABYTE
MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384
DATE_FORMAT = "yyyy-mm-dd hh:mm"

_WORKBOOK, _RELATIONS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_STYLES, _TYPES = "xl/styles.xml", "[Content_Types].xml"
_ODS_CONTENT = "content.xml"
_KINDS = {_ODS_CONTENT: ".ods", "xl/workbook.bin": ".xlsb"}
_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError),
    *(KeyError, ValueError, RuntimeError),
)
_UNSEEN = re.compile(rb't="e"|f>\s*(<(\w+:)?v ?/>|<(\w+:)?v></|</(\w+:)?c>)')


def check_fits(rows: Rows) -> None:
    if len(rows) > MAX_ROWS or any(len(row) > MAX_COLUMNS for row in rows):
        limit = f"{MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns"
        raise InputError(f"the table is beyond a workbook's limit of {limit}; write .csv")


class Package:
    def __init__(self, data: bytes, path: Path) -> None:
        self._path = path
        self._trees: dict[str, Element] = {}
        with self._naming_damage():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in self._zip.infolist()) > MAX_UNPACKED_SIZE:
            limit = MAX_UNPACKED_SIZE // MEGABYTE
            raise InputError(f"unpacked, the workbook is beyond the limit of {limit} MB", file=path)
        names = set(self._zip.namelist())
        self.is_xlsx = {_WORKBOOK, _RELATIONS, _STYLES, _TYPES} <= names
        self.suffix = next((suffix for part, suffix in _KINDS.items() if part in names), ".xlsx")
        if self.is_xlsx:
            self._tree(_STYLES)  # its limits are found sooner than the cells are read
        if _ODS_CONTENT in names:  # the cell reader never returns from one that is cut short
            with self._naming_damage(_ODS_CONTENT):
                check_xml(self._zip.read(_ODS_CONTENT))

    def complete(self, sheet: Sheet) -> None:
        """Adds indents, and errors and formulas without a value, which would pass for empty."""
        with self._naming_damage():
            formats = self._tree(_STYLES).iterfind("{*}cellXfs/{*}xf")
            alignments = (format.find("{*}alignment") for format in formats)
            indents = [0 if a is None else int(a.get("indent", 0)) for a in alignments]
            part = self._parts[sheet.name]
            if any(indents) or _UNSEEN.search(self._zip.read(part)):
                self._complete(sheet, part, dict(enumerate(indents)))

    def _complete(self, sheet: Sheet, part: str, indents: Mapping[int, int]) -> None:
        for row, element in self._rows(part).items():
            for column, cell in _cells(element).items() if 0 <= row < len(sheet.rows) else ():
                if indent := indents.get(int(cell.get("s", 0))):
                    sheet.indents[row, column] = indent
                value, kind = cell.findtext("{*}v"), cell.get("t")
                uncomputed = not value and kind != "str" and cell.find("{*}f") is not None
                if (kind == "e" or uncomputed) and 0 <= column < MAX_COLUMNS:
                    sheet.rows[row] += [""] * (column + 1 - len(sheet.rows[row]))
                    sheet.rows[row][column] = value or "#FORMULA without a saved value"

    def change(self, name: str, header: int, cells: Mapping[tuple[int, int], Cell]) -> None:
        """Sets cells by row and column. New ones in the header look like their neighbour."""
        with self._naming_damage():
            self._change(self._parts[name], header, cells)

    def _change(self, part: str, header: int, cells: Mapping[tuple[int, int], Cell]) -> None:
        root, rows = self._tree(part), self._rows(part)
        by_row: dict[int, dict[int, Element]] = {}
        for (row, column), value in sorted(cells.items()):
            if row not in by_row:
                by_row[row] = _cells(rows[row])
                rows[row].attrib.pop("spans", "")
            present = by_row[row]
            cell = self._cell(root, row, column, value)
            left = present.get(max((c for c in present if c <= column), default=-1))
            if left is None:
                rows[row].insert(0, cell)
            else:
                left.addnext(cell)
                if row == header or (column in present and isinstance(value, str)):
                    cell.set("s", left.get("s", "0"))
            if column in present:
                rows[row].remove(present[column])
            present[column] = cell
        for dimension in root.findall("{*}dimension"):
            root.remove(dimension)
        _widen(root, {column for (_, column), v in cells.items() if isinstance(v, datetime)})
        self._drop_calculation_chain()

    def put_sheet(self, name: str, rows: Rows) -> None:
        """Adds a sheet at the end, or replaces the cells of the one with this name."""
        check_fits(rows)
        part = self._parts.get(name) or self._register(name)
        root = self._trees[part] = _element(self._tree(_WORKBOOK), "worksheet")
        data = _child(root, "sheetData")
        for row, values in enumerate(rows):
            filled = ((column, value) for column, value in enumerate(values) if value is not None)
            _child(data, "row", r=str(row + 1)).extend([self._cell(root, row, *v) for v in filled])

    def saved(self) -> bytes:
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in dict.fromkeys([*self._zip.namelist(), *self._trees]):
                if name in self._trees:
                    xml = etree.tostring(self._trees[name], encoding="UTF-8", standalone=True)
                    archive.writestr(name, xml)
                elif name != "xl/calcChain.xml":
                    with self._naming_damage():
                        archive.writestr(name, self._zip.read(name))
        return out.getvalue()

    @contextmanager
    def _naming_damage(self, part: str | None = None) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(error.cause, file=self._path, place=part or error.place) from None
        except _UNREADABLE as error:
            raise InputError(f"the workbook is damaged: {error}", file=self._path) from None

    def _tree(self, part: str) -> Element:
        if part not in self._trees:
            with self._naming_damage(part):
                self._trees[part] = parse_xml(self._zip.read(part))
        return self._trees[part]

    @cached_property
    def _parts(self) -> dict[str, str]:
        targets = {link.get("Id"): link.get("Target", "") for link in self._tree(_RELATIONS)}
        return {
            sheet.get("name", ""): posixpath.join("/xl", targets[value]).lstrip("/")
            for sheet in self._tree(_WORKBOOK).iterfind("{*}sheets/{*}sheet")
            for attribute, value in sheet.items()
            if attribute.endswith("}id")
        }

    def _rows(self, part: str) -> dict[int, Element]:
        rows, number = {}, 0
        for row in self._tree(part).iterfind("{*}sheetData/{*}row"):
            number = int(row.get("r", number + 1))
            rows[number - 1] = row
        return rows

    def _cell(self, root: Element, row: int, column: int, value: Cell) -> Element:
        cell = _element(root, "c", r=f"{column_letters(column)}{row + 1}")
        if isinstance(value, datetime):
            cell.set("s", self._date_style)
            value = (value - self._day_zero) / timedelta(days=1)
        if isinstance(value, str):
            cell.set("t", "inlineStr")
            _child(_child(cell, "is"), "t").text = xml_safe(value[:MAX_CELL_LENGTH])
        elif value is not None:
            _child(cell, "v").text = str(value)
        return cell

    @cached_property
    def _day_zero(self) -> datetime:
        settings = self._tree(_WORKBOOK).find("{*}workbookPr")
        from_1904 = settings is not None and settings.get("date1904") in ("1", "true")
        return datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)

    @cached_property
    def _date_style(self) -> str:
        styles = self._tree(_STYLES)
        if styles.find("{*}numFmts") is None:
            styles.insert(0, _element(styles, "numFmts"))
        patterns, formats = styles.findall("{*}numFmts")[0], styles.findall("{*}cellXfs")
        if not formats:
            raise KeyError("it has no cell formats")
        number = str(max([200, *(int(pattern.get("numFmtId", 0)) for pattern in patterns)]) + 1)
        _child(patterns, "numFmt", numFmtId=number, formatCode=DATE_FORMAT)
        plain = dict.fromkeys(("fontId", "fillId", "borderId"), "0")
        _child(formats[0], "xf", numFmtId=number, applyNumberFormat="1", **plain)
        for listed in (patterns, formats[0]):
            listed.set("count", str(len(listed)))
        return str(len(formats[0]) - 1)

    def _register(self, name: str) -> str:
        """Lists a new sheet wherever the first one is listed."""
        sheets = self._tree(_WORKBOOK).findall("{*}sheets/{*}sheet")
        number = max(int(sheet.get("sheetId", 0)) for sheet in sheets) + 1
        part, id = f"xl/worksheets/levelwise{number}.xml", f"rIdLevelwise{number}"
        attribute = next(a for a in sheets[0].attrib if a.endswith("}id"))
        entry = _element(sheets[0], "sheet", name=name, sheetId=str(number))
        entry.set(attribute, id)
        sheets[-1].addnext(entry)
        relations = self._tree(_RELATIONS)
        link = deepcopy(next(r for r in relations if r.get("Type", "").endswith("/worksheet")))
        link.attrib.update({"Id": id, "Target": part.removeprefix("xl/")})
        relations.append(link)
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
        _child(self._tree(_TYPES), "Override", PartName=f"/{part}", ContentType=kind)
        return part

    def _drop_calculation_chain(self) -> None:
        """Excel rebuilds it, but objects to one that lists a formula which is gone."""
        for part in (_RELATIONS, _TYPES):
            root = self._tree(part)
            for entry in list(root):
                if any(value.endswith("calcChain.xml") for value in entry.values()):
                    root.remove(entry)


def _element(relative: Element, tag: str, /, **attributes: str) -> Element:
    space = etree.QName(relative).namespace or ""
    return etree.Element(f"{{{space}}}{tag}", attributes, nsmap={relative.prefix: space})


def _child(parent: Element, tag: str, /, **attributes: str) -> Element:
    parent.append(_element(parent, tag, **attributes))
    return parent[-1]


def _cells(row: Element) -> dict[int, Element]:
    cells, number = {}, 0
    for cell in row.iterfind("{*}c"):
        letters = cell.get("r", "").rstrip("0123456789")[:3].upper()
        number = number + 1 if not letters else 0
        for letter in letters:
            number = number * 26 + ord(letter) - ord("A") + 1
        cells[number - 1] = cell
    return cells


def _widen(root: Element, columns: set[int]) -> None:
    """A date in a narrow column shows as ####."""
    if not columns:
        return
    if root.find("{*}cols") is None:
        root.findall("{*}sheetData")[0].addprevious(_element(root, "cols"))
    widths = root.findall("{*}cols")[0]
    for number in (column + 1 for column in columns):
        for entry in list(widths):
            first, last = int(entry.get("min", 0)), int(entry.get("max", 0))
            if first <= number <= last:
                widths.remove(entry)
                for low, high in ((first, number - 1), (number + 1, last)):
                    if low <= high:
                        widths.append(deepcopy(entry))
                        widths[-1].attrib.update({"min": str(low), "max": str(high)})
        _child(widths, "col", min=str(number), max=str(number), width="17", customWidth="1")
    widths[:] = sorted(widths, key=lambda entry: int(entry.get("min", 0)))
