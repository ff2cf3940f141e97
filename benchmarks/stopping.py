"""What a command without a time limit loses against `--time-limit 10`, and how long it takes.

python -m benchmarks.stopping plans solve level
"""

import argparse
import json
import subprocess
import sys
import time
from statistics import fmean, median

import levelwise
from benchmarks.common import data_folder, files_of, print_table

MOST_TASKS, EACH = 300, 6
SETS = {"solve": ("j120", "mmlib50", "ubo100", "rg300"), "level": ("j120", "ubo100", "rip30")}


def plans():
    """`fit` and `level` on every plan that is small enough, and that has work on a resource."""
    for file in sorted((data_folder() / "plans").glob("*/*")):
        if file.suffix in (".xml", ".xer"):
            activities = levelwise.read(file).activities
            if len(activities) <= MOST_TASKS and any(a.modes[0].demands for a in activities):
                yield from ((f"Real plans, `{word}`", word, file) for word in ("fit", "level"))


def instances(command):
    """The middle one of each sixth of a set."""
    for folder in SETS[command]:
        files = files_of(folder)
        for k in range(EACH):
            yield f"{folder}, `{command}`", command, files[(2 * k + 1) * len(files) // (2 * EACH)]


def timed(command, file, *options):
    """The seconds of the whole command, and what it has printed."""
    words = [sys.executable, "-m", "levelwise", command, file, "--json", *options]
    began = time.monotonic()
    printed = subprocess.run(words, capture_output=True)
    seconds = time.monotonic() - began
    if b"Compiling" in printed.stderr:
        return timed(command, file, *options)
    return seconds, json.loads(printed.stdout)


def loss(soon, late):
    """The share lost in the first goal that differs. The change is left out."""
    for goal in ("overload", "lateness", "squared", "makespan"):
        if goal in late and soon[goal] != late[goal]:
            return (soon[goal] - late[goal]) / max(soon[goal], late[goal])
    return 0.0


def measure(command, file):
    """The seconds and the loss. A run that has stopped for want of anything to prove loses none."""
    seconds, soon = timed(command, file)
    if soon["status"] in ("optimal", "infeasible"):
        return seconds, 0.0, False
    _, late = timed(command, file, "--time-limit", "10")
    return seconds, loss(soon["values"], late["values"]), True


def summary(name, runs):
    seconds, losses, unproved = zip(*runs)
    times = f"{median(seconds):.2f}", sum(s > 3 for s in seconds)
    return name, len(runs), sum(unproved), *times, f"{fmean(losses):.3%}", f"{max(losses):.2%}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=["plans", *SETS])
    groups = {}
    for part in parser.parse_args().parts:
        for group, command, file in plans() if part == "plans" else instances(part):
            groups.setdefault(group, []).append(run := measure(command, file))
            print(f"{command} {file.name}: {run[0]:.2f} s, {run[1]:.3%}", file=sys.stderr)
    groups["All"] = [run for runs in groups.values() for run in runs]
    header = "Sample", "Runs", "Unproved", "Median s", "Over 3 s", "Mean loss", "Worst"
    print_table(header, [summary(name, runs) for name, runs in groups.items()])


if __name__ == "__main__":
    main()
