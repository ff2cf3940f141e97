"""Tables and charts that a study or an application adds to its answer, in its own words."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime
from html import escape
from typing import Any, NamedTuple

from levelwise.solving.summary import number

Cell = str | float | date | None


class Table(NamedTuple):
    """The report formats numbers and dates, and shows text as it is."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""


class Chart(NamedTuple):
    """`figure` is a Plotly figure. Pass the user's words through `plain` before they go into it."""

    title: str
    figure: Any
    note: str = ""


def cell_text(cell: Cell) -> str:
    """For a table on the terminal."""
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes")
    return str(cell) if isinstance(cell, str | date) else number(cell)


def plain(text: str) -> str:
    """Text that Plotly shows as it is, instead of reading tags and templates in it."""
    return escape(text, quote=False).replace("%{", "%&#123;")
