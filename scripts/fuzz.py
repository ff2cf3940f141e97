"""Damage files at random and read them: each must give a project or one clear error, in time.

    python -m scripts.fuzz [--seconds 600] [--seed 0] [FILE ...]

What is read must also be written in other formats, or be refused clearly. A file with "schedule" in
its name is checked as a schedule of the sample small.rcp. Without files it takes the test samples,
and a workbook and an MS Project file made from one. A file for each distinct failure is kept in a
folder, whose name is printed.
"""

import argparse
import faulthandler
import itertools
import sys
import tempfile
import time
import traceback
from contextlib import suppress
from pathlib import Path
from random import Random

import levelwise
from levelwise import formats
from levelwise.model.errors import InputError, LevelwiseError
from tests.formats.damage import damaged, read_or_refused

SAMPLES = Path(__file__).parents[1] / "tests/formats/samples"
SLOW = 5  # CPU seconds
HUNG = 120


def default_files(folder):
    made = [folder / "sample.xlsx", folder / "sample.xml"]
    for path in made:
        formats.write_project(formats.read(SAMPLES / "dated.csv"), path)
    return [*sorted(SAMPLES.iterdir()), *made]


def use(path):
    if "schedule" in path.name:
        with suppress(InputError):
            levelwise.check(SAMPLES / "small.rcp", path)
    elif project := read_or_refused(path):
        for suffix in (".json", ".csv", ".xml", ".xer", ".sch"):
            with suppress(LevelwiseError):
                formats.write_project(project, path.with_name(f"written{suffix}"))


def failure(path):
    """None, or what went wrong and where."""
    began = time.process_time()
    faulthandler.dump_traceback_later(HUNG, exit=True)
    try:
        use(path)
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__} at {frame.filename}:{frame.lineno}"
    finally:
        faulthandler.cancel_dump_traceback_later()
    return f"slow on {path.suffix}" if time.process_time() - began > SLOW else None


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="levelwise-fuzz-"))
    print(f"Working in {folder}", flush=True)
    originals = [(path, path.read_bytes()) for path in arguments.files or default_files(folder)]
    end, seen = time.monotonic() + arguments.seconds, set()
    for count, (original, data) in enumerate(itertools.cycle(originals)):
        if time.monotonic() > end:
            print(f"{count:,} files, {len(seen)} distinct failures")
            return bool(seen)
        path = folder / f"current-{original.name}"
        path.write_bytes(damaged(data, Random(f"{arguments.seed} {count}")))
        if (found := failure(path)) and found not in seen:
            seen.add(found)
            print(f"{found}: {path.rename(folder / f'{count}-{original.name}')}", flush=True)


if __name__ == "__main__":
    sys.exit(main())
