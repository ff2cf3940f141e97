"""Read an application's input: a TOML or JSON file, or the same data as a mapping."""

from __future__ import annotations

import tomllib
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from levelwise.formats.files import naming
from levelwise.formats.json_text import parse_json
from levelwise.formats.text import read_text
from levelwise.model.errors import InputError
from levelwise.model.validation import MAX_NUMBER

Source = str | PathLike[str] | Mapping[str, Any]
Whole = Annotated[int, Field(ge=0, le=MAX_NUMBER)]
Count = Annotated[int, Field(ge=1, le=MAX_NUMBER)]
Price = Annotated[float, Field(ge=0, le=1e12)]


class Section(BaseModel):
    """A misspelt key is an error, never a constraint that goes unheeded."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


Input = TypeVar("Input", bound=Section)


@contextmanager
def reading(source: Source, kind: type[Input]) -> Iterator[Input]:
    """Yields the parsed input, and adds the file's name to errors that are raised about it."""
    if isinstance(source, Mapping):
        yield _parsed(source, kind)
        return
    with naming(Path(source)):
        yield _parsed(_data(Path(source)), kind)


def require_known(kind: str, name: str, known: Container[str], place: str) -> None:
    if name not in known:
        raise InputError(f"unknown {kind} '{name}'", place=place)


def _data(path: Path) -> Any:
    text = read_text(path)
    if text.lstrip().startswith("{"):
        return parse_json(text, path)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("the file is nested too deeply") from None
    except ValueError as error:
        raise InputError(str(error)) from None


def _parsed(data: Any, kind: type[Input]) -> Input:
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        raise InputError("\n".join(map(_described, error.errors()))) from None


def _described(fault: Mapping[str, Any]) -> str:
    place = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in fault["loc"])
    cause = {"extra_forbidden": "there is no such key", "missing": "this key is missing"}.get(
        fault["type"], f"{fault['msg']}, not {str(fault['input'])[:60]}"
    )
    return f"{place.removeprefix('.') or 'the input'}: {cause}"
