from pathlib import Path
from typing import Annotated, Any

import typer

from levelwise.cli.app import command
from levelwise.cli.options import READING
from levelwise.cli.output import print_notes


@command("convert", READING)
def convert(
    source: Annotated[Path, typer.Argument(metavar="IN")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="Its extension names the format.")],
    **options: Any,
) -> None:
    """Write a project in another format."""
    from levelwise import api
    from levelwise.formats.files import check_destination
    from levelwise.formats.writing import refuse_input_file

    check_destination(target)
    project = api.read(source, **options)
    refuse_input_file(target, project)
    notes = api.write(project, target)
    print_notes(
        [*project.notes, *notes, f"Wrote {len(project.activities):,} activities to {target}."]
    )
