"""A script: a workbook's bytes on stdin, its sheets pickled on stdout, or a cause on stderr.

The reader is native code that lays out every cell of a sheet's rectangle. In a process of its own,
a damaged or inflated file can take neither the caller's memory nor its life. Since it may die
without a word, it says on stderr which sheet it is at, and then that sheet's size.
"""

import io
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

_MOST_SECONDS = 30  # of processor time, so that it also ends if its caller has been killed
_MOST_STYLED = 2_000_000  # bytes of an .xls file whose type and fills are looked at


def main(most_cells: int, most_memory: int, suffix: str) -> None:
    from python_calamine import CalamineError, PasswordError, SheetTypeEnum, SheetVisibleEnum

    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (most_memory, most_memory))
        resource.setrlimit(resource.RLIMIT_CPU, (_MOST_SECONDS, _MOST_SECONDS))
    sheets, data = [], sys.stdin.buffer.read()
    try:
        book = _opened(data, suffix)
        for entry in book.sheets_metadata:
            if entry.typ == SheetTypeEnum.WorkSheet:
                _say(f"sheet: {entry.name}")
                sheet = book.get_sheet_by_name(entry.name)
                last_row, last_column = sheet.end or (0, 0)
                _say(f"last cell: {last_row} {last_column}")
                most_cells -= (last_row + 1) * (last_column + 1)
                if most_cells < 0:
                    raise MemoryError
                rows = sheet.to_python(skip_empty_area=False)
                rows = [row if row.count("") < len(row) else [] for row in rows]
                hidden = entry.visible != SheetVisibleEnum.Visible
                sheets.append(
                    (entry.name, rows, getattr(sheet, "merged_cell_ranges", None), hidden)
                )
    except PasswordError:
        sys.exit("it is protected by a password")
    except CalamineError as error:
        _say(str(error))
        sys.exit(1)
    looks = _looks(data) if suffix == ".xls" and len(data) <= _MOST_STYLED else {}
    pickle.dump([(*sheet, looks.get(sheet[0], ({}, []))) for sheet in sheets], sys.stdout.buffer)


def _looks(data: bytes) -> dict[str, tuple[dict[int, int], list[tuple[Any, ...]]]]:
    """Of each sheet of an .xls file, the levels of its rows and how its cells look."""
    import xlrd

    found = {}
    # The cells have been read, so a file whose formats are damaged is still of use.
    with suppress(Exception):
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
        looks = [_look(book, format) for format in book.xf_list]
        for sheet in book.sheets():
            levels = {row: n for row, i in sheet.rowinfo_map.items() if (n := i.outline_level)}
            filled = (row for row in range(sheet.nrows) if any(sheet.row_values(row)))
            cells = ((row, column) for row in filled for column in range(sheet.ncols))
            each = [(*at, *look) for at in cells if any(look := looks[sheet.cell_xf_index(*at)])]
            found[sheet.name] = levels, each
    return found


def _look(book: Any, format: Any) -> tuple[bool, int, str | None]:
    """Whether it is bold, its indent, and its fill unless that is white."""
    pattern = format.background.fill_pattern
    colour = book.colour_map.get(format.background.pattern_colour_index)
    plain = not pattern or (pattern == 1 and colour in (None, (255, 255, 255)))
    bold = book.font_list[format.font_index].weight > 500
    return bold, format.alignment.indent_level, None if plain else f"{pattern} {colour}"


def _say(line: str) -> None:
    sys.stderr.buffer.write(f"{line}\n".encode())
    sys.stderr.buffer.flush()


def _opened(data: bytes, suffix: str) -> Any:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError:
        # Without a file's name, the reader says only that no format fits, and not why.
        from tempfile import TemporaryDirectory

        with suppress(OSError), TemporaryDirectory() as folder:
            path = Path(folder, f"book{suffix}")
            path.write_bytes(data)
            CalamineWorkbook.from_path(path).close()
        raise


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
