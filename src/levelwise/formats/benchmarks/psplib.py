"""ProGen's format in PSPLIB and MMLIB (.sm, .mm), and its extension by Hartmann (4.2; .smt)."""

from __future__ import annotations

import re
from pathlib import Path

from levelwise.formats.benchmarks.scanner import (
    Scanner,
    check_limits,
    job_activity,
    names,
    numbered,
    project_of,
)
from levelwise.model.activities import Mode
from levelwise.model.errors import InputError
from levelwise.model.links import Link
from levelwise.model.profile import as_amount
from levelwise.model.project import Project
from levelwise.model.resources import Nonrenewable, Resource

_HEADINGS = {
    "projectinformation": "PROJECT INFORMATION",
    "precedencerelations": "PRECEDENCE RELATIONS",
    "requests/durations": "REQUESTS/DURATIONS",
    "resourceavailabilities": "RESOURCEAVAILABILITIES",
}
_CAPTION = re.compile(r"\s*(\*+\s*$|-+\s*$|(jobnr|pronr)\b|([RND] ?\d+\s*)+$)", re.IGNORECASE)


class _Sections:
    """The file's lines by heading, without rules and column captions."""

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self.last_line = text.rstrip().count("\n") + 1
        self.head: list[tuple[int, str]] = []
        self.rows: dict[str, list[tuple[int, str]]] = {}
        rows = self.head
        for line, content in numbered(text):
            heading = _HEADINGS.get("".join(content.lower().split()).rstrip(":"))
            if heading in self.rows:
                raise InputError(f"the section {heading} stands twice", file=path, line=line)
            if heading:
                rows = self.rows[heading] = [(line, "")]
            elif content.strip() and not _CAPTION.match(content):
                rows.append((line, content))

    def field(self, label: str, default: str | None = None) -> Scanner:
        for line, content in self.head:
            name, _, value = content.partition(":")
            if name.strip(" \t-").lower().startswith(label):
                scanner = Scanner(self.path, [(line, value)], "line")
                scanner.line = line
                return scanner
        if default is None:
            line = self.head[-1][0] if self.head else 1
            raise InputError(f"the header has no line '{label} : N'", file=self.path, line=line)
        return Scanner(self.path, [(1, default)])

    def section(self, heading: str) -> Scanner:
        if heading not in self.rows:
            cause = f"the file ends without the section {heading}"
            raise InputError(cause, file=self.path, line=self.last_line)
        scanner = Scanner(self.path, self.rows[heading], f"section {heading}")
        scanner.line = self.rows[heading][0][0]
        return scanner


def parse(text: str, path: Path) -> Project:
    """The horizon and due date are no deadline, but lists of capacities end the project."""
    check_limits(text)
    sections = _Sections(text, path)
    jobs = range(1, sections.field("jobs").job_count() + 1)
    renewables = names("R", sections.field("renewable").resource_count())
    nonrenewables = names("N", sections.field("nonrenewable", "0").resource_count())
    doubly = sections.field("doubly", "0")
    if doubly.resource_count():
        doubly.refuse("give a doubly constrained resource as a renewable and a nonrenewable one")
    projects = sections.field("projects", "1")
    if projects.number("the number of projects") > 1:
        projects.refuse("a file with several projects cannot be read")
    mode_counts, links = _precedences(sections.section("PRECEDENCE RELATIONS"), jobs)
    requests = sections.section("REQUESTS/DURATIONS")
    requests.row("job 1")
    # In Hartmann's extension the dummy source lists no requests.
    varying = bool(renewables) and (requests.left_in_line == 3 or path.suffix.lower() == ".smt")
    if varying and (nonrenewables or max(mode_counts) > 1):
        requests.refuse("requests by period allow neither modes nor nonrenewable resources")
    release = _release(sections)
    activities = []
    for job, count in zip(jobs, mode_counts):
        if varying:
            modes = [_varying_mode(requests, job, renewables)]
        else:
            modes = requests.modes(job, count, renewables, nonrenewables)
        activities.append(job_activity(job, jobs, modes, release=release))
    requests.end(f"the last of {len(jobs)} jobs")
    limits = sections.section("RESOURCEAVAILABILITIES")
    horizon = None
    if varying:
        horizon, resources = _varying_capacities(limits, renewables)
    else:
        resources = [Resource(id, limits.number(f"the capacity of {id}")) for id in renewables]
    stocks = [Nonrenewable(id, limits.number(f"the limit of {id}")) for id in nonrenewables]
    limits.end("the last availability")
    return project_of(
        path,
        activities=activities,
        resources=resources,
        links=links,
        nonrenewables=stocks,
        deadline=horizon,
    )


def _release(sections: _Sections) -> int:
    if "PROJECT INFORMATION" not in sections.rows:
        return 0
    scanner = sections.section("PROJECT INFORMATION")
    scanner.word("the project's number")
    scanner.word("its number of jobs")
    return scanner.number("the release date")


def _precedences(scanner: Scanner, jobs: range) -> tuple[list[int], list[Link]]:
    mode_counts, links = [], []
    for job in jobs:
        scanner.expect("job", job)
        mode_counts.append(scanner.number(f"the number of modes of job {job}", 1))
        links += [Link(str(job), str(after)) for after in scanner.successors(job, jobs)]
        scanner.end_of_line(f"the successors of job {job}")
    scanner.end(f"the last of {len(jobs)} jobs")
    return mode_counts, links


def _varying_mode(scanner: Scanner, job: int, ids: list[str]) -> Mode:
    scanner.expect("job", job)
    scanner.expect("mode", 1)
    duration = scanner.number(f"the duration of job {job}")
    demands = {}
    for id in ids:
        what = f"a demand of job {job} for {id}"
        values = [scanner.number(what) for _ in range(duration)]
        if any(values):
            demands[id] = as_amount(values)
    scanner.end_of_line(f"the demands of job {job}")
    return Mode(duration, demands)


def _varying_capacities(scanner: Scanner, ids: list[str]) -> tuple[int, list[Resource]]:
    values = [scanner.number("the capacities")]
    while scanner.more():
        values.append(scanner.number("a capacity"))
    horizon, rest = divmod(len(values), len(ids))
    if rest:
        scanner.refuse(f"{len(values)} capacities do not make {len(ids)} lists of equal length")
    lists = (values[first : first + horizon] for first in range(0, len(values), horizon))
    return horizon, [Resource(id, as_amount(capacities)) for id, capacities in zip(ids, lists)]
