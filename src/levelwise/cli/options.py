"""The options that commands share. Each key is the library's keyword."""

from __future__ import annotations

from collections.abc import Callable
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from levelwise.model.errors import InputError

File = Annotated[Path, typer.Argument(metavar="FILE", help="A plan, table or benchmark file.")]
Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", help="A plan, table or benchmark file; several share their resources."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON alone on stdout.")]


class Option(NamedTuple):
    type: Any
    metavar: str | None
    help: str
    convert: Callable[[Any], Any] = lambda value: value
    flag: str | None = None

    def parameter(self, key: str) -> Parameter:
        flag = self.flag or "--" + key.replace("_", "-")
        option = typer.Option(flag, metavar=self.metavar, help=self.help, show_default=False)
        kind, default = (bool, False) if self.type is bool else (self.type | None, None)
        annotation = Annotated[kind, option]  # type: ignore[valid-type]
        return Parameter(key, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _pairs(items: list[str]) -> dict[str, str]:
    pairs = {}
    for item in items:
        name, _, value = item.rpartition("=")
        if not name.strip():
            raise InputError(f"expected NAME=VALUE, not '{item}'")
        pairs[name.strip()] = value.strip()
    return pairs


def amounts(items: list[str]) -> dict[str, float]:
    numbers = {}
    for name, text in _pairs(items).items():
        try:
            numbers[name] = int(text) if text.isdecimal() else float(text)
        except ValueError:
            raise InputError(f"the amount for {name} must be a number, not '{text}'") from None
    return numbers


def _ranges(items: list[str]) -> list[tuple[str, float, str, str]]:
    ranges = []
    for item in items:
        head, *dates = item.rsplit(",", 2)
        if len(dates) != 2:
            raise InputError(f"expected NAME=N,FROM,TO, not '{item}'")
        ((name, units),) = amounts([head]).items()
        ranges.append((name, units, dates[0].strip(), dates[1].strip()))
    return ranges


READING = {
    "project": Option(
        str, "NAME", "Which project of a file with several; or all, or NAME,NAME,..."
    ),
    "start": Option(str, "DATE", "When a table without dates begins."),
    "week": Option(str, "DAYS", "The working week of a table, such as mon-sat."),
    "holidays": Option(str, "COUNTRY", "Take a country's public holidays off, such as DE."),
    "resources_file": Option(Path, "FILE", "A table of resource limits and costs."),
    "sheet": Option(str, "NAME", "The sheet that holds the tasks."),
    "date_order": Option(str, "dmy|mdy|ymd", "Whether dates have day, month or year first."),
    "column": Option(
        list[str],
        "ROLE=HEADING",
        "Say what a table's column is: name, id, duration, start, finish, predecessors, "
        "resources, ..., or ignore. Repeatable.",
    ),
    "skip_rows": Option(str, "N,N-M", "Leave these rows of a table out."),
    "skip_cells": Option(str, "F12,G7", "Read these cells of a table as empty."),
    "decimal": Option(str, "MARK", "The decimal mark, a point or a comma."),
    "encoding": Option(str, "NAME", "The text encoding, such as cp1251."),
    "step": Option(str, "TIME", "The solver's time step for a dated plan, such as 1h or 1d."),
    "status_date": Option(str, "DATE", "Unfinished work lies after this date (or: file)."),
}
PROBLEM = {
    "deadline": Option(str, "D", "Finish by this step or date."),
    "deadline_factor": Option(float, "A", "Finish by A times the shortest duration."),
    "capacity": Option(list[str], "NAME=N", "Set a resource's limit. Repeatable.", amounts),
    "ignore_capacities": Option(bool, None, "Drop the file's limits."),
    "resources": Option(list[str], "NAME,...", "Consider only these resources. Repeatable."),
    "pin": Option(list[str], "ID,...", "Keep these activities where they are. Repeatable."),
    "min_float": Option(str, "TIME", "Leave each activity this much float: steps, or 4h or 2d."),
    "period": Option(str, "P", "Judge load by day, week, month, or P steps."),
    "allocation": Option(str, "KIND", "Variable-intensity work: independent or proportional."),
    "package": Option(list[str], "NAME=N", "Buy extra capacity in multiples of N.", amounts),
    "whole_units": Option(bool, None, "Variable-intensity work comes in whole units."),
    "project_priority": Option(
        list[str], "NAME=N", "In a portfolio, a project's weight; 1 is usual. Repeatable.", amounts
    ),
    "project_deadline": Option(
        list[str], "NAME=D", "In a portfolio, a project's deadline. Repeatable.", _pairs
    ),
}
BY_DATE = {
    "capacity_during": Option(
        list[str], "NAME=N,FROM,TO", "Another limit for these dates. Repeatable.", _ranges
    ),
    "pin_at": Option(list[str], "ID=DATE", "Start an activity at this date. Repeatable.", _pairs),
}
HOLDING = {
    "hold_milestones": Option(bool, None, "No milestone gets later."),
    "max_shift": Option(str, "TIME", "No task moves further than this: steps, or 4h or 2d."),
}
MEANS = {
    "allow": Option(list[str], "split,stretch,reassign", "Further means than delay."),
    "pool": Option(list[str], "NAME,NAME,...", "These stand in for each other. Repeatable."),
    "min_part": Option(str, "TIME", "The shortest part of a split task; a day by default."),
    "max_parts": Option(int, "N", "The most parts of a split task; 3 by default."),
    "crew_range": Option(str, "LOW-HIGH%", "How far a crew may change; 50-100% by default."),
}
FITTING = {
    "keep_finish": Option(bool, None, "The finish does not move; overload may remain."),
    "from_": Option(str, "DATE", "Only overload from this date or step on counts.", flag="--from"),
    "to": Option(str, "DATE", "Only overload up to this date or step counts."),
}
METHOD = {
    "objective": Option(str, "NAME[,NAME]", "In order of rank; 2*peak+makespan weighs them."),
    "method": Option(str, "NAME", "auto by default; see `levelwise methods`."),
    "method_options": Option(
        list[str], "NAME=VALUE", "An option of the method.", _pairs, "--option"
    ),
}
AFTERWARDS = {
    "robust": Option(bool, None, "Add the links that keep the limits however tasks slip."),
    "no_explain": Option(bool, None, "If infeasible, spend no time on the conflict and its fixes."),
}
LIMITS = {
    "time_limit": Option(
        float, "S", "Seconds. By default it ends when gains are unlikely, within 10."
    ),
    "iterations": Option(int, "N", "Stop after N iterations, for a repeatable result."),
    "seed": Option(int, "N", "The random seed; 0 by default."),
    "workers": Option(int, "N", "Threads; all cores by default."),
}
OUTPUT = {
    "out": Option(
        Path, "FILE", "Write the schedule, in the format of the extension; a portfolio to a folder."
    ),
    "report": Option(Path, "FILE.html", "Write the report."),
    "overwrite": Option(bool, None, "Allow --out to replace the input file."),
}
TABLE_OUTPUT = {
    "update_dates": Option(bool, None, "Put the new dates into a table's own start and finish."),
}
