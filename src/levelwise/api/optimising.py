"""`level` and `solve`: one project in, one result out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date

from levelwise.api.arguments import (
    File,
    Source,
    Starts,
    given,
)
from levelwise.api.running import run
from levelwise.methods.method import OptionValue
from levelwise.model.keywords import suggests_keywords
from levelwise.model.project import Allocation
from levelwise.solving import solve as solving
from levelwise.solving.result import Result
from levelwise.solving.watch import Progress


@suggests_keywords
def level(
    source: Source,
    /,
    objective: str | Iterable[str] | None = None,
    *,
    method: str = "auto",
    method_options: Mapping[str, OptionValue] | None = None,
    hold_milestones: bool = False,
    max_shift: int | str | None = None,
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
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    initial: Starts | None = None,
    progress: Callable[[Progress], None] | None = None,
    out: File | None = None,
    report: File | None = None,
    overwrite: bool = False,
    update_dates: bool = False,
    robust: bool = False,
    no_explain: bool = False,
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
) -> Result:
    """Keep the finish and flatten the load. Capacities are thresholds, not limits.

    Without any deadline, the project keeps the finish that it has: its shortest duration, or the
    file's own finish if that is later.

    Args:
        source: A project, its builder, or the path of a file in any supported format.
        objective: Objectives in order of rank, as in `"peak,squared"`; `"2*peak+makespan"` weighs
            them. By default `"overload,squared"` where there are limits, and else `"squared"`.
        method: The method by name, as `levelwise methods` lists them. `auto` runs a portfolio.
        method_options: The named method's own options, as `levelwise methods` lists them.
        hold_milestones: No milestone gets later than it is.
        max_shift: No activity moves further than this: steps, or with dates a length of working
            time such as `"4h"` or `"2d"`. In a planner's file a bare number is days.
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
        time_limit: Seconds for the whole call, reading and writing included, but not the one-time
            compiling. By default it ends when more time is unlikely to help, within 10; with
            `iterations`, there is no limit.
        iterations: Stop the search after this many of its iterations. The same `iterations`, `seed`
            and `workers` give the same schedule.
        seed: The random seed, from 0 to 2**31 - 1.
        workers: The number of threads, from 1 to 256. By default one for each core.
        initial: A schedule to start from, in any form that `check` takes. It is used only if it is
            feasible.
        progress: Called during the search with the seconds used, the best value, the bound and the
            gap.
        out: Write the answer to this file, in the format that its extension names.
        report: Write the report to this `.html` file.
        overwrite: Allow `out` to replace the input file.
        update_dates: Put the new dates into a task table's own start and finish columns in `out` as
            well.
        robust: Add links, as `added_links`, under which the limits hold however the activities
            slip.
        no_explain: If the project is infeasible, return at once, without the conflict and its
            fixes.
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
        A checked schedule with its status and bound, or the reason why there is none. After Ctrl-C
            it is the best so far.

    Raises:
        InputError: The file or an option makes no sense, or the method does not cover the project.
    """
    return run(solving.solve, source, objective, given(level, locals()) | {"leveling": True})


@suggests_keywords
def solve(
    source: Source,
    /,
    objective: str | Iterable[str] | None = None,
    *,
    method: str = "auto",
    method_options: Mapping[str, OptionValue] | None = None,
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
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    initial: Starts | None = None,
    progress: Callable[[Progress], None] | None = None,
    out: File | None = None,
    report: File | None = None,
    overwrite: bool = False,
    update_dates: bool = False,
    robust: bool = False,
    no_explain: bool = False,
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
) -> Result:
    """Optimise any objective, by default the makespan. Capacities are limits.

    Args:
        source: A project, its builder, or the path of a file in any supported format.
        objective: Objectives in order of rank, as in `"makespan,peak"`; `"2*peak+makespan"` weighs
            them. By default `"makespan"`.
        method: The method by name, as `levelwise methods` lists them. `auto` runs a portfolio.
        method_options: The named method's own options, as `levelwise methods` lists them.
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
        time_limit: Seconds for the whole call, reading and writing included, but not the one-time
            compiling. By default it ends when more time is unlikely to help, within 10; with
            `iterations`, there is no limit.
        iterations: Stop the search after this many of its iterations. The same `iterations`, `seed`
            and `workers` give the same schedule.
        seed: The random seed, from 0 to 2**31 - 1.
        workers: The number of threads, from 1 to 256. By default one for each core.
        initial: A schedule to start from, in any form that `check` takes. It is used only if it is
            feasible.
        progress: Called during the search with the seconds used, the best value, the bound and the
            gap.
        out: Write the answer to this file, in the format that its extension names.
        report: Write the report to this `.html` file.
        overwrite: Allow `out` to replace the input file.
        update_dates: Put the new dates into a task table's own start and finish columns in `out` as
            well.
        robust: Add links, as `added_links`, under which the limits hold however the activities
            slip.
        no_explain: If the project is infeasible, return at once, without the conflict and its
            fixes.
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
        A checked schedule with its status and bound, or the reason why there is none. After Ctrl-C
            it is the best so far.

    Raises:
        InputError: The file or an option makes no sense, or the method does not cover the project.
    """
    return run(solving.solve, source, objective, given(solve, locals()))
