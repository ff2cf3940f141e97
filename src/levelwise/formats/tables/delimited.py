"""CSV and TSV, with any usual separator and encoding."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path

from levelwise.formats.files import MEGABYTE, check_size
from levelwise.formats.tables.frames import roles_suggested
from levelwise.formats.tables.profiles import kind_of
from levelwise.formats.tables.sheets import (
    Book,
    Cell,
    Dialect,
    Rows,
    Sheet,
    check_cell_count,
    text_of,
)
from levelwise.formats.tables.slipped_rows import rejoin_lists
from levelwise.formats.tables.table import HEADER_WITHIN, recognised
from levelwise.formats.tables.vocabulary import RESOURCES
from levelwise.formats.text import decode, unix_lines
from levelwise.model.errors import InputError
from levelwise.plans.remarks import listed

MAX_SIZE = 32 * MEGABYTE
MAX_LINES = 400_000

_SEPARATORS = ",;\t|"
_FORMULA = re.compile(r"\s*(?:[=@]|[+-](?![\d.,]*%?\s*$))")


def read_delimited(data: bytes, path: Path, encoding: str | None) -> Book:
    check_size(len(data), MAX_SIZE, path)
    decoded = decode(data, path, encoding)
    text = unix_lines(decoded.text)
    declared = re.match(r'(?i)"?sep=([^\w\n"])"?[,;\t]*\n', text)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda s: _fit(text, s))
    separator = " " if not declared and _is_spaced(text, separator) else separator
    check_cell_count(text.count(separator) + text.count("\n"), path)
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the table is beyond the limit of {MAX_LINES:,} lines", file=path)
    rows, lines = _rows(text, separator, path, first_line=2 if declared else 1)
    joined = [f"line {lines[row]}" for row in rejoin_lists(rows, separator)]
    note = f"Lists of predecessors without quotes are read as one cell: {listed(joined)}"
    if _lacks_header(rows):
        rows, lines = [[""] * len(rows[0]), *rows], [lines[0], *lines]
    line_end = "\r\n" if "\r\n" in decoded.text else "\n"
    return Book(
        [Sheet(path, "", rows, lines)],
        Dialect(separator, decoded.encoding, line_end, bool(declared)),
        notes=(*decoded.notes(path), *[note] * bool(joined)),
    )


def _lacks_header(rows: Rows) -> bool:
    """Whether its first row is data like the second. A blank row then stands for the header."""
    if len(rows) < 2 or any(roles_suggested(row) > 1 for row in rows[:HEADER_WITHIN]):
        return False
    first, second = ([kind_of(cell) for cell in row[:20]] for row in rows[:2])
    alike = all(a == b or "empty" in (a, b) for a, b in zip(first, second))
    return alike and len(first) == len(second) and not {"date", "number"}.isdisjoint(first)


def _is_spaced(text: str, other: str) -> bool:
    """Whether blanks part its headings, and each row into as many cells."""
    lines = [line for line in text[:10_000].split("\n")[:HEADER_WITHIN] if line.strip()]
    if not lines or other in lines[0] or roles_suggested(lines[0].split()) < 2:
        return False
    return all(len(line.split()) == len(lines[0].split()) for line in lines[:-1] or lines)


def _fit(text: str, separator: str) -> tuple[int, int]:
    """By the headings that it sets apart, and then by the cells of the rows that are alike."""
    reader = csv.reader(io.StringIO(text[:100_000]), delimiter=separator, skipinitialspace=True)
    rows = list(islice(reader, HEADER_WITHIN))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    alike = max(((width - 1) * count for width, count in widths.items()), default=0)
    scores = (max(roles_suggested(row), recognised(row, RESOURCES)) for row in rows if row[1:])
    best = max(scores, default=0)
    # A heading such as `Start, planned` falls apart too, but the rows below do not.
    return best * (2 * widths.total() >= sum(map(any, rows)) or best > 2), alike


def _rows(text: str, separator: str, path: Path, first_line: int) -> tuple[Rows, list[int]]:
    # Blanks after a separator may indent a name, so they go only where a quote follows.
    padded = bool(re.search(rf'{re.escape(separator)} +"[^{re.escape(separator)}\n]', text))
    last = "\0end"
    source = io.StringIO(text.removesuffix("\n") + "\n" + last)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=padded or separator == " ")
    rows: Rows = []
    lines = [first_line]
    try:
        for row in reader:
            rows.append(list(row))
            lines.append(first_line + reader.line_num)
    except csv.Error:
        cause = f"a cell is beyond the limit of {csv.field_size_limit():,} characters"
        raise InputError(f"{cause}; is a quote left open?", file=path, line=lines[-1]) from None
    if rows.pop() != [last]:
        raise InputError("a quote is opened and never closed", file=path, line=lines[-2])
    return rows, lines


def write_delimited(rows: Rows, dialect: Dialect) -> bytes:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front."""
    out = io.StringIO()
    if dialect.declared:
        out.write(f"sep={dialect.separator}{dialect.line_end}")
    writer = csv.writer(out, delimiter=dialect.separator, lineterminator=dialect.line_end)
    writer.writerows([_guarded(cell) for cell in row] for row in rows)
    text = out.getvalue()
    try:
        return text.encode(dialect.encoding or "ascii")
    except UnicodeError:
        return text.encode("utf-8-sig")  # Excel needs the mark to tell UTF-8


def _guarded(cell: Cell) -> str:
    if not isinstance(cell, str):
        return text_of(cell)
    return f"'{cell}" if _FORMULA.match(cell) else cell
