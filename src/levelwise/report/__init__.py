"""The HTML report and its figures."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from levelwise.studies.exhibits import Chart, Table

if TYPE_CHECKING:
    from levelwise.solving.result import Result

__all__ = ["Chart", "Table", "write_report"]


def write_report(
    result: Result,
    path: str | PathLike[str],
    *,
    tables: Iterable[Table] = (),
    figures: Iterable[Chart] = (),
) -> None:
    """Write one page that works offline.

    The first of `tables` and the `figures` follow the verdict; the other tables, the schedule.
    """
    from levelwise.formats.files import write_atomically
    from levelwise.report.page import report_page

    write_atomically(Path(path), report_page(result, tuple(tables), tuple(figures)))
