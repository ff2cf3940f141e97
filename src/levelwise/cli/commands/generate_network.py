from pathlib import Path
from typing import Annotated

import typer

from levelwise.cli.app import command, generate
from levelwise.cli.output import print_notes


@command("network", under=generate)
def network(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Its extension names the format.")],
    activities: Annotated[int, typer.Option(metavar="N", help="Up to 50,000.")] = 30,
    resources: Annotated[int, typer.Option(metavar="R")] = 3,
    restrictiveness: Annotated[
        float, typer.Option(metavar="RT", help="0 is parallel, 1 is serial.")
    ] = 0.5,
    resource_factor: Annotated[
        float, typer.Option(metavar="RF", help="The share of the resources that an activity uses.")
    ] = 0.7,
    max_lags: Annotated[
        float, typer.Option(metavar="SHARE", help="The share of activities with a maximum lag.")
    ] = 0.15,
    finish_to_start: Annotated[
        bool, typer.Option("--finish-to-start", help="Plain links in place of minimum lags.")
    ] = False,
    resource_strength: Annotated[
        float | None, typer.Option(metavar="RS", help="Set capacities: 0 is scarce, 1 is ample.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S")] = 0,
) -> None:
    """A network with minimum and maximum lags (Rieck et al., Table 2)."""
    from levelwise import api
    from levelwise.generators.networks import random_network

    project = random_network(
        activities,
        resources,
        restrictiveness=restrictiveness,
        resource_factor=resource_factor,
        max_lags=max_lags,
        finish_to_start=finish_to_start,
        resource_strength=resource_strength,
        seed=seed,
    )
    print_notes(api.write(project, out))
    print_notes([f"Wrote {activities:,} activities and {len(project.links):,} links to {out}."])
