"""Patterson's format (.rcp): a stream of whole numbers, whatever the lines."""

from __future__ import annotations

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
from levelwise.model.links import Link
from levelwise.model.project import Project
from levelwise.model.resources import Resource


def parse(text: str, path: Path) -> Project:
    check_limits(text)
    scanner = Scanner(path, numbered(text))
    jobs = range(1, scanner.job_count() + 1)
    ids = names("R", scanner.resource_count())
    resources = [Resource(id, scanner.number(f"the capacity of {id}")) for id in ids]
    activities, links = [], []
    for job in jobs:
        duration = scanner.number(f"the duration of job {job}")
        demands = scanner.amounts(f"the demand of job {job} for", ids)
        activities.append(job_activity(job, jobs, [Mode(duration, demands)]))
        links += [Link(str(job), str(after)) for after in scanner.successors(job, jobs)]
    scanner.end(f"the last of {len(jobs)} jobs")
    return project_of(path, activities=activities, resources=resources, links=links)
