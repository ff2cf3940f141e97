"""Runs a benchmark's solves as a batch: recorded as they end, resumable, local or on a cluster."""

import argparse
import json
import sys
import tempfile
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from zipfile import ZipFile

import levelwise
from benchmarks.worker import carry_out
from levelwise.studies.batch.pools import connect
from levelwise.studies.batch.results import FAILED
from levelwise.studies.batch.running import run_missing
from levelwise.studies.batch.runs import Run

PROVED = ("optimal", "infeasible")


def parser_of(description, parts, sampled=True):
    """The flags that all benchmarks on batches have, and if `sampled` those of `chosen`."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("parts", nargs="+", choices=[part.__name__ for part in parts])
    if sampled:
        add("--first", type=int, default=0, help="skip so many instances of each set")
        add("--every", type=int, default=1, help="then take every so many")
        add("--count", type=int, help="and no more than so many")
    add("--seed", type=int, default=0)
    add("--workers", type=int, default=2, help="threads for each run")
    add("--processes", type=int, help="runs at once")
    add("--scheduler", help="the address of a Dask scheduler")
    add("--out", type=Path, help="keep the runs in this CSV file, and repeat none that it holds")
    return parser


def main(parser, parts):
    """Without `--out`, the runs are kept until the last table is printed, so a kill loses none."""
    arguments = parser.parse_args()
    unfinished = Path("build", f"{Path(sys.argv[0]).stem}-{'-'.join(arguments.parts)}.csv")
    if arguments.out is None:
        unfinished.parent.mkdir(exist_ok=True)
        arguments.out = unfinished
    try:
        for name in arguments.parts:
            next(part for part in parts if part.__name__ == name)(arguments)
    except levelwise.InputError as error:
        sys.exit(str(error))
    if arguments.out is unfinished:
        unfinished.unlink(missing_ok=True)


def chosen(items, arguments):
    return list(items)[arguments.first :: arguments.every][: arguments.count]


def measure(cases, arguments, processes=1):
    """For each `(file or project, options)`, the fields of its record and its further figures."""
    shared = {"seed": arguments.seed, "workers": arguments.workers}
    processes = arguments.processes or (None if arguments.scheduler else processes)
    if arguments.scheduler:
        _send_scripts(arguments.scheduler)
    with tempfile.TemporaryDirectory() as folder:
        files, runs, cases = {}, [], list(cases)
        for source, options in cases:
            if isinstance(source, levelwise.Project) and id(source) not in files:
                files[id(source)] = Path(folder, f"generated-{len(files)}.json")
                levelwise.write(source, files[id(source)])
            runs.append(Run(files.get(id(source), source), shared | options))
        records = run_missing(
            carry_out, runs, arguments.out, processes, arguments.scheduler, True, _show
        )
    if failed := [record for record in records if record.status == FAILED]:
        sys.exit("\n".join(f"{r.file} {r.options}: {r.message}" for r in failed))
    return [SimpleNamespace(**record._asdict() | json.loads(record.message)) for record in records]


def measure_each(cases, variants, arguments, processes=1):
    """A row for each case, with a run for each variant of its options."""
    cases, variants = list(cases), list(variants)
    crossed = [(source, options | variant) for source, options in cases for variant in variants]
    runs = iter(measure(crossed, arguments, processes))
    return [[next(runs) for _ in variants] for _ in cases]


@cache
def _send_scripts(scheduler):
    """An installed Levelwise comes without the benchmarks."""
    with tempfile.TemporaryDirectory() as folder, connect(scheduler) as client:
        archive = Path(folder, "benchmarks.zip")
        with ZipFile(archive, "w") as scripts:
            for file in Path(__file__).parent.glob("*.py"):
                scripts.write(file, f"benchmarks/{file.name}")
        client.upload_file(str(archive))


def _show(done, total, record):
    if record is not None:
        method = record.options.get("method", "auto")
        said = f"{record.status} {record.objective} in {record.seconds} s"
        print(f"{done}/{total} {Path(record.file).name}, {method}: {said}", file=sys.stderr)
    elif done:
        print(f"{done} of {total} runs are recorded already.", file=sys.stderr)
