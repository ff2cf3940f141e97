"""Workbooks: .xlsx, .xls and .ods in, and new .xlsx out."""

from __future__ import annotations

import io
import pickle
import re
import subprocess
import sys
from collections.abc import Collection, Mapping
from datetime import date, datetime, time, timedelta
from pathlib import Path

from levelwise.formats.files import MEGABYTE, check_size
from levelwise.formats.tables.sheets import (
    MAX_CELL_LENGTH,
    MAX_CELLS,
    Book,
    Rows,
    Sheet,
    text_of,
)
from levelwise.formats.tables.xlsx import DATE_FORMAT, Package, check_fits
from levelwise.model.errors import InputError

MAX_SIZE = 64 * MEGABYTE
MAX_MEMORY = 400 * MEGABYTE

_PATIENCE = 120  # seconds


def read_workbook(data: bytes, path: Path) -> Book:
    check_size(len(data), MAX_SIZE, path)
    package = Package(data, path) if data.startswith(b"PK") else None
    sheets = [Sheet(path, name, rows) for name, rows in _cells(data, path)]
    if package is None or not package.is_xlsx:
        return Book(sheets)
    for sheet in sheets:
        package.complete(sheet)
    return Book(sheets, package=data)


def _cells(data: bytes, path: Path) -> list[tuple[str, Rows]]:
    script = Path(__file__).with_name("calamine_process.py")
    command = [sys.executable, "-P", str(script), str(MAX_CELLS), str(MAX_MEMORY)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        raise InputError(f"reading is beyond the limit of {_PATIENCE} s", file=path) from None
    if done.returncode == 0:
        return pickle.loads(done.stdout)
    said = done.stderr.decode(errors="replace").strip()
    if "memory" in said.lower():
        cause = (
            f"the workbook is beyond the limit of {MAX_CELLS:,} cells or {MAX_MEMORY // MEGABYTE} "
            "MB in memory; a stray cell far from the table may be the cause"
        )
        raise InputError(cause, file=path)
    cause = said.rpartition("\n")[2][:200] or "it is damaged"
    raise InputError(f"the workbook cannot be read: {cause}", file=path)


def write_workbook(sheets: Mapping[str, Rows], headers: Mapping[str, int] | None = None) -> bytes:
    """Text is always stored as text. `headers` gives the header's row where it is not the first."""
    from xlsxwriter import Workbook

    out = io.BytesIO()
    book = Workbook(out, {"in_memory": True, "nan_inf_to_errors": True})
    bold = book.add_format({"bold": True})
    patterns = {datetime: DATE_FORMAT, date: "yyyy-mm-dd", time: "hh:mm", timedelta: "[h]:mm"}
    formats = {kind: book.add_format({"num_format": text}) for kind, text in patterns.items()}
    for name, rows in sheets.items():
        check_fits(rows)
        sheet, header = (
            book.add_worksheet(_sheet_name(name, book.sheetnames)),
            (headers or {}).get(name, 0),
        )
        widths: dict[int, int] = {}
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if cell is None or cell == "":
                    continue
                if isinstance(cell, str):
                    style = bold if row == header else None
                    sheet.write_string(row, column, cell[:MAX_CELL_LENGTH], style)
                else:
                    sheet.write(row, column, cell, formats.get(type(cell)))
                if header <= row < header + 200:
                    widths[column] = max(widths.get(column, 6), len(text_of(cell)))
        for column, width in widths.items():
            sheet.set_column(column, column, min(50, width + 2))
        sheet.freeze_panes(header + 1, 0)
    book.close()
    return out.getvalue()


def _sheet_name(title: str, taken: Collection[str]) -> str:
    """Excel allows 31 characters, and not all of them."""
    name = re.sub(r"[\[\]:*?/\\]", " ", title)[:31].strip("' ") or "Sheet"
    return f"{name[:26]} {len(taken) + 1}" if name.lower() in map(str.lower, taken) else name
