"""ProGen/max (.sch): plain, resource investment, multi-mode and cumulative."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from levelwise.formats.benchmarks.scanner import (
    Scanner,
    check_limits,
    job_activity,
    names,
    numbered,
    project_of,
)
from levelwise.model.activities import Mode
from levelwise.model.links import Link
from levelwise.model.project import Project
from levelwise.model.resources import Inventory, Nonrenewable, Resource
from levelwise.model.validation import MAX_NUMBER


class _Arc(NamedTuple):
    tail: int
    head: int
    lags: list[int]
    line: int


def parse(text: str, path: Path) -> Project:
    """The header's length tells the kind: two fields for inventories, five for investment."""
    check_limits(text)
    scanner = Scanner(path, numbered(text.replace("[", " [ ").replace("]", " ] ")))
    scanner.row("the header", 2, 4, 5)
    fields = scanner.left_in_line
    jobs = range(scanner.job_count(least=0) + 2)
    ids = names("R", scanner.resource_count())
    nonrenewables = names("N", scanner.resource_count() if fields > 2 else 0)
    if fields > 2 and scanner.resource_count():
        scanner.refuse("give a doubly constrained resource as a renewable and a nonrenewable one")
    deadline = scanner.number("the deadline") if fields == 5 else None
    mode_counts, links = _network(scanner, jobs)
    if fields == 2:
        modes = [[_event(scanner, job, ids)] for job in jobs]
        parts: dict[str, Any] = {"inventories": _inventories(scanner, ids)}
    else:
        modes = [scanner.modes(job, mode_counts[job], ids, nonrenewables) for job in jobs]
        parts = _resources(scanner, ids, nonrenewables, priced=deadline is not None)
    scanner.end("the last row")
    activities = [job_activity(job, jobs, modes[job], start_by=None if job else 0) for job in jobs]
    return project_of(path, activities=activities, links=links, deadline=deadline, **parts)


def _network(scanner: Scanner, jobs: range) -> tuple[list[int], list[Link]]:
    mode_counts, arcs = [], []
    for job in jobs:
        scanner.expect("job", job)
        mode_counts.append(scanner.number(f"the number of modes of job {job}", 1))
        for after in scanner.successors(job, jobs):
            arcs.append(_Arc(job, after, _bracket(scanner, job, after), scanner.line))
        scanner.end_of_line(f"the lags of job {job}")
    return mode_counts, [_link(scanner, arc, mode_counts) for arc in arcs]


def _bracket(scanner: Scanner, job: int, after: int) -> list[int]:
    what = f"the lag from job {job} to job {after}"
    if (word := scanner.word(what)) != "[":
        scanner.refuse(f"expected {what} in brackets, but found '{word[:40]}'")
    lags = [scanner.number(what, -MAX_NUMBER)]
    while not scanner.skip("]"):
        lags.append(scanner.number(what, -MAX_NUMBER))
    return lags


def _link(scanner: Scanner, arc: _Arc, mode_counts: list[int]) -> Link:
    tail, head, lags, line = arc
    rows, columns = mode_counts[tail], mode_counts[head]
    if len(lags) != rows * columns:
        scanner.line = line
        scanner.refuse(
            f"jobs {tail} and {head} have {rows} and {columns} modes, "
            f"so their bracket needs {rows * columns} lags, not {len(lags)}"
        )
    if len(set(lags)) == 1:
        return Link(str(tail), str(head), "SS", lags[0])
    table = tuple(tuple(lags[row * columns : (row + 1) * columns]) for row in range(rows))
    return Link(str(tail), str(head), "SS", mode_lags=table)


def _event(scanner: Scanner, job: int, ids: list[str]) -> Mode:
    scanner.row(f"event {job}", 2 + len(ids))
    scanner.expect("job", job)
    scanner.expect("mode", 1)
    return Mode(0, at_start=scanner.amounts(f"the change by event {job} of", ids, -MAX_NUMBER))


def _inventories(scanner: Scanner, ids: list[str]) -> list[Inventory]:
    lowest = [scanner.number(f"the lowest level of {id}", -MAX_NUMBER) for id in ids]
    return [
        Inventory(id, 0, low, scanner.number(f"the highest level of {id}", low))
        for id, low in zip(ids, lowest)
    ]


def _resources(
    scanner: Scanner, ids: list[str], nonrenewables: list[str], priced: bool
) -> dict[str, Any]:
    if priced:
        resources = [Resource(id, cost=scanner.number(f"the unit cost of {id}")) for id in ids]
    else:
        resources = [Resource(id, scanner.number(f"the capacity of {id}")) for id in ids]
    stocks = [Nonrenewable(id, scanner.number(f"the limit of {id}")) for id in nonrenewables]
    return {"resources": resources, "nonrenewables": stocks}
