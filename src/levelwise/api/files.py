"""`read`, `write` and `export`: projects and models from and to files."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from levelwise import formats
from levelwise.api.arguments import (
    File,
    Source,
    built,
    given,
    load,
)
from levelwise.methods.method import OptionValue
from levelwise.model.builder import ProjectBuilder
from levelwise.model.keywords import suggests_keywords
from levelwise.model.project import Allocation, Project

if TYPE_CHECKING:
    from levelwise.studies.exporting import Exported


@suggests_keywords
def read(
    path: File | Sequence[File],
    *,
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
) -> Project:
    """Read the project in a file of any supported format.

    Args:
        path: A table, an MS Project or P6 file, a benchmark file, or a project in JSON. A list
            of paths gives the portfolio of their projects.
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
        The project. Its `notes` say what the reader assumed or left out.

    Raises:
        InputError: The file cannot be read; the error names the place and the cause.
    """
    return load(
        Path(path) if isinstance(path, str | PathLike) else list(path), given(read, locals())
    )


@suggests_keywords
def write(project: Project | ProjectBuilder, path: File) -> tuple[str, ...]:
    """Save a project in a file.

    Args:
        project: A project, or its builder.
        path: The file, whose extension names the format. Only `.json` holds all of the model.

    Returns:
        Notes on whatever the format has changed or left out.
    """
    return formats.write_project(built(project), Path(path))


@suggests_keywords
def export(
    source: Source,
    path: File,
    /,
    method: str,
    objective: str | Iterable[str] | None = None,
    *,
    hard_capacities: bool = False,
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
) -> Exported:
    """Write the model that a `milp:` method would solve, for another solver. It always minimises.

    Args:
        source: A project, its builder, or the path of a file in any supported format.
        path: The `.mps` or `.lp` file to write.
        method: The formulation, such as `"milp:m1"`.
        objective: By default the first that the formulation covers. A leveling objective is posed
            as by `level`, and any other as by `solve`.
        hard_capacities: Keep the capacities as limits under a leveling objective too.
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
        The objective, and the numbers of variables and constraints.

    Raises:
        Contradiction: Preprocessing rules out every schedule.
    """
    options = given(export, locals())
    from levelwise.studies.exporting import export_model

    return export_model(load(source, options), path, method, objective, **options)
