"""Check a stored schedule under the options that it was made with."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from levelwise.analysis.contradiction import Contradiction
from levelwise.model.check import Verdict, Violation, check
from levelwise.model.errors import InputError
from levelwise.model.project import Project
from levelwise.model.schedule import Schedule
from levelwise.model.units import with_units
from levelwise.solving.settings import Settings, apply, with_baselines, with_thresholds


def judge(
    project: Project, schedule: Schedule, options: Mapping[str, Any], stored: Mapping[str, Any]
) -> Verdict:
    """`stored` has the `settings` and `deadline` of the result, if any; `options` override them."""
    try:
        project = as_solved(project, options, stored)
    except Contradiction as contradiction:
        # The options needed time windows, and there are none: the plain check names the links.
        verdict = check(project, with_units(project, schedule))
        found = Violation("contradiction", str(contradiction), contradiction.activities)
        return replace(verdict, violations=(found, *verdict.violations))
    if project.deadline is not None:
        project = with_thresholds(project)
    if not project.has_variable_intensity:
        with suppress(Contradiction):
            project = with_baselines(project)
    return check(project, with_units(project, schedule))


def as_solved(project: Project, options: Mapping[str, Any], stored: Mapping[str, Any]) -> Project:
    """The project with the stored options applied, and then those given now."""
    settings = settings_from(stored)
    given = Settings(**options).to_dict()
    if given.keys() & {"deadline", "deadline_factor"}:
        settings = replace(settings, deadline=None, deadline_factor=None)
    project = apply(project, replace(settings, **given))
    if project.deadline is None and stored.get("deadline") is not None:
        project = replace(project, deadline=stored["deadline"])
    return project


def settings_from(stored: Mapping[str, Any]) -> Settings:
    """The options that a stored result was made with."""
    from pydantic import TypeAdapter, ValidationError

    values = stored.get("settings") or {}
    if not isinstance(values, Mapping) or values.keys() - vars(Settings()).keys():
        raise InputError(f"the schedule's settings are not ones that Levelwise writes: {values}")
    try:
        return TypeAdapter(Settings).validate_python(values) if values else Settings()
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"][:1]))
        raise InputError(f"the schedule's setting {place}: {fault['msg']}") from None
