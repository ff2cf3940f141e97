"""Wall time of whole commands, from the process's start to its end.

python -m benchmarks.startup
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.common import data_folder, instance_path, print_table

COMMANDS = (
    (5, "--help"),
    (5, "analyze j30/j301_1.sm"),
    (5, "solve j30/j301_1.sm"),
    (5, "level rip10/rip1.sch"),
    (3, "level j120/j1201_1.sm --time-limit 1"),
    (3, "solve j120/j12011_1.sm --time-limit 1"),
    (1, "level ubo1000/PSP1.sch"),
)


def seconds(words, **environment):
    began, command = time.monotonic(), [sys.executable, "-m", "levelwise", *words]
    subprocess.run(command, capture_output=True, check=True, env=os.environ | environment)
    return time.monotonic() - began


def first_seconds(words):
    with tempfile.TemporaryDirectory() as empty:
        return seconds(words, NUMBA_CACHE_DIR=empty)


def main():
    rows = []
    for runs, command in COMMANDS:
        words = [instance_path(word) if "/" in word else word for word in command.split()]
        # The first run may compile.
        seconds(words if runs > 1 else [*words, "--time-limit", "2"])
        median = statistics.median(seconds(words) for _ in range(runs))
        rows.append((f"`{command}`", runs, f"{median:.2f}"))
    plan = data_folder() / "plans" / "mspdi" / "commercial_construction.xml"
    for name, words in (("example", ["example"]), (f"fit {plan.name}", ["fit", plan])):
        firsts = sorted(first_seconds(words) for _ in range(5))
        spread = f"{firsts[2]:.2f} ({firsts[0]:.2f} to {firsts[-1]:.2f})"
        rows.append((f"`{name}`, with nothing compiled", 5, spread))
    print_table(("Command", "Runs", "Median seconds"), rows)


if __name__ == "__main__":
    main()
