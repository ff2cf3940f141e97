from pathlib import Path
from typing import Annotated, Any

import typer

from levelwise.cli.app import command
from levelwise.cli.options import LIMITS, METHOD, OUTPUT, PROBLEM, AsJson
from levelwise.cli.output import print_notes, run_and_print
from levelwise.model.errors import InputError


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
    import levelwise
    from levelwise import formats
    from levelwise.examples import example_named, example_names
    from levelwise.formats.files import check_destination
    from levelwise.solving.summary import aligned

    if listing:
        rows = [(known, example_named(known).summary) for known in example_names()]
        print(*aligned(rows, text_columns=2), sep="\n")
        return 0
    chosen = example_named(name)
    source = chosen.source()
    if copy is not None:
        check_destination(copy)
        if copy.exists() and not options.get("overwrite"):
            raise InputError("this file exists; choose another name, or --overwrite", file=copy)
        if isinstance(source, Path):
            if copy.suffix.lower() != source.suffix:
                raise InputError(f"this example is copied as {source.suffix}", file=copy)
            formats.write_atomically(copy, source.read_bytes())
        else:
            print_notes(levelwise.write(source, copy))
        print_notes([f"Wrote the example to {copy}."])
        return 0
    foreign = options.keys() & (METHOD | PROBLEM if isinstance(source, Path) else METHOD).keys()
    if foreign and chosen.function != "level":
        raise InputError(f"the example {name} takes no option {', '.join(sorted(foreign))}")
    print_notes([f"{chosen.summary}. For the other examples, see `levelwise example --list`."])

    def run(source: Any, **given: Any) -> Any:
        if chosen.function == "replan":
            old_plan = levelwise.solve(source, iterations=100, workers=1)
            return levelwise.replan(source, old_plan, **given)
        return getattr(levelwise, chosen.function)(source, **given)

    return run_and_print(run, source, as_json, **{**chosen.options, **options})
