from pathlib import Path
from typing import Annotated, Any

import typer

from levelwise.cli.app import command
from levelwise.cli.options import LIMITS, METHOD, OUTPUT, PROBLEM, AsJson
from levelwise.cli.output import print_notes, run_and_print


@command("example", METHOD, PROBLEM, LIMITS, OUTPUT)
def example(
    name: Annotated[str, typer.Argument(metavar="[NAME]")] = "outage",
    listing: Annotated[bool, typer.Option("--list", help="List the examples.")] = False,
    copy: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save its input as a template instead of running it."),
    ] = None,
    as_json: AsJson = False,
    **options: Any,
) -> int:
    """Run a packaged example."""
    from levelwise import api
    from levelwise.examples import example_named, example_names
    from levelwise.solving.summary import aligned

    if listing:
        rows = [(known, example_named(known).summary) for known in example_names()]
        print(*aligned(rows, text_columns=2), sep="\n")
        return 0
    chosen = example_named(name)
    if copy is not None:
        api.write(chosen.project(), copy)
        print_notes([f"Wrote the example to {copy}."])
        return 0
    print_notes([f"{chosen.summary}. For the other examples, see `levelwise example --list`."])
    return run_and_print(api.level, chosen.project(), as_json, **{**chosen.options, **options})
