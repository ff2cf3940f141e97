from pathlib import Path
from typing import Annotated

import typer

from levelwise.cli.app import command, generate
from levelwise.cli.options import File
from levelwise.cli.output import print_notes


@command("time-varying", under=generate)
def time_varying(
    file: File,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help=".smt for Hartmann's format, or .json.")
    ],
    setting: Annotated[
        int,
        typer.Option(
            metavar="1-6",
            help="1, 2, 3 cut 5%, 10%, 20% of the steps to nothing; 4, 5, 6 cut them to half.",
        ),
    ] = 1,
    separately: Annotated[
        bool, typer.Option("--separately", help="Draw for each resource, not for all at once.")
    ] = False,
    seed: Annotated[int, typer.Option(metavar="N", help="The random seed.")] = 0,
) -> None:
    """Let a project's capacities and demands vary with time (Hartmann 4.2)."""
    from levelwise import formats
    from levelwise.formats.writing import refuse_input_file
    from levelwise.generators.time_varying import time_varying

    original = formats.read(file)
    refuse_input_file(out, original)
    project = time_varying(original, setting, separately=separately, seed=seed)
    notes = formats.write_project(project, out)
    print_notes([*notes, f"Wrote {len(project.activities):,} activities to {out}."])
