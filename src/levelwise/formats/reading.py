"""Choose the reader for a file, by its content and its extension."""

from __future__ import annotations

import re
import weakref
from importlib import import_module
from pathlib import Path

from levelwise.formats.files import check_size, read_bytes
from levelwise.formats.options import ReadOptions
from levelwise.formats.text import MAX_TEXT_SIZE, decode, unix_lines
from levelwise.model.errors import InputError
from levelwise.model.project import Project

_FORMAT_BY_EXTENSION = {
    ".sm": "psplib",
    ".mm": "psplib",
    ".smt": "psplib",
    ".rcp": "patterson",
    ".sch": "progen_max",
    ".dzn": "minizinc",
}
_FORMAT_BY_CONTENT = {
    "psplib": r"(?im)^jobs\s*\(incl",
    "minizinc": r"(?m)^n_(res|tasks)\s*=",
    "progen_max": r"\A\s*\d+([ \t]+\d+){1,4}\s+0\s+1\s[\d\s]+\[",
}

_files_behind: dict[int, tuple[Path, ...]] = {}


def read(path: str | Path, options: ReadOptions | None = None) -> Project:
    """The project in a file of any supported format; raises `InputError` for a bad one."""
    path, options = Path(path), options or ReadOptions()
    project = _parse(read_bytes(path), path, options)
    files = (path, options.resources_file)
    _files_behind[id(project)] = tuple(Path(file).absolute() for file in files if file)
    weakref.finalize(project, _files_behind.pop, id(project), None)
    return project


def files_behind(project: Project) -> tuple[Path, ...]:
    """The files that `read` made this project from."""
    return _files_behind.get(id(project), ())


def _parse(data: bytes, path: Path, options: ReadOptions) -> Project:
    if not data or data.isspace():
        raise InputError("the file is empty", file=path)
    format = _format_of(data, path)
    check_size(len(data), MAX_TEXT_SIZE, path)
    text = unix_lines(decode(data, path, options.encoding).text)
    project: Project = import_module(f"levelwise.formats.benchmarks.{format}").parse(text, path)
    return project


def _format_of(data: bytes, path: Path) -> str:
    head = unix_lines(data[:4000].replace(b"\0", b"").decode("ascii", "ignore"))
    for format, pattern in _FORMAT_BY_CONTENT.items():
        if re.search(pattern, head):
            return format
    if path.suffix.lower() not in _FORMAT_BY_EXTENSION:
        known = ", ".join(_FORMAT_BY_EXTENSION)
        raise InputError(f"unknown format; Levelwise reads {known}", file=path)
    return _FORMAT_BY_EXTENSION[path.suffix.lower()]
