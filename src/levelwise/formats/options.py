"""What the user can tell a reader about a file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from levelwise.model.errors import InputError

# A heading or several for each role; or texts such as `name=Job`, as the command line has them.
Columns = Mapping[str, str | Sequence[str]] | Sequence[str]


@dataclass(frozen=True)
class ReadOptions:
    """Each field is a keyword of `levelwise.read` and an option of every command that reads.

    - `project`: which project of a file with several; `all` or a list of names for a portfolio.
    - `start`, `week` (such as `mon-fri`) and `holidays` (a country code) date a table.
    - `resources_file`: a table of limits and costs. `sheet`: the sheet that holds the tasks.
    - `date_order` (`dmy`, `mdy`, `ymd`), `decimal` (`.` or `,`) and `encoding` settle a doubt.
    - `column`: what a table's columns are, such as `{"name": "Job", "ignore": ["Rank", "Zone"]}`.
    - `skip_rows`: rows of a table that are no tasks, by their numbers, such as `7,12-15`.
    - `skip_cells`: cells of a table to read as empty, such as `F12,G7`.
    - `step`: the solver's time step for a dated plan, such as `1h` or `1d`.
    - `status_date`: unfinished work of a dated plan lies after this date; `file` takes the file's.
    """

    project: str | None = None
    start: str | date | None = None
    week: str | None = None
    holidays: str | None = None
    resources_file: str | Path | None = None
    sheet: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    step: str | None = None
    column: Columns | None = field(default=None, hash=False)
    skip_rows: str | None = None
    status_date: str | date | None = None
    skip_cells: str | None = None


def means_all(project: str | None) -> bool:
    return project is not None and project.strip().casefold() == "all"


def column_choices(column: Columns | None) -> list[tuple[str, str]]:
    """Each role with one heading."""
    if isinstance(column, Mapping):
        return [
            (role, str(heading))
            for role, given in column.items()
            for heading in (given if isinstance(given, list | tuple | set) else [given])
        ]
    choices = []
    for text in [column] if isinstance(column, str) else column or ():
        role, _, heading = text.partition("=")
        if not heading.strip():
            raise InputError(f"--column takes ROLE=HEADING, such as name=Job, not '{text}'")
        choices.append((role.strip(), heading.strip()))
    return choices
