from pathlib import Path
from typing import Annotated, Any

import typer

from levelwise.cli.app import command
from levelwise.cli.options import READING
from levelwise.cli.output import print_notes
from levelwise.model.errors import InputError


@command("convert", READING)
def convert(
    source: Annotated[Path, typer.Argument(metavar="IN")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="Its extension names the format.")],
    **options: Any,
) -> None:
    """Write a project in another format."""
    from levelwise import api

    project = api.read(source, **options)
    if target.exists() and target.samefile(source):
        raise InputError("this is the input file; give the output another name", file=target)
    notes = api.write(project, target)
    print_notes(
        [*project.notes, *notes, f"Wrote {len(project.activities):,} activities to {target}."]
    )
