"""Whole numbers from lines of text, and a project whose faults are traced back to its lines."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from levelwise.formats.text import MAX_VALUES
from levelwise.model.activities import Activity, Mode
from levelwise.model.errors import InputError, ModelError
from levelwise.model.project import Project
from levelwise.model.validation import MAX_ACTIVITIES, MAX_NUMBER

MAX_RESOURCES = 10_000
MAX_LINES = 1_000_000

_BRACKETS = "[]{}"
_BLANK_OR_NOT = bytes(
    ord(" " if chr(byte).isspace() or chr(byte) in _BRACKETS + ",|()" else "x")
    for byte in range(256)
)


class Scanner:
    """Reads numbered lines word by word. `line` is that of the last word read."""

    def __init__(self, path: Path, lines: Iterable[tuple[int, str]], part: str = "file") -> None:
        self.path = path
        self.line = 1
        self._part = part
        self._lines = iter(lines)
        self._words: list[str] = []

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(cause, file=self.path, line=self.line)

    @property
    def left_in_line(self) -> int:
        return len(self._words)

    def more(self) -> bool:
        """Whether a word is left; moves on to its line."""
        if not self._words:
            for line, text in self._lines:
                if words := text.split():
                    self.line, self._words = line, words[::-1]
                    break
        return bool(self._words)

    def word(self, what: str) -> str:
        if not self.more():
            self.refuse(f"the {self._part} ends before {what}")
        return self._words.pop()

    def skip(self, word: str) -> bool:
        """Passes over the next word if it is this one."""
        found = self.more() and self._words[-1] == word
        if found:
            self._words.pop()
        return found

    def number(self, what: str, least: int = 0, most: int = MAX_NUMBER) -> int:
        word = self.word(what)
        try:
            value = int(word)
        except ValueError:
            self.refuse(f"{what} must be a whole number, not '{word[:40]}'")
        if value < least:
            self.refuse(f"{what} must be at least {least:,}, not {word[:40]}")
        if value > most:
            self.refuse(f"{what}, {word[:40]}, is beyond the limit of {most:,}")
        return value

    def row(self, what: str, *sizes: int) -> None:
        """Moves to the next line, which must hold one of these numbers of words."""
        if not self.more():
            self.refuse(f"the {self._part} ends before {what}")
        if sizes and len(self._words) not in sizes:
            expected = " or ".join(map(str, sizes))
            self.refuse(f"expected {expected} numbers for {what}, but found {len(self._words)}")

    def expect(self, what: str, value: int) -> None:
        found = self.number(f"{what} {value}", -MAX_NUMBER)
        if found != value:
            self.refuse(f"expected {what} {value}, but found {found}")

    def job_count(self, least: int = 1) -> int:
        return self.number("the number of jobs", least, MAX_ACTIVITIES)

    def resource_count(self) -> int:
        return self.number("the number of resources", 0, MAX_RESOURCES)

    def successor(self, job: int, jobs: range) -> int:
        after = self.number(f"a successor of job {job}", -MAX_NUMBER)
        if after == job:
            self.refuse(f"job {job} cannot follow itself")
        if after not in jobs:
            known = f"jobs run from {jobs[0]} to {jobs[-1]}"
            self.refuse(f"job {job} has the unknown successor {after}; {known}")
        return after

    def successors(self, job: int, jobs: range) -> list[int]:
        """A count, and so many job numbers."""
        count = self.number(f"the number of successors of job {job}")
        return [self.successor(job, jobs) for _ in range(count)]

    def amounts(self, what: str, ids: Sequence[str], least: int = 0) -> dict[str, int]:
        """One number for each id, leaving out zeros."""
        return {id: amount for id in ids if (amount := self.number(f"{what} {id}", least))}

    def modes(
        self, job: int, count: int, renewables: Sequence[str], nonrenewables: Sequence[str]
    ) -> list[Mode]:
        """A job's rows in ProGen's table of requests. Later modes may omit the job number."""
        modes = []
        size = 3 + len(renewables) + len(nonrenewables)
        for mode in range(1, count + 1):
            self.row(f"mode {mode} of job {job}", *((size,) if mode == 1 else (size - 1, size)))
            if self.left_in_line == size:
                self.expect("job", job)
            self.expect("mode", mode)
            duration = self.number(f"the duration of job {job}")
            demands = self.amounts(f"the demand of job {job} for", renewables)
            consumes = self.amounts(f"the demand of job {job} for", nonrenewables)
            modes.append(Mode(duration, demands, consumes))
        return modes

    def end_of_line(self, what: str) -> None:
        if self._words:
            self.refuse(f"unexpected '{self._words[-1][:40]}' after {what}")

    def end(self, what: str) -> None:
        self.more()
        self.end_of_line(what)


def check_limits(text: str) -> None:
    """By counting, before the text is split into what takes far more memory."""
    if text.count("\n") + text.count(";") > MAX_LINES:
        raise InputError(f"the file is beyond the limit of {MAX_LINES:,} lines")
    words = text.encode("latin-1", "replace").translate(_BLANK_OR_NOT).count(b" x")
    if max(words, sum(map(text.count, _BRACKETS))) > MAX_VALUES:
        raise InputError(f"the file is beyond the limit of {MAX_VALUES:,} values")


def numbered(text: str) -> Iterable[tuple[int, str]]:
    return enumerate(text.split("\n"), 1)


def names(letter: str, count: int) -> list[str]:
    return [f"{letter}{number}" for number in range(1, count + 1)]


def job_activity(job: int, jobs: range, modes: Sequence[Mode], **fields: Any) -> Activity:
    """A first or last job without duration is a dummy, whose float is worth nothing."""
    dummy = job in (jobs[0], jobs[-1]) and not any(mode.duration for mode in modes)
    return Activity(str(job), tuple(modes), float_weight=0 if dummy else 1, **fields)


def project_of(path: Path, **fields: Any) -> Project:
    """Readers check each value where it stands; this names the file for whatever remains."""
    parts: dict[str, Any] = {
        name: tuple(v) if isinstance(v, list) else v for name, v in fields.items()
    }
    try:
        return Project(name=path.stem, **parts)
    except ModelError as error:
        raise InputError(error.cause, file=path) from None
