from pathlib import Path
from typing import Annotated

import typer

from levelwise.cli.app import command, generate
from levelwise.cli.options import File
from levelwise.cli.output import print_notes
from levelwise.model.errors import InputError


@command("long", under=generate)
def long_durations(
    file: File,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Its extension names the format.")],
    factor: Annotated[int, typer.Option(metavar="N", help="Multiply durations by this.")] = 50,
    share: Annotated[
        float, typer.Option("--share", metavar="SHARE", help="The share of activities to lengthen.")
    ] = 0.5,
    activities: Annotated[int | None, typer.Option(metavar="N", help="Keep the first N.")] = None,
    seed: Annotated[int, typer.Option(metavar="S")] = 0,
) -> None:
    """A variant of a project with some very long durations (Koné et al. 4.1)."""
    from levelwise import api
    from levelwise.generators.long_durations import with_long_durations

    original = api.read(file)
    if out.exists() and out.samefile(file):
        raise InputError("this is the input file; give the output another name", file=out)
    project = with_long_durations(original, factor, share=share, activities=activities, seed=seed)
    print_notes(api.write(project, out))
    print_notes([f"Wrote {len(project.activities):,} activities to {out}."])
