from pathlib import Path
from typing import Annotated

import typer

from levelwise.cli.app import command, generate
from levelwise.cli.output import print_notes


@command("intensity", under=generate)
def intensity(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Its extension names the format.")],
    activities: Annotated[int, typer.Option(metavar="N")] = 10,
    resources: Annotated[int, typer.Option(metavar="R")] = 5,
    periods: Annotated[
        int | None, typer.Option(metavar="T", help="The deadline; by default N + 5, at most 52.")
    ] = None,
    links: Annotated[int | None, typer.Option(metavar="L", help="By default N.")] = None,
    seed: Annotated[int, typer.Option(metavar="S")] = 0,
) -> None:
    """Jobs given by work and rates, always feasible (Tarasov et al., Tables 3 and 7)."""
    from levelwise import api
    from levelwise.generators.intensity import random_intensity

    project = random_intensity(activities, resources, periods, links=links, seed=seed)
    print_notes(api.write(project, out))
    size = f"{activities:,} jobs with {len(project.links):,} links over {project.deadline} periods"
    print_notes([f"Wrote {size} to {out}."])
