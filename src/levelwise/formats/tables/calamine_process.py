"""A script: a workbook's bytes on stdin, its sheets pickled on stdout, or a cause on stderr.

The reader is native code that lays out every cell of a sheet's rectangle. In a process of its own,
a damaged or inflated file can take neither the caller's memory nor its life.
"""

import io
import pickle
import sys
from contextlib import suppress


def main(most_cells: int, most_memory: int) -> None:
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (most_memory, most_memory))
    sheets = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for entry in book.sheets_metadata:
            if entry.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(entry.name)
                last_row, last_column = sheet.end or (0, 0)
                most_cells -= (last_row + 1) * (last_column + 1)
                if most_cells < 0:
                    raise MemoryError
                sheets.append((entry.name, sheet.to_python(skip_empty_area=False)))
    except PasswordError:
        sys.exit("it is protected by a password")
    except CalamineError as error:
        sys.exit(str(error))
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
