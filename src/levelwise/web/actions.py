"""What the page can ask of its bench. An action that returns nothing is answered with the state."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import Field, validate_call

from levelwise.model.errors import InputError
from levelwise.web import columns, downloads, fixes, scenarios
from levelwise.web.bench import Bench
from levelwise.web.charts import full_chart
from levelwise.web.documents import Document, Upload
from levelwise.web.views import Draft

# No option that names a file is among them.
ReadOption = Literal[
    "project",
    "start",
    "week",
    "holidays",
    "sheet",
    "date_order",
    "decimal",
    "encoding",
    "skip_rows",
    "skip_cells",
    "status_date",
    "column",
]
Suffix = Literal[".html", ".xer", ".xml", ".csv", ".tsv", ".xlsx", ".xlsm"]
# Up to the year 2200, in the chart's minutes since 1970.
Place = Annotated[float, Field(ge=0, le=1.2e8)]
Action = Callable[..., Any]

BY_NAME: dict[str, tuple[Action, bool]] = {}
_MOST_SCENARIOS, _POLL_SECONDS = 12, 0.5


def _action(edits: bool) -> Callable[[Action], Action]:
    """One that `edits` first stops the search, and has the bench to itself."""

    def register(function: Action) -> Action:
        checked = validate_call(config={"arbitrary_types_allowed": True})(function)
        BY_NAME[function.__name__] = checked, edits
        return function

    return register


def perform(bench: Bench, name: str, body: bytes) -> Any:
    """`body` is a JSON object with the action's keywords."""
    try:
        keywords = json.loads(body or b"{}")
    except (ValueError, RecursionError):
        keywords = None
    if not isinstance(keywords, dict):
        raise InputError("the request is no JSON object")
    action, edits = BY_NAME[name]
    if not edits:
        return action(bench, **keywords)
    with bench.changed:
        bench.stop()
        return action(bench, **keywords)


@_action(edits=False)
def state(bench: Bench, /, seen: int | None = None) -> None:
    """Waits a moment for a version other than the one `seen`."""
    with bench.changed:
        bench.changed.wait_for(lambda: bench.version != seen, _POLL_SECONDS)


@_action(edits=False)
def chart(bench: Bench, /) -> Any:
    return full_chart(bench.view)


@_action(edits=True)
def example(bench: Bench, /) -> None:
    bench.read(Upload.example(), {})


def _being_read(bench: Bench) -> Document:
    return bench.reading or bench.view.draft.document


@_action(edits=True)
def review(bench: Bench, /) -> None:
    bench.reading = bench.view.draft.document


@_action(edits=True)
def reread(bench: Bench, /, option: ReadOption, value: str) -> None:
    document = _being_read(bench)
    forgotten = (
        dict.fromkeys(("column", "skip_rows", "skip_cells"), "") if option == "sheet" else {}
    )
    bench.read(document.upload, {**document.options, **forgotten, option: value}, confirm=True)


@_action(edits=True)
def role(bench: Bench, /, column: int, role: str) -> None:
    document = _being_read(bench)
    bench.read(document.upload, columns.with_role(document, column, role), confirm=True)


@_action(edits=True)
def answer(bench: Bench, /, position: int) -> None:
    document = _being_read(bench)
    bench.read(document.upload, _item(document.answers, position).options, confirm=True)


@_action(edits=True)
def accept(bench: Bench, /) -> None:
    bench.accept()


@_action(edits=True)
def cancel(bench: Bench, /) -> None:
    bench.reading = None


@_action(edits=True)
def choose(bench: Bench, /, changes: dict[str, Any], run: bool = False) -> None:
    view = bench.view
    choices = view.draft.choices.changed(**changes)
    for id, start in choices.pins.items():
        view.require_movable(id, start)
    if choices != view.draft.choices:
        bench.show(replace(view.draft, choices=choices))
    if run:
        bench.run(quick=True)


@_action(edits=True)
def pin(
    bench: Bench,
    /,
    task: str,
    place: Place | None = None,
    days: Annotated[int, Field(ge=-1000, le=1000)] = 0,
) -> None:
    """At a place of the chart, or so many working days from where it is."""
    start = bench.view.pin(task, place, days)
    choose(bench, {"pins": bench.view.draft.choices.pins | {task: start}})


@_action(edits=True)
def reset(bench: Bench, /) -> None:
    """Back to the file's dates, with the limits kept."""
    draft = bench.view.draft
    bench.show(Draft(draft.document, draft.choices.changed(pins={})))


@_action(edits=True)
def run(bench: Bench, /, quick: bool = False) -> None:
    bench.run(quick)


@_action(edits=False)
def stop(bench: Bench, /) -> None:
    bench.stop()


@_action(edits=True)
def undo(bench: Bench, /) -> None:
    bench.travel(back=True)


@_action(edits=True)
def redo(bench: Bench, /) -> None:
    bench.travel(back=False)


@_action(edits=False)
def overload(bench: Bench, /, position: int) -> Any:
    return fixes.explanation(bench.view, position)


@_action(edits=True)
def keep(bench: Bench, /, name: Annotated[str, Field(max_length=80)]) -> None:
    if len(bench.scenarios) >= _MOST_SCENARIOS:
        raise InputError(f"there is room for {_MOST_SCENARIOS} scenarios; delete one first")
    name = name.strip() or f"Scenario {len(bench.scenarios) + 1}"
    bench.scenarios.append(scenarios.scenario_of(name, bench.view))


@_action(edits=True)
def restore(bench: Bench, /, position: int) -> None:
    bench.show(_item(bench.scenarios, position).draft)


@_action(edits=True)
def forget(bench: Bench, /, position: int) -> None:
    _item(bench.scenarios, position)
    del bench.scenarios[position]


@_action(edits=False)
def compare(bench: Bench, /) -> Any:
    return scenarios.comparison(bench.view, bench.scenarios)


@_action(edits=False)
def offer(bench: Bench, /, update_dates: bool = False) -> Any:
    return downloads.offer(bench.view, update_dates)


@_action(edits=False)
def download(bench: Bench, /, suffix: Suffix, update_dates: bool = False) -> Any:
    return downloads.download(bench.view, suffix, update_dates)


def _item(items: Any, position: int) -> Any:
    if not 0 <= position < len(items):
        raise InputError("that is no longer there")
    return items[position]
