"""Leveling: quality in time, peers, proofs and growth. Run as `python -m benchmarks.leveling`."""

import argparse
import resource
from statistics import mean

import levelwise
from benchmarks.common import instance_path, leveling_rows, print_table
from levelwise.analysis.problem import Problem
from levelwise.generators.networks import random_network
from levelwise.model.check import check
from levelwise.model.schedule import Schedule


def level(instance, objective, seconds, arguments, **options):
    project = levelwise.read(instance_path(instance)) if isinstance(instance, str) else instance
    options |= {"time_limit": seconds, "seed": arguments.seed, "workers": arguments.workers}
    result = levelwise.level(project, objective, ignore_capacities=True, **options)
    assert not result.warnings, result.warnings
    return result


def warm_up():
    """Load every kernel, so that no run pays for it."""
    for size in (20, 90, 400):
        for objective in ("squared", "overload"):
            levelwise.level(random_network(size), objective, iterations=5, workers=2)


def sample(arguments):
    return leveling_rows(*arguments.sets)[arguments.first :: arguments.every]


def quality(arguments):
    """`squared` in percent above the reference value, and the proved gaps."""
    rows = []
    for row in sample(arguments):
        results = [
            level(row["instance"], "squared", seconds, arguments, deadline=row["deadline"])
            for seconds in arguments.seconds
        ]
        excess = [100 * (result.objective / row["best"] - 1) for result in results]
        gaps = [1 - results[-1].bound / results[-1].objective, 1 - row["lower"] / row["best"]]
        rows.append([row["instance"], row["deadline"], *excess, *(100 * gap for gap in gaps)])
    for name in arguments.sets:
        own = [row[2:] for row in rows if row[0].startswith(f"{name}/")]
        rows.append([f"{name}, mean", "", *map(mean, zip(*own))])
    times = (f"{seconds:g} s" for seconds in arguments.seconds)
    header = ["Instance", "Deadline", *times, "Gap", "Reference gap"]
    print_table(header, [[*row[:2], *(f"{value:.2f}" for value in row[2:])] for row in rows])


def peers(arguments):
    """Our values at each time limit, beside those of the peers after theirs."""
    from benchmarks.leveling_peer import solve_time_indexed

    rows, limit = [], arguments.peer_seconds
    for row in sample(arguments):
        for objective in arguments.objectives:
            name, deadline = row["instance"], row["deadline"]
            ours = [
                level(name, objective, s, arguments, deadline=deadline) for s in arguments.seconds
            ]
            project = ours[0].project
            starts = solve_time_indexed(
                Problem(project, ours[0].goals), objective, limit, arguments.workers
            )
            verdict = starts and check(project, Schedule.of(starts), [objective])
            theirs = [verdict.values[objective] if verdict else "none", ""]
            if objective == "squared" and arguments.m1:
                theirs[1] = (
                    level(
                        name, objective, limit, arguments, deadline=deadline, method="milp:m1"
                    ).objective
                    or "none"
                )
            rows.append(
                [name, deadline, objective, *(result.objective for result in ours), *theirs]
            )
    times = (f"{seconds:g} s" for seconds in arguments.seconds)
    peer_times = (f"{peer}, {limit:g} s" for peer in ("CP-SAT", "HiGHS on M1"))
    print_table(["Instance", "Deadline", "Objective", *times, *peer_times], rows)


def proofs(arguments):
    """How many of the instances rip1 to rip270 of each set end as `optimal`, and how soon."""
    rows, numbers = [], range(1 + arguments.first, 271, arguments.every)
    for name in arguments.sets:
        for objective in arguments.objectives:
            results = {
                number: level(
                    f"{name}/rip{number}.sch",
                    objective,
                    arguments.seconds[0],
                    arguments,
                    deadline_factor=arguments.factor,
                )
                for number in numbers
            }
            left = [str(number) for number, result in results.items() if result.status != "optimal"]
            seconds = [result.seconds for result in results.values()]
            counts = f"{len(results) - len(left)} of {len(results)}"
            rows.append(
                [
                    name,
                    objective,
                    counts,
                    f"{mean(seconds):.2f}",
                    f"{max(seconds):.2f}",
                    ", ".join(left),
                ]
            )
    print_table(["Set", "Objective", "Proved", "Mean s", "Longest s", "Open"], rows)


def growth(arguments):
    """Generated projects in rising size; memory is the process's peak so far."""
    rows = []
    for size in arguments.sizes:
        project = random_network(size, 5, seed=arguments.seed)
        result = level(project, "squared", arguments.seconds[0], arguments, deadline_factor=1.1)
        found = [point for point in result.history if point.best is not None]
        unleveled = found[0].best
        first = next((point for point in found if point.best < unleveled), None)
        opening = [f"{first.seconds:.2f}", f"{first.best / unleveled:.3f}"] if first else ["", ""]
        ending = [
            f"{result.objective / unleveled:.3f}",
            f"{1 - result.bound / result.objective:.1%}",
        ]
        rows.append(
            [size, *opening, *ending, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024]
        )
    print_table(["Activities", "First leveled, s", "Its value", "Last value", "Gap", "MB"], rows)


def main():
    parts = {part.__name__: part for part in (quality, peers, proofs, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--sets", nargs="+", default=["rip30"])
    parser.add_argument("--objectives", nargs="+", default=["squared"])
    parser.add_argument("--seconds", nargs="+", type=float, default=[1.0])
    parser.add_argument("--peer-seconds", type=float, default=10)
    parser.add_argument("--m1", action="store_true", help="also run milp:m1 as a peer")
    parser.add_argument("--every", type=int, default=1, help="take every so many instances")
    parser.add_argument("--first", type=int, default=0, help="skip so many at the start")
    parser.add_argument("--factor", type=float, default=1.0, help="the deadline factor of proofs")
    parser.add_argument("--sizes", nargs="+", type=int, default=[5_000, 50_000])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()
    warm_up()
    parts[arguments.part](arguments)


if __name__ == "__main__":
    main()
