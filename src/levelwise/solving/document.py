"""A result as the JSON document that `--json` prints and `check` reads."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from levelwise.model.check import Timetable
from levelwise.solving.result import SCHEDULE_FORMAT, SCHEDULE_VERSION, Result
from levelwise.solving.rows import ScheduledActivity


def iso(moment: datetime) -> str:
    return moment.isoformat(timespec="minutes")


def result_document(result: Result) -> dict[str, Any]:
    document: dict[str, Any] = {
        "format": SCHEDULE_FORMAT,
        "version": SCHEDULE_VERSION,
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
        "makespan": result.makespan,
        "seconds": round(result.seconds, 3),
        "method": result.method,
        "goals": [str(goal) for goal in result.goals],
        "values": result.values,
        "deadline": result.project.deadline,
        "settings": result.settings.to_dict(),
        "interrupted": result.interrupted,
        "notes": list(result.notes),
        "details": result.details,
        "resources": [load._asdict() for load in result.resources],
        "activities": [_row(row) for row in result.activities],
    }
    if result.reason is not None:
        document["reason"] = result.reason
    if result.added_links:
        document["added_links"] = [
            {name: getattr(link, name) for name in ("predecessor", "successor", "kind", "lag")}
            for link in result.added_links
        ]
    if result.conflict is not None:
        document["conflict"] = result.conflict.to_dict()
    if result.schedule is not None and result.project.origin is not None and result.dated:
        # A coarse step can put tasks together that the exact dates keep apart.
        loads = Timetable(result.project, result.schedule).loads
        for row, resource in zip(document["resources"], result.project.resources):
            row["peak_in_steps"] = loads[resource.id].highest / resource.scale
    if result.dated is not None:
        _add_dates(document, result)
    return document


def _row(row: ScheduledActivity) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "id": row.id,
        "start": row.start,
        "finish": row.finish,
        "mode": row.mode,
    }
    if row.name:
        fields["name"] = row.name
    if row.start_date is not None and row.finish_date is not None:
        fields |= {"start_date": iso(row.start_date), "finish_date": iso(row.finish_date)}
    if row.units:
        fields["units"] = {resource: list(units) for resource, units in row.units.items()}
    if row.work:
        fields["work"] = {
            resource: [{"period": period + 1, "work": work} for period, work in done.items()]
            for resource, done in row.work.items()
        }
    return fields


def _add_dates(document: dict[str, Any], result: Result) -> None:
    """List the file's own tasks under `activities`, and what the reader added under `auxiliary`."""
    assert result.dated is not None
    dates, project = result.dated.dates, result.project
    rows = {row["id"]: row for row in document["activities"]}
    for id, (start, finish) in dates.items():
        if id not in rows and project.timeline is not None:
            rows[id] = {
                "id": id,
                "start": project.timeline.step_of(start),
                "finish": project.timeline.step_of(finish),
                "mode": 1,
                "start_date": iso(start),
                "finish_date": iso(finish),
                "scheduled": False,
            }
    document["activities"] = [rows.pop(id) for id in dates if id in rows]
    if rows:
        document["auxiliary"] = list(rows.values())
    document["start_date"] = iso(min(start for start, _ in dates.values()))
    document["finish_date"] = iso(max(finish for _, finish in dates.values()))
