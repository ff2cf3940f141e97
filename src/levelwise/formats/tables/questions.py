"""Refusals that an option would lift, with the command that gives it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from levelwise.formats.options import ReadOptions, column_choices
from levelwise.model.errors import InputError


class Answer(NamedTuple):
    """`options` are keywords of `levelwise.read`, and `meaning` says when they are right."""

    meaning: str
    options: Mapping[str, Any]


class Question(InputError):
    """The table leaves something open. Each of the `answers` settles it, the likeliest first."""

    def __init__(
        self, cause: str, answers: Sequence[Answer], file: object = None, place: str | None = None
    ) -> None:
        super().__init__(cause, file=file, place=place)
        self.answers = tuple(answers)

    def with_commands(self, path: Path, given: ReadOptions) -> Question:
        """The same, with answers that keep the options given, each shown as a command."""
        stated = {f.name: getattr(given, f.name) for f in fields(given)}
        stated = {name: value for name, value in stated.items() if value is not None}
        answers = [Answer(meaning, _joined(stated, new)) for meaning, new in self.answers]
        lines = [self.cause]
        for meaning, options in answers:
            words = ["levelwise", "level", str(path), *_arguments(options)]
            lines += [f"{meaning}:", "  " + " ".join(map(_quoted, words))]
        return Question("\n".join(lines), answers, self.file or path, self.place)


def _joined(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    options = {**old, **new}
    if "column" in old and "column" in new:
        columns: dict[str, list[str]] = {}
        for role, heading in (*column_choices(old["column"]), *column_choices(new["column"])):
            columns.setdefault(role, []).append(heading)
        options["column"] = columns
    for name in old.keys() & new.keys() & {"skip_rows", "skip_cells"}:
        options[name] = f"{old[name]},{new[name]}"
    return options


def _arguments(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        if name == "column":
            for role, heading in column_choices(value):
                yield from ("--column", f"{role.replace(' ', '-')}={heading}")
        else:
            yield from ("--" + name.replace("_", "-"), str(value))


def _quoted(word: str) -> str:
    """In double quotes, which the shells of Windows and Unix both take."""
    return word if re.fullmatch(r"[\w./:=-]+", word) else f'"{word}"'
