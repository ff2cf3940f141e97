"""`analyze` and `check`: what can be said of a project or a schedule without solving."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from levelwise import formats
from levelwise.api.arguments import (
    File,
    Source,
    Starts,
    given,
    load,
)
from levelwise.formats.options import ReadOptions
from levelwise.model.check import Verdict
from levelwise.model.errors import InputError
from levelwise.model.keywords import suggests_keywords
from levelwise.model.project import Allocation
from levelwise.plans.origin import plan_origin
from levelwise.solving.result import Result
from levelwise.solving.settings import Settings
from levelwise.studies import judging

if TYPE_CHECKING:
    from levelwise.studies.overview import Analysis


@suggests_keywords
def analyze(
    source: Source,
    /,
    *,
    deadline: int | str | date | None = None,
    deadline_factor: float | None = None,
    capacity: Mapping[str, float | Sequence[float]] | None = None,
    ignore_capacities: bool = False,
    resources: Sequence[str] = (),
    pin: Sequence[str] = (),
    min_float: int | str = 0,
    period: int | str | None = None,
    allocation: Allocation | None = None,
    package: Mapping[str, int] | None = None,
    whole_units: bool = False,
    project_priority: Mapping[str, float] | None = None,
    project_deadline: Mapping[str, int | str | date] | None = None,
    project: str | None = None,
    start: str | date | None = None,
    week: str | None = None,
    holidays: str | None = None,
    resources_file: File | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    column: Mapping[str, str | Sequence[str]] | None = None,
    skip_rows: str | None = None,
    skip_cells: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    status_date: str | date | None = None,
    step: str | None = None,
) -> Analysis:
    """Find earliest and latest times, floats, the critical path, peaks, bounds and indicators.

    Args:
        source: A project, its builder, or the path of a file in any supported format.
        deadline: Finish by this step, or by this date; a date without a time means the end of that
            day. By default the project's own deadline holds.
        deadline_factor: Finish by this multiple of the shortest duration without resource limits,
            rounded down to a step. Not together with `deadline`.
        capacity: New limits in resource units, by resource id or name: a number, or a sequence with
            one limit for each step, whose last value stays.
        ignore_capacities: Drop the project's own limits. Those given in `capacity` still hold.
        resources: The ids or names of the only resources that count; the others have no limit and
            no cost. By default all count.
        pin: The ids or names of activities that stay where they are.
        min_float: The total float that each activity keeps, or all that it has if that is less:
            steps, or with dates a length such as `"4h"` or `"2d"`. In a planner's file a bare
            number is days.
        period: Judge the mean load of each `"day"`, `"week"` or `"month"`, or of so many steps. By
            default the project's own periods count, or else each step.
        allocation: Whether variable-intensity work has its own pace on each resource
            (`"independent"`) or one pace on all (`"proportional"`). By default the project says.
        package: By resource id or name, the amount in whose multiples a period's overload is
            bought.
        whole_units: Variable-intensity work in a period is a whole number.
        project_priority: In a portfolio, by project id or name, the weight of its lateness, its
            delay and its moves. By default that of its file, or else 1.
        project_deadline: In a portfolio, by project id or name, the step or date by which it is to
            finish.
        project: Which project to read from a file that holds several; `"all"` or `"A,B"` for a
            portfolio of them.
        start: The date on which a table without dates begins.
        week: The working week of a table, such as `"mon-sat"`.
        holidays: The code of a country whose public holidays are days off, such as `"DE"`.
        resources_file: A table of the resources' limits and costs.
        sheet: The sheet of a workbook that holds the tasks.
        date_order: `"dmy"`, `"mdy"` or `"ymd"`, for a table whose dates could be read in several
            ways.
        column: What a table's columns are: a heading or a column's letter for each role, such as
            `{"name": "Job", "resources": ["Masons", "Crane"], "ignore": "Rank"}`.
        skip_rows: The rows of a table to leave out, as the sheet numbers them, such as `"7,12-15"`.
        skip_cells: The cells of a table to read as empty, such as `"F12,G7"`.
        decimal: The decimal mark, `"."` or `","`, for a table whose numbers could be read both
            ways.
        encoding: The text encoding of the file, such as `"cp1251"`. By default it is detected.
        status_date: Move the unfinished work of a dated plan to after this date, as its tool would
            on request. A date without a time counts to its end, and `"file"` takes the file's own
            status date.
        step: The length of a step for a dated plan, such as `"1h"` or `"1d"`. By default it is
            chosen to fit the file's dates.

    Raises:
        Contradiction: The links and dates allow no schedule.
    """
    options = given(analyze, locals())
    from levelwise.studies import overview

    return overview.analyze(load(source, options), Settings(**options))


@suggests_keywords
def check(
    source: Source,
    plan: Starts,
    /,
    *,
    strict: bool = False,
    deadline: int | str | date | None = None,
    deadline_factor: float | None = None,
    capacity: Mapping[str, float | Sequence[float]] | None = None,
    capacity_during: Sequence[tuple[str, float, int | str | date, int | str | date]] = (),
    ignore_capacities: bool = False,
    resources: Sequence[str] = (),
    pin: Sequence[str] = (),
    pin_at: Mapping[str, int | str | date] | None = None,
    min_float: int | str = 0,
    period: int | str | None = None,
    allocation: Allocation | None = None,
    package: Mapping[str, int] | None = None,
    whole_units: bool = False,
    project_priority: Mapping[str, float] | None = None,
    project_deadline: Mapping[str, int | str | date] | None = None,
    allow: str | Sequence[str] = (),
    pool: Sequence[str | Sequence[str]] = (),
    min_part: int | str | None = None,
    max_parts: int | None = None,
    crew_range: str | Sequence[float] | None = None,
    project: str | None = None,
    start: str | date | None = None,
    week: str | None = None,
    holidays: str | None = None,
    resources_file: File | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    column: Mapping[str, str | Sequence[str]] | None = None,
    skip_rows: str | None = None,
    skip_cells: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    status_date: str | date | None = None,
    step: str | None = None,
) -> Verdict:
    """Find every violation and every objective value of a schedule.

    A result, or a file that holds one, is judged under the options that it was made with. An
    option given here with a value other than its default replaces the stored one.

    Args:
        source: A project, its builder, or the path of a file in any supported format.
        plan: A result, a `Schedule`, the path of a file that `out` wrote, or the start of every
            activity in steps: by id, or as a list in the project's order. Bare starts put each
            activity in its first mode.
        strict: Disregard the options that the plan was made with.
        deadline: Finish by this step, or by this date; a date without a time means the end of that
            day. By default the project's own deadline holds.
        deadline_factor: Finish by this multiple of the shortest duration without resource limits,
            rounded down to a step. Not together with `deadline`.
        capacity: New limits in resource units, by resource id or name: a number, or a sequence with
            one limit for each step, whose last value stays.
        capacity_during: Other limits for some dates, each as `(resource, units, from, to)`. The day
            `to` is included; a step `to` is not.
        ignore_capacities: Drop the project's own limits. Those given in `capacity` still hold.
        resources: The ids or names of the only resources that count; the others have no limit and
            no cost. By default all count.
        pin: The ids or names of activities that stay where they are.
        pin_at: By id or name, the step or date at which an activity starts. Its successors follow.
        min_float: The total float that each activity keeps, or all that it has if that is less:
            steps, or with dates a length such as `"4h"` or `"2d"`. In a planner's file a bare
            number is days.
        period: Judge the mean load of each `"day"`, `"week"` or `"month"`, or of so many steps. By
            default the project's own periods count, or else each step.
        allocation: Whether variable-intensity work has its own pace on each resource
            (`"independent"`) or one pace on all (`"proportional"`). By default the project says.
        package: By resource id or name, the amount in whose multiples a period's overload is
            bought.
        whole_units: Variable-intensity work in a period is a whole number.
        project_priority: In a portfolio, by project id or name, the weight of its lateness, its
            delay and its moves. By default that of its file, or else 1.
        project_deadline: In a portfolio, by project id or name, the step or date by which it is to
            finish.
        allow: Further means than delay: any of `"split"`, `"stretch"` and `"reassign"`. Each is
            used only for a gain.
        pool: With `reassign`, groups of resources that can stand in for each other, such as
            `[["Crane 1", "Crane 2"]]`.
        min_part: With `split`, the shortest part of an activity: steps, or with dates a length of
            working time such as `"4h"`. By default a day, or without dates a step.
        max_parts: With `split`, the most parts of an activity; 3 by default.
        crew_range: With `stretch`, the least and the most multiple of a crew, such as `(0.5, 2)` or
            `"50-200%"`. By default a crew may shrink to half and not grow.
        project: Which project to read from a file that holds several; `"all"` or `"A,B"` for a
            portfolio of them.
        start: The date on which a table without dates begins.
        week: The working week of a table, such as `"mon-sat"`.
        holidays: The code of a country whose public holidays are days off, such as `"DE"`.
        resources_file: A table of the resources' limits and costs.
        sheet: The sheet of a workbook that holds the tasks.
        date_order: `"dmy"`, `"mdy"` or `"ymd"`, for a table whose dates could be read in several
            ways.
        column: What a table's columns are: a heading or a column's letter for each role, such as
            `{"name": "Job", "resources": ["Masons", "Crane"], "ignore": "Rank"}`.
        skip_rows: The rows of a table to leave out, as the sheet numbers them, such as `"7,12-15"`.
        skip_cells: The cells of a table to read as empty, such as `"F12,G7"`.
        decimal: The decimal mark, `"."` or `","`, for a table whose numbers could be read both
            ways.
        encoding: The text encoding of the file, such as `"cp1251"`. By default it is detected.
        status_date: Move the unfinished work of a dated plan to after this date, as its tool would
            on request. A date without a time counts to its end, and `"file"` takes the file's own
            status date.
        step: The length of a step for a dated plan, such as `"1h"` or `"1d"`. By default it is
            chosen to fit the file's dates.

    Raises:
        InputError: The plan lacks an activity, or names one that the project does not have.
    """
    settings = given(check, locals())
    # It brings the readers of planners' files, which other commands may not need.
    from levelwise.api.given_plans import dates_and_steps

    settings.pop("strict", None)
    stored: Mapping[str, Any] = {}
    if isinstance(plan, Result):
        stored = {"settings": plan.settings.to_dict(), "deadline": plan.project.deadline}
    elif isinstance(plan, str | PathLike):
        stored = formats.stored_settings(Path(plan))
    reading = ReadOptions(
        **{f.name: settings[f.name] for f in fields(ReadOptions) if f.name in settings}
    )
    model = load(source, settings)
    if isinstance(plan, Result) and plan.schedule is None:
        raise InputError(f"there is no schedule to check: the result is {plan.status}")
    dated, steps = dates_and_steps(plan, model, reading, bool(settings.get("allow")))
    if plan_origin(model) is None:
        assert steps is not None
        return judging.judge(model, steps, settings, {} if strict else stored)
    return judging.judge_dates(model, dated, steps, settings, None if strict else stored)
