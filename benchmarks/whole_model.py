"""Published optima of the sets with inventories, modes and due dates; and large plants.

python -m benchmarks.whole_model published [SET ...] [--every N] [--method NAME]
python -m benchmarks.whole_model large
"""

import argparse
import random
import sys

import levelwise
from benchmarks.common import instance_path, print_table, published_bounds

SETS = ("cum_ubo10", "cum_ubo20", "cum_ubo50", "cum_ubo100", "mm_j10", "rcpsp_wet")


def published(options):
    header = ("Set", "Instances", "Published result", "Proved", "Mean s", "Longest s")
    print_table(header, [])
    for folder in options.sets or SETS:
        objective = "earliness-tardiness" if folder == "rcpsp_wet" else "makespan"
        known = list(published_bounds(folder).values())[:: options.every]
        reached = proved = 0
        seconds = []
        for row in known:
            path = instance_path(f"{folder}/{row['instance']}")
            result = levelwise.solve(path, objective, **limits(options))
            right = result.objective == row["upper"] and result.status != "unknown"
            reached += right
            proved += right and result.status in ("optimal", "infeasible")
            seconds.append(result.seconds)
            if not right or result.status == "feasible" or result.warnings:
                print(
                    row["instance"], row["upper"], repr(result), *result.warnings, file=sys.stderr
                )
        times = (f"{sum(seconds) / len(seconds):.2f}", f"{max(seconds):.1f}")
        print(
            "|",
            " | ".join(map(str, (folder, len(known), reached, proved, *times))),
            "|",
            flush=True,
        )


def plant(batches):
    """Batches that are mixed, held in a tank and filled, with changeovers on the mixers."""
    rng = random.Random(batches)
    plan = levelwise.ProjectBuilder()
    mixers, lines = plan.resource("mixers", 3), plan.resource("lines", 2)
    tank = plan.inventory("tank", capacity=12)
    for number in range(batches):
        amount, family = rng.choice([2, 4]), "abc"[number % 3]
        demand, due = {mixers: rng.randint(1, 2)}, rng.randint(1, 2 * batches)
        plan.activity(f"mix {number}", 3, demand, at_finish={tank: amount}, family=family)
        plan.activity(f"fill {number}", 2, {lines: 1}, at_start={tank: -amount}, due=due)
    for before, after, steps in (("a", "b", 3), ("b", "a", 1), ("a", "c", 4), ("c", "b", 2)):
        plan.changeover(mixers, before, after, steps)
    return plan.build()


def large(options):
    rows = []
    for batches, objective in ((100, "tardiness"), (500, "earliness-tardiness"), (2500, "peak")):
        result = levelwise.solve(plant(batches), objective, **limits(options))
        found = [point for point in result.history if point.best is not None]
        first = (f"{found[0].seconds:.1f}", found[0].best) if found else ("-", "-")
        rows.append((2 * batches, objective, *first, result.objective, result.bound))
    print_table(("Activities", "Objective", "First after s", "First", "Best", "Bound"), rows)


def limits(options):
    return {
        "method": options.method,
        "time_limit": options.seconds,
        "workers": 2,
        "no_explain": True,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=("published", "large"))
    parser.add_argument("sets", nargs="*")
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    {"published": published, "large": large}[arguments.table](arguments)
