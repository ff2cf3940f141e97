"""The parts of an .xlsx file, for what the cell reader does not tell."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

from levelwise.formats.files import MEGABYTE
from levelwise.formats.tables.ods import add_looks
from levelwise.formats.tables.sheets import Rows, Sheet, column_letters
from levelwise.formats.xml_text import Element, check_xml, parse_xml
from levelwise.model.errors import InputError

MAX_UNPACKED_SIZE = 128 * MEGABYTE
MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384
DATE_FORMAT = "yyyy-mm-dd hh:mm"

_WORKBOOK, _RELATIONS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_STYLES, _TYPES = "xl/styles.xml", "[Content_Types].xml"
_ODS_CONTENT, _ODS_STYLES = "content.xml", "styles.xml"
_KINDS = {_ODS_CONTENT: ".ods", "xl/workbook.bin": ".xlsb"}
_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError),
    *(LookupError, ValueError, RuntimeError),
)
_MOST_STYLED = 2 * MEGABYTE  # of a sheet whose type, fills and formulas are looked at
_OFF = ("0", "false")
_ROLLUP = re.compile(r"\+?(MIN|MAX|SUM)\(\$?([A-Z]+)\$?(\d{1,7}):\$?\2\$?(\d{1,7})\)")
_UNSEEN = re.compile(rb't="e"|f>\s*(<(\w+:)?v ?/>|<(\w+:)?v></|</(\w+:)?c>)')


def check_fits(rows: Rows) -> None:
    if len(rows) > MAX_ROWS or any(len(row) > MAX_COLUMNS for row in rows):
        limit = f"{MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns"
        raise InputError(f"the table is beyond a workbook's limit of {limit}; write .csv")


class Package:
    def __init__(self, data: bytes, path: Path) -> None:
        self._path = path
        self._trees: dict[str, Element] = {}
        with naming_damage(self._path):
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
            with naming_damage(self._path, _ODS_CONTENT):
                check_xml(self._zip.read(_ODS_CONTENT))

    def with_media_type(self, data: bytes) -> bytes:
        """An .ods file with the part that names its kind, which some programs leave out."""
        if "mimetype" in self._zip.namelist():
            return data
        with naming_damage(self._path), zipfile.ZipFile(file := io.BytesIO(data), "a") as parts:
            parts.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        return file.getvalue()

    def complete_ods(self, sheets: list[Sheet]) -> None:
        """Adds signs of an outline and the fills of bars."""
        sizes = {entry.filename: entry.file_size for entry in self._zip.infolist()}
        if sizes[_ODS_CONTENT] <= _MOST_STYLED:
            # The cells have been read, so a file whose formats are damaged is still of use.
            with suppress(InputError), naming_damage(self._path):
                styles = self._tree(_ODS_STYLES) if _ODS_STYLES in sizes else None
                add_looks(sheets, self._tree(_ODS_CONTENT), styles)

    def complete(self, sheet: Sheet) -> None:
        """Adds signs of an outline, and errors and unsaved values, which would pass for empty."""
        with naming_damage(self._path):
            formats = style_list(self._tree(_STYLES), "cellXfs")
            alignments = (format.find("{*}alignment") for format in formats)
            indents = [0 if a is None else int(a.get("indent", 0)) for a in alignments]
            part = self._parts[sheet.name]
            xml = self._zip.read(part)
            if any(indents) or _UNSEEN.search(xml):
                self._complete(sheet, part, dict(enumerate(indents)))
            if len(xml) <= _MOST_STYLED or b' outlineLevel="' in xml:
                self._add_emphasis(sheet, part)

    def _add_emphasis(self, sheet: Sheet, part: str) -> None:
        styles = self._tree(_STYLES)
        weights = [font.find("{*}b") for font in style_list(styles, "fonts")]
        fonts = {
            str(n) for n, b in enumerate(weights) if b is not None and b.get("val") not in _OFF
        }
        formats = [*enumerate(style_list(styles, "cellXfs"))]
        bold = {str(number) for number, format in formats if format.get("fontId") in fonts}
        colours = dict(enumerate(map(_colour, style_list(styles, "fills"))))
        fills = {
            str(number): colour
            for number, format in formats
            if (colour := colours.get(int(format.get("fillId", 0))))
        }
        for row, element in rows_of(self._tree(part)).items():
            if level := int(element.get("outlineLevel", 0)):
                sheet.levels[row] = level
            if 0 <= row < len(sheet.rows) and sheet.rows[row]:
                cells = cells_of(element).items()
                sheet.bold |= {(row, column) for column, cell in cells if cell.get("s") in bold}
                if painted := {c: fills[s] for c, cell in cells if (s := cell.get("s")) in fills}:
                    sheet.fills[row] = painted
                for column, cell in cells if element.find("{*}c/{*}f") is not None else ():
                    found = _ROLLUP.fullmatch(cell.findtext("{*}f") or "")
                    if found and found[2] == column_letters(column):
                        rows = range(int(found[3]) - 1, int(found[4]))
                        sheet.rollups[row, column] = found[1], rows

    def _complete(self, sheet: Sheet, part: str, indents: Mapping[int, int]) -> None:
        for row, element in rows_of(self._tree(part)).items():
            for column, cell in cells_of(element).items() if 0 <= row < len(sheet.rows) else ():
                if indent := indents.get(int(cell.get("s", 0))):
                    sheet.indents[row, column] = indent
                value, kind = cell.findtext("{*}v"), cell.get("t")
                uncomputed = not value and kind != "str" and cell.find("{*}f") is not None
                if (kind == "e" or uncomputed) and 0 <= column < MAX_COLUMNS:
                    sheet.rows[row] += [""] * (column + 1 - len(sheet.rows[row]))
                    sheet.rows[row][column] = value or "#FORMULA without a saved value"

    def _tree(self, part: str) -> Element:
        if part not in self._trees:
            with naming_damage(self._path, part):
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


def style_list(styles: Element, name: str) -> list[Element]:
    """The fonts, fills, borders or formats, which others name by their position.

    Hancom's programs wrap some of them, with a plain one for other programs to fall back on.
    """
    return [
        next(entry.iterfind("{*}Fallback/*"), entry) for entry in styles.iterfind(f"{{*}}{name}/*")
    ]


def _colour(fill: Element) -> str | None:
    """Any text that tells fills apart; None for none and for white."""
    pattern = fill.find("{*}patternFill")
    if pattern is None:
        return "gradient" if len(fill) else None
    kind, colour = pattern.get("patternType", "none"), pattern.find("{*}fgColor")
    said = {} if colour is None else dict(colour.items())
    white = said.get("rgb", "").upper().endswith("FFFFFF") or said.get("indexed") in ("1", "9")
    white |= said.get("theme") == "0" and not float(said.get("tint", 0))
    if kind == "none" or (white and kind == "solid"):
        return None
    return " ".join([kind, *map(str, said.values())])


@contextmanager
def naming_damage(path: Path, part: str | None = None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, file=path, place=part or error.place) from None
    except _UNREADABLE as error:
        raise InputError(f"the workbook is damaged: {error}", file=path) from None


def rows_of(sheet: Element) -> dict[int, Element]:
    rows, number = {}, 0
    for row in sheet.iterfind("{*}sheetData/{*}row"):
        number = int(row.get("r", number + 1))
        rows[number - 1] = row
    return rows


def cells_of(row: Element) -> dict[int, Element]:
    cells, number = {}, 0
    for cell in row.iterfind("{*}c"):
        letters = cell.get("r", "").rstrip("0123456789")[:3].upper()
        number = number + 1 if not letters else 0
        for letter in letters:
            number = number * 26 + ord(letter) - ord("A") + 1
        cells[number - 1] = cell
    return cells
