from pathlib import Path
from typing import Annotated, Any

import typer

from levelwise.cli.app import EXIT_FAILED, EXIT_INTERRUPTED, EXIT_NO_SCHEDULE, command
from levelwise.cli.options import LIMITS, METHOD, OUTPUT, PROBLEM, READING, AsJson, File, Option
from levelwise.cli.output import live_progress, print_answer, print_notes
from levelwise.model.errors import InputError

_CURVE = {
    "vary": Option(str, "RESOURCE", "Show the finish against this resource's capacity instead."),
    "points": Option(int, "N", "How many points share the time limit; 8 by default."),
    "at": Option(str, "X,...", "These deadlines or capacities.", lambda text: text.split(",")),
}
Pick = Annotated[
    int | None,
    typer.Option(metavar="N", help="The point for --out and --report. Else --out writes all."),
]


@command("tradeoff", _CURVE, METHOD, PROBLEM, LIMITS, OUTPUT, READING)
def tradeoff(file: File, pick: Pick = None, as_json: AsJson = False, **options: Any) -> int:
    """What a later finish saves in peaks, or what more of a resource saves in time."""
    from levelwise import api, formats
    from levelwise.formats.files import check_destination
    from levelwise.studies import tradeoff as study

    budget = api.budget_from(options)
    out, report = options.pop("out", None), options.pop("report", None)
    overwrite = options.pop("overwrite", False)
    most = len(options.get("at", ())) or options.get("points", study.DEFAULT_POINTS)
    if pick is not None and not 1 <= pick <= most:
        raise InputError(f"--pick must be between 1 and {most}, not {pick}")
    project = api.load(file, options)
    if out is not None:
        for number in [pick] if pick else range(1, min(most, study.MOST_POINTS) + 1):
            formats.check_writable(out if pick else _numbered(out, number), project, overwrite)
    if report is not None:
        check_destination(report)
    with live_progress() as progress:
        curve = study.tradeoff(project, budget=budget, progress=progress, **options)
    print_answer(curve, as_json)
    chosen = [point for point in curve.points if pick in (None, point.number)]
    if not chosen and not curve.interrupted:
        raise InputError(f"there is no point {pick}: the curve has {len(curve.points)}")
    solved = [point for point in chosen if point.result.schedule is not None]
    for point in solved if out is not None else ():
        path = out if pick else _numbered(out, point.number)
        notes = formats.write_result(point.result, path)
        print_notes([*notes, f"Point {point.number} is in {path}."])
    if report is not None:
        from levelwise.report.tradeoff import write_tradeoff

        write_tradeoff(curve, report, chosen[0] if pick and chosen else None)
    if curve.interrupted:
        return EXIT_INTERRUPTED
    if solved:
        return 0
    return EXIT_FAILED if all(p.result.status == "infeasible" for p in chosen) else EXIT_NO_SCHEDULE


def _numbered(path: Path, number: int) -> Path:
    return path.parent / f"{path.stem}-{number}{path.suffix}"
