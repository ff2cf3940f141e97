"""JSON as people and programs write it, with errors that say where."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

from levelwise.formats.text import MAX_VALUES
from levelwise.model.errors import InputError

MAX_NESTING = 32
_HALF = "[\ud800-\udfff]"


def parse_json(text: str, path: Path) -> Any:
    def without_doubles(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for name, value in pairs:
            if name in fields:
                owner = f" of '{fields['id']}'" if "id" in fields else ""
                raise InputError(f"the field '{name}'{owner} is given twice", file=path)
            fields[name] = value
        return fields

    if sum(map(text.count, ",[{")) > MAX_VALUES:
        raise InputError(f"the file is beyond the limit of {MAX_VALUES:,} values", file=path)
    too_deep = InputError(f"the nesting is beyond the limit of {MAX_NESTING} levels", file=path)
    try:
        document = json.loads(text, object_pairs_hook=without_doubles, parse_float=_number)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON: {error.msg}"
        raise InputError(
            cause, file=path, line=error.lineno, place=f"column {error.colno}"
        ) from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits", file=path) from None
    level = [document]
    for _ in range(MAX_NESTING):
        level = [
            inner
            for outer in level
            if isinstance(outer, list | dict)
            for inner in (outer.values() if isinstance(outer, dict) else outer)
        ]
    if level:
        raise too_deep
    if re.search(r"\\u[dD]", text) and re.search(_HALF, json.dumps(document, ensure_ascii=False)):
        raise InputError("a \\u escape gives only half of a character", file=path)
    return document


def _number(text: str) -> float:
    """JSON knows no difference between 12 and 12.0."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def check_version(document: dict[str, Any], format: str, newest: int, path: Path) -> None:
    """A hand-written file may leave out `format` and `version`."""
    found, version = document.get("format", format), document.get("version", newest)
    if found != format:
        raise InputError(f"this is a '{found}' file, but a '{format}' file is needed", file=path)
    if type(version) is not int or version < 1:
        raise InputError(f"the version must be a whole number from 1, not {version!r}", file=path)
    if version > newest:
        raise InputError(
            f"the file has version {version}, and this Levelwise reads up to version {newest}; "
            "install a newer Levelwise",
            file=path,
        )
