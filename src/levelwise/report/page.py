"""The page: template, style, scripts and data in one file."""

from __future__ import annotations

import json
from collections.abc import Sequence
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from levelwise.model.profile import highest
from levelwise.model.timeline import date_text
from levelwise.report.chart_data import chart_data
from levelwise.report.figures import progress_chart
from levelwise.report.reasons import reason
from levelwise.report.tasks import Row, task_rows
from levelwise.report.verdict import cards, extra_tables, peak_table
from levelwise.report.view import View
from levelwise.solving.result import Result
from levelwise.solving.summary import number
from levelwise.studies.exhibits import Cell, Chart, Table

_SCRIPTS = ("time.js", "svg.js", "gantt.js", "tracks.js", "tips.js", "moves.js", "chart.js")


def report_page(result: Result, tables: Sequence[Table], figures: Sequence[Chart]) -> str:
    view = View(result)
    rows = task_rows(view)
    peaks = peak_table(view)
    conflict = {} if result.conflict is None else result.conflict.to_dict()
    members = conflict.get("members", ())
    marked = frozenset(id for member in members for id in member["activities"])
    scarce = frozenset(member["resource"] for member in members)
    progress = progress_chart(result)
    return _page(
        result.project.name or "Schedule",
        tables=[*extra_tables(view), *tables],
        figures=figures,
        notes=result.notes,
        result=result,
        view=view,
        cards=cards(view, rows),
        peaks=peaks,
        conflict=conflict,
        capacities=_capacities_table(result),
        members=_members_table(conflict) if members else None,
        data=_json(chart_data(view, rows, marked, scarce)) if rows else None,
        marked=bool(marked),
        chain=_chain_table(view, rows),
        progress=progress,
    )


def exhibits_page(
    title: str, tables: Sequence[Table], figures: Sequence[Chart], notes: Sequence[str] = ()
) -> str:
    """A page without a schedule."""
    return _page(title, tables=tables, figures=figures, notes=notes)


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)


def _page(title: str, **values: Any) -> str:
    values = {"result": None, "data": None, "chain": None, "progress": None, **values}
    scripts = [_asset(*_SCRIPTS)] if values["data"] else []
    if values["figures"] or values["progress"]:
        from plotly.offline import get_plotlyjs

        scripts += [Markup(get_plotlyjs()), _asset("figures.js")]
    return render("page.html", title=title, style=_asset("report.css"), scripts=scripts, **values)


def _members_table(conflict: dict[str, Any]) -> Table:
    note = "None can be left out." if conflict["minimal"] else "The set is not proved minimal."
    lines = [[member["text"]] for member in conflict["members"]]
    return Table("These cannot all hold", ["Constraint"], lines, note)


def _capacities_table(result: Result) -> Table | None:
    """All that a fix of every capacity raises; its text names only the first few."""
    fixes = () if result.conflict is None else result.conflict.fixes
    lines: list[list[Cell]] = [
        [old.label, *(highest(r.capacity or 0) / r.scale for r in (old, new))]
        for fix in fixes
        if fix.kind == "capacities"
        for old, new in zip(result.project.resources, fix.project.resources)
        if old.capacity != new.capacity
    ]
    return Table("Capacities to raise", ["Resource", "From", "To"], lines) if lines else None


def _chain_table(view: View, rows: list[Row]) -> Table | None:
    by_activity, axis = {row.activity: row for row in rows}, view.axis
    lines: list[list[Cell]] = []
    for i, join in view.chain:
        row = by_activity[i]
        times: list[Cell] = [*row.span]
        if axis.timeline is not None:
            is_event = row.span[0] == row.span[1] and view.table.starts[i] > 0
            times = [axis.text(row.span[0], is_event), axis.text(row.span[1], is_finish=True)]
        lines.append([row.label, *times, row.slack, reason(view, i, join)])
    if not lines:
        return None
    note = "The tasks that lead up to the finish, each waiting for the one before or its resource."
    columns = ["Task", "Start", "Finish", f"True float, {axis.unit}s", "Waits for"]
    return Table("Resource-critical chain", columns, lines, note)


def _asset(*names: str) -> Markup:
    folder = files("levelwise.report") / "assets"
    return Markup("\n".join((folder / name).read_text(encoding="utf-8") for name in names))


def _json(data: Any) -> Markup:
    return _for_script(json.dumps(data, separators=(",", ":")))


def _for_script(text: str) -> Markup:
    """JSON in which no name can end the script element."""
    return Markup(text.replace("<", "\\u003c"))


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        return value
    return date_text(value) if isinstance(value, date) else number(value)


def _numeric_columns(table: Table) -> list[bool]:
    return [
        not any(isinstance(cell, str | date) for row in table.rows for cell in row[n : n + 1])
        for n in range(len(table.columns))
    ]


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("levelwise.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = _cell
    environment.filters["numeric_columns"] = _numeric_columns
    environment.filters["figure_json"] = lambda figure: _for_script(figure.to_json())
    return environment
