"""Choose the writer for a file, by its extension."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING

from levelwise.formats.files import check_destination, write_atomically
from levelwise.formats.reading import files_behind
from levelwise.model.errors import InputError
from levelwise.model.project import Project

if TYPE_CHECKING:
    from levelwise.solving.result import Result


def check_writable(
    path: str | Path, project: Project | None = None, overwrite_input: bool = False
) -> None:
    """Raises `InputError` now for what would stop `write_result` after the solve."""
    path = Path(path)
    if path.suffix.lower() != ".json":
        raise InputError("a schedule is written as .json", file=path)
    check_destination(path)
    if project is not None and not overwrite_input and path.exists():
        if any(file.exists() and path.samefile(file) for file in files_behind(project)):
            cause = "this is the input file; choose another name, or allow it with --overwrite"
            raise InputError(cause, file=path)


def write_result(result: Result, path: str | Path) -> None:
    check_writable(path)
    write_atomically(Path(path), json.dumps(result.to_dict(), indent=1, default=str) + "\n")


def write_project(project: Project, path: str | Path) -> None:
    raise InputError("projects cannot be written in this format", file=path)
