from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from levelwise.cli.app import EXIT_FAILED, command
from levelwise.cli.options import LIMITS, METHOD, PROBLEM, READING, AsJson
from levelwise.cli.output import print_json, print_notes
from levelwise.model.errors import InputError

_OPTIONS = {
    **{name: option for name, option in METHOD.items() if name != "robust"},
    **PROBLEM,
    **LIMITS,
    "workers": LIMITS["workers"]._replace(help="Threads for each run; 1 by default."),
    **READING,
}
_MAPPINGS = {"capacity": "capacity", "package": "package", "option": "method_options"}
_LONGEST_RANGE = 100_000


@command("batch", _OPTIONS)
def batch(
    files: Annotated[list[Path], typer.Argument(metavar="FILES...", help="Files of any format.")],
    out: Annotated[
        Path, typer.Option(metavar="FILE.csv", help="The results; runs in it are not repeated.")
    ] = Path("results.csv"),
    level: Annotated[bool, typer.Option("--level", help="Level, instead of solving.")] = False,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=A,B", help="Run each value, as in seed=1..5. Repeatable."),
    ] = None,
    processes: Annotated[
        int | None, typer.Option(metavar="N", help="Runs at once; enough for all cores by default.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Repeat the runs that ended in an error.")
    ] = False,
    as_json: AsJson = False,
    **options: Any,
) -> int:
    """Solve many files, or one under many settings, into one table."""
    from levelwise.studies.batch import run_batch, runs_of
    from levelwise.studies.batch.results import FAILED

    varied = dict(map(_varied, vary or ()))
    if len(varied) < len(vary or ()):
        raise InputError("--vary names an option twice; list all its values at once")
    # A pattern such as *.csv takes in the results of the last run.
    files = [file for file in files if file.resolve() != out.resolve()] or files
    runs = runs_of(files, varied, **options, **({"leveling": True} if level else {}))
    with _progress_bar(out) as progress:
        records = run_batch(
            runs,
            out,
            processes=processes,
            scheduler=scheduler,
            retry_failed=retry_failed,
            progress=progress,
        )
    counts = Counter(record.status for record in records)
    if as_json:
        print_json([record._asdict() for record in records])
    else:
        print(f"Runs in {out}: " + ", ".join(f"{n:,} {name}" for name, n in counts.most_common()))
    return EXIT_FAILED if counts[FAILED] else 0


def _varied(text: str) -> tuple[str, list[Any]]:
    """Values are parted by commas, or by semicolons if they hold commas themselves."""
    flag, equals, listed = text.partition("=")
    name, _, entry = flag.strip().removeprefix("--").partition(".")
    name = _MAPPINGS.get(name, "") if entry else name.replace("-", "_")
    if not equals or name not in _OPTIONS or (name in _MAPPINGS.values() and not entry):
        examples = "seed=1..5, method=search,cpsat or capacity.R1=8,10"
        raise InputError(f"--vary takes an option and its values, such as {examples}; not '{text}'")
    words: list[str] = []
    for word in map(str.strip, listed.split(";" if ";" in listed else ",")):
        ends = re.fullmatch(r"(\d{1,10})\.\.(\d{1,10})", word)
        numbers = range(int(ends[1]), int(ends[2]) + 1) if ends else range(0)
        words += map(str, numbers) if 0 < len(numbers) <= _LONGEST_RANGE else [word]
    option = _OPTIONS[name]
    if entry:
        return f"{name}.{entry}", [option.convert([f"{entry}={word}"])[entry] for word in words]
    return name, [option.convert(_typed(option.type, word, flag)) for word in words]


def _typed(kind: Any, word: str, flag: str) -> Any:
    try:
        if kind is bool:
            return {"yes": True, "true": True, "no": False, "false": False}[word.lower()]
        return [word] if kind == list[str] else kind(word)
    except (KeyError, ValueError):
        raise InputError(f"'{word}' is no value for {flag}") from None


@contextmanager
def _progress_bar(out: Path) -> Iterator[Callable[[int, int, Any], None]]:
    """A bar on a terminal, else a line for each run. Failures get a line on both."""
    from rich import progress as bars
    from rich.console import Console

    terminal = sys.stderr.isatty()
    columns = (bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn())
    with bars.Progress(*columns, console=Console(stderr=True), disable=not terminal) as bar:
        task = bar.add_task("", total=None)

        def show(done: int, total: int, record: Any) -> None:
            bar.update(task, completed=done, total=total)
            if record is None:
                print_notes([f"{out} has {done:,} of the {total:,} runs already."] * bool(done))
            elif not terminal or record.status == "error":
                said = record.message if record.objective is None else record.objective
                print_notes([f"{done}/{total} {record.file}: {record.status} {said}"])

        yield show
