"""What the user can tell a reader about a file."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from pathlib import Path


@dataclass(frozen=True)
class ReadOptions:
    """Each field is a keyword of `levelwise.read` and an option of every command that reads.

    - `project`: which project of a file with several.
    - `start`, `week` (such as `mon-fri`) and `holidays` (a country code) date a table.
    - `resources_file`: a table of limits and costs. `sheet`: the sheet that holds the tasks.
    - `date_order` (`dmy` or `mdy`), `decimal` (`.` or `,`) and `encoding` settle an ambiguity.
    - `step`: the solver's time step for a dated plan, such as `1h` or `1d`.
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
