"""`robust` and `replan`: planning for delays, and planning again after them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from levelwise import formats
from levelwise.api.arguments import (
    File,
    Options,
    Source,
    Starts,
    as_schedule,
    given,
    load,
    taken,
)
from levelwise.api.delivery import Destinations
from levelwise.api.outcomes import concluded
from levelwise.api.timing import budget_from, leaving_time
from levelwise.apps.saving import refuse_input
from levelwise.formats.options import ReadOptions
from levelwise.model.keywords import suggests_keywords
from levelwise.model.project import Allocation, Project
from levelwise.model.schedule import Schedule
from levelwise.solving.result import Result
from levelwise.solving.settings import Settings
from levelwise.solving.watch import Progress
from levelwise.studies.outcome import Outcome


@suggests_keywords
def robust(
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
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    out: File | None = None,
    report: File | None = None,
    overwrite: bool = False,
    update_dates: bool = False,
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
) -> Outcome:
    """Plan for the greatest weighted free float, with links that keep the limits (Schwindt 6.5).

    Without any deadline, the project may take 20% longer than the shortest schedule found.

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
        time_limit: Seconds for the whole call, reading and writing included, but not the one-time
            compiling. By default it ends when more time is unlikely to help, within 10; with
            `iterations`, there is no limit.
        iterations: Stop the search after this many of its iterations. The same `iterations`, `seed`
            and `workers` give the same schedule.
        seed: The random seed, from 0 to 2**31 - 1.
        workers: The number of threads, from 1 to 256. By default one for each core.
        progress: Called during the search with the seconds used, the best value, the bound and the
            gap.
        out: Write the answer to this file, in the format that its extension names.
        report: Write the report to this `.html` file.
        overwrite: Allow `out` to replace the input file.
        update_dates: Put the new dates into a task table's own start and finish columns in `out` as
            well.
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

    Returns:
        An outcome with the tables `links` and `starts`.
    """
    options = given(robust, locals())
    from levelwise.studies.robust_plan import robust_plan

    return _run(robust_plan, source, options)


@suggests_keywords
def replan(
    source: Source,
    plan: Starts,
    /,
    *,
    now: int | str | date | None = None,
    durations: Mapping[str, float] | None = None,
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
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    out: File | None = None,
    report: File | None = None,
    overwrite: bool = False,
    update_dates: bool = False,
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
) -> Outcome:
    """Find the feasible schedule nearest to an old one (Schwindt 6.5).

    Limits given in `capacity` hold from `now` on. The old plan's options about resources still
    hold, but its deadline, pins and minimum float do not.

    Args:
        source: The project as it is now, its builder, or the path of its file.
        plan: The old schedule in any form that `check` takes, or an older MS Project or P6 file.
            Only a result or a file may lack activities that the project has now.
        now: A step or date. What started before it stays, and nothing else starts before it.
        durations: New total durations in steps, by activity id or name. Not for a dated plan,
            which takes them from its file.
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
        time_limit: Seconds for the whole call, reading and writing included, but not the one-time
            compiling. By default it ends when more time is unlikely to help, within 10; with
            `iterations`, there is no limit.
        iterations: Stop the search after this many of its iterations. The same `iterations`, `seed`
            and `workers` give the same schedule.
        seed: The random seed, from 0 to 2**31 - 1.
        workers: The number of threads, from 1 to 256. By default one for each core.
        progress: Called during the search with the seconds used, the best value, the bound and the
            gap.
        out: Write the answer to this file, in the format that its extension names.
        report: Write the report to this `.html` file.
        overwrite: Allow `out` to replace the input file.
        update_dates: Put the new dates into a task table's own start and finish columns in `out` as
            well.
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

    Returns:
        An outcome with the table `changes`.
    """
    options = given(replan, locals())
    from levelwise.studies.replanning import replanned

    if isinstance(plan, str | PathLike) and out is not None and not overwrite:
        refuse_input(Path(out), Path(plan))
    changes = taken(options, ("now", "durations"))
    reading = ReadOptions(project=project, encoding=encoding)

    def study(model: Project, settings: Settings, **run: Any) -> Outcome:
        return replanned(model, settings, plan=_old(plan, model), reading=reading, **changes, **run)

    return _run(study, source, options)


def _old(plan: Starts, project: Project) -> Result | Schedule | Path:
    if isinstance(plan, str | PathLike):
        return Path(plan)
    return plan if isinstance(plan, Result) else as_schedule(plan, project)


def _run(study: Callable[..., Outcome], source: Source, options: Options) -> Outcome:
    budget, to = budget_from(options), Destinations.of(options)
    progress = options.pop("progress", None)
    project = load(source, options)
    if to.out is not None:
        formats.check_writable(to.out, project, to.overwrite, to.update_dates)
    budget = leaving_time(budget, project, to.out, to.report)
    outcome = study(project, Settings(**options), budget=budget, progress=progress)
    return concluded(outcome, budget, to, as_tables=False)
