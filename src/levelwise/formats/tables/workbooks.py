"""The cells of .xlsx, .xls and .ods workbooks."""

from __future__ import annotations

import pickle
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from levelwise.formats.files import MEGABYTE, check_size
from levelwise.formats.tables.sheets import (
    MAX_CELLS,
    Book,
    Rows,
    Sheet,
    column_letters,
)
from levelwise.formats.tables.xlsx import Package
from levelwise.model.errors import InputError

MAX_SIZE = 64 * MEGABYTE
MAX_MEMORY = 400 * MEGABYTE

_PATIENCE = 120  # seconds
_PROGRESS = re.compile(r"(?m)^sheet: (?P<sheet>.*)\n(last cell: (?P<row>\d+) (?P<column>\d+)\n)?")


def read_workbook(data: bytes, path: Path) -> Book:
    check_size(len(data), MAX_SIZE, path)
    package = Package(data, path) if data.startswith(b"PK") else None
    suffix = ".xls" if package is None else package.suffix
    if package is not None and suffix == ".ods":
        data = package.with_media_type(data)
    sheets = []
    for name, rows, merged, hidden, (levels, looks) in _cells(data, suffix, path):
        sheets.append(Sheet(path, name, rows, levels=levels, merged=merged or [], hidden=hidden))
        for look in looks:
            sheets[-1].add_look(*look)
    if package is not None and suffix == ".ods":
        package.complete_ods(sheets)
    if package is None or not package.is_xlsx:
        return Book(sheets)
    for sheet in sheets:
        package.complete(sheet)
    return Book(sheets, package=data)


def _cells(data: bytes, suffix: str, path: Path) -> list[tuple[str, Rows, Any, bool, Any]]:
    script = Path(__file__).with_name("calamine_process.py")
    command = [sys.executable, "-P", str(script), str(MAX_CELLS), str(MAX_MEMORY), suffix]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        raise InputError(f"reading is beyond the limit of {_PATIENCE} s", file=path) from None
    if done.returncode == 0:
        return pickle.loads(done.stdout)
    raise _refusal(done.stderr.decode(errors="replace"), path)


def _refusal(said: str, path: Path) -> InputError:
    """From what the reader has written on stderr."""
    *_, progress = None, *_PROGRESS.finditer(said)
    place = progress and f"sheet '{progress['sheet']}'"
    said = said[progress.end() if progress else 0 :].strip()
    if re.search(r"(?i)memory|cell limit", said):
        stray = "a stray cell far from the table"
        if progress and progress["row"]:
            corner = f"{column_letters(int(progress['column']))}{int(progress['row']) + 1}"
            stray = f"its cells reach to {corner}, so {stray}"
        cause = (
            f"the workbook is beyond the limit of {MAX_CELLS:,} cells or {MAX_MEMORY // MEGABYTE} "
            f"MB in memory; {stray} may be the cause (Ctrl+End goes there)"
        )
    else:
        last_line = said.rpartition("\n")[2]
        cause = f"the workbook cannot be read: {last_line[:200] or 'it is damaged'}"
    return InputError(cause, file=path, place=place)
