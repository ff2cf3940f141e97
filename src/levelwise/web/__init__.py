"""The planner's workbench: a page in the browser, served from this computer to itself."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from levelwise.api.arguments import File


def open(
    file: File | None = None,
    /,
    *,
    port: int = 0,
    no_browser: bool = False,
    project: str | None = None,
    start: str | date | None = None,
    week: str | None = None,
    holidays: str | None = None,
    resources_file: File | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    column: Mapping[str, str | Sequence[str]] | None = None,
    skip_rows: str | None = None,
    skip_cells: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    status_date: str | date | None = None,
    step: str | None = None,
) -> None:
    """Serve the workbench until Ctrl-C. The first line on stdout is the address to open.

    Args:
        file: The path of a plan to begin with. It is read once, and never written.
        port: The port to listen on, at 127.0.0.1. By default a free one is taken.
        no_browser: Only print the address.
        project: Which project to read from a file that holds several; `"all"` or `"A,B"` for a
            portfolio of them.
        start: The date on which a table without dates begins.
        week: The working week of a table, such as `"mon-sat"`.
        holidays: The code of a country whose public holidays are days off, such as `"DE"`.
        resources_file: A table of the resources' limits and costs.
        sheet: The sheet of a workbook that holds the tasks.
        date_order: `"dmy"`, `"mdy"` or `"ymd"`, for a table whose dates could be read in several
            ways.
        column: What a table's columns are: a heading or a column's letter for each role, such as
            `{"name": "Job", "resources": ["Masons", "Crane"], "ignore": "Rank"}`.
        skip_rows: The rows of a table to leave out, as the sheet numbers them, such as `"7,12-15"`.
        skip_cells: The cells of a table to read as empty, such as `"F12,G7"`.
        decimal: The decimal mark, `"."` or `","`, for a table whose numbers could be read both
            ways.
        encoding: The text encoding of the file, such as `"cp1251"`. By default it is detected.
        status_date: Move the unfinished work of a dated plan to after this date, as its tool would
            on request. A date without a time counts to its end, and `"file"` takes the file's own
            status date.
        step: The length of a step for a dated plan, such as `"1h"` or `"1d"`. By default it is
            chosen to fit the file's dates.

    Raises:
        InputError: There is no such file, or the port is taken.
    """
    arguments = dict(locals())
    import webbrowser

    from levelwise.formats.files import read_bytes
    from levelwise.web.server import Server

    reading = {
        name: value
        for name, value in arguments.items()
        if value is not None and name not in ("file", "port", "no_browser")
    }
    data = None if file is None else read_bytes(Path(file))
    with Server(port) as server, suppress(KeyboardInterrupt):
        print(server.address, "Ctrl-C stops the workbench.", sep="\n", flush=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
        server.start(None if data is None else (str(file), data), reading)
        server.wait()
