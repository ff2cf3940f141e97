"""`tradeoff`: a curve of solves, with its schedules and its report on disk."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from levelwise import formats
from levelwise.api.arguments import (
    File,
    Source,
    Starts,
    as_schedule,
    given,
    load,
)
from levelwise.api.delivery import Destinations, deliver
from levelwise.api.timing import budget_from, leaving_time
from levelwise.methods.method import OptionValue
from levelwise.model.errors import InputError
from levelwise.model.keywords import suggests_keywords
from levelwise.model.project import Allocation
from levelwise.solving.means_options import allowed_means
from levelwise.solving.watch import Progress
from levelwise.studies import tradeoff as study
from levelwise.studies.means_tradeoff import compared_means
from levelwise.studies.tradeoff_curve import Tradeoff


@suggests_keywords
def tradeoff(
    source: Source,
    /,
    objective: str | Iterable[str] | None = None,
    *,
    vary: str | None = None,
    points: int = study.DEFAULT_POINTS,
    at: Sequence[float | str | date] = (),
    pick: int | None = None,
    scheduler: str | None = None,
    method: str = "auto",
    method_options: Mapping[str, OptionValue] | None = None,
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
) -> Tradeoff:
    """Trace the load against the finish, or the finish against one resource's capacity.

    The points share the time limit, and each starts from the schedule of the one before. Against
    the finish, `deadline` is the last one of the curve. `out` takes every point's schedule under a
    numbered name, such as `plan-1.xml`.

    Args:
        source: A project, its builder, or the path of a file in any supported format.
        objective: The leveling objective to show, by default `"peak"`. Not together with `vary`.
        vary: The id or name of the resource against whose capacity to show the finish; or
            `"allow"`, to compare what splitting, stretching and reassigning would save.
        points: How many deadlines or capacities to spread over the useful range, from 2 to 200.
        at: These deadlines (steps or dates) instead, or with `vary` these capacities (units).
        pick: The one point, counted from 1, that `out` takes and that the report shows in full.
        scheduler: The address of a Dask scheduler that solves all points at once, each for the
            whole time limit.
        method: The method by name, as `levelwise methods` lists them. `auto` runs a portfolio.
        method_options: The named method's own options, as `levelwise methods` lists them.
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
    options = given(tradeoff, locals())
    options.pop("pick", None)
    budget, to = budget_from(options), Destinations.of(options)
    most = len(at) or points
    if pick is not None and most > 0 and not 1 <= pick <= most:
        raise InputError(f"--pick must be between 1 and {most}, not {pick}")
    model = load(source, options)
    if "initial" in options:
        options["initial"] = as_schedule(options["initial"], model)
    if to.out is not None:
        allowed = [allowed_means(allow)] * min(most, study.MOST_POINTS)
        allowed = compared_means(allow) if study.varies_means(model, vary) else allowed
        for number, means in enumerate(allowed, 1):
            if pick in (None, number):
                path = _path(to.out, number, pick)
                formats.check_writable(path, model, to.overwrite, to.update_dates, means)
    budget = leaving_time(budget, model, to.out, to.report)
    curve = study.tradeoff(model, objective, budget=budget, **options)
    if pick and pick > len(curve.points) and not curve.interrupted:
        raise InputError(f"there is no point {pick}: the curve has {len(curve.points)}")
    return deliver(curve, to, partial(_save, to, pick), partial(_draw, pick))


def _save(to: Destinations, pick: int | None, curve: Tradeoff, out: Path) -> Iterator[str]:
    for number, _, result in curve.points:
        if pick in (None, number) and result.schedule is not None:
            path = _path(out, number, pick)
            yield from to.save(result, path)
            yield f"Point {number} is in {path}."


def _draw(pick: int | None, curve: Tradeoff, path: Path) -> tuple[str, ...]:
    from levelwise.report.tradeoff import write_tradeoff

    picked = next((point for point in curve.points if point.number == pick), None)
    # The page is passed on to others, who have no use for the paths of the schedules.
    write_tradeoff(replace(curve, remarks=()), path, picked)
    return ()


def _path(out: Path, number: int, pick: int | None) -> Path:
    return out if pick else out.parent / f"{out.stem}-{number}{out.suffix}"
