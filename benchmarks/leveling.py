"""Leveling: quality in time, beside general solvers, proofs and growth.

python -m benchmarks.leveling quality peers proofs growth
"""

import resource
from math import inf
from statistics import mean

import levelwise
from benchmarks.batches import chosen, main, measure, measure_each, parser_of
from benchmarks.common import files_of, instance_path, leveling_rows, print_table
from levelwise.generators.networks import random_network

LEVELING = {"leveling": True, "ignore_capacities": True}
PEERS = {"cpsat": ("CP-SAT", "plain-cpsat"), "m1": ("HiGHS on M1", "milp:m1")}


def _runs(folder, objective, variants, arguments):
    """The chosen reference rows of a set, each with a run for each variant."""
    rows = chosen(leveling_rows(folder), arguments)
    options = LEVELING | {"objective": objective}
    cases = [(instance_path(r["instance"]), options | {"deadline": r["deadline"]}) for r in rows]
    return list(zip(rows, measure_each(cases, variants, arguments)))


def _limits(arguments):
    return {f"{seconds:g} s": {"time_limit": seconds} for seconds in arguments.seconds}


def quality(arguments):
    """`squared` in percent above the reference value, and the proved gaps at the last limit."""
    limits, each, sets = _limits(arguments), [], []
    for folder in arguments.sets:
        figures = []
        for row, runs in _runs(folder, "squared", limits.values(), arguments):
            excess = [run.objective / row["best"] - 1 for run in runs]
            shares = [*excess, runs[-1].gap, 1 - row["lower"] / row["best"]]
            figures.append([100 * share for share in shares])
            each.append([row["instance"], row["deadline"], *(f"{f:.2f}" for f in figures[-1])])
        *excesses, gaps, reference_gaps = zip(*figures)
        cells = [f"{mean(excess):.2f} ({max(excess):.2f})" for excess in excesses]
        sets.append([folder, len(gaps), *cells, f"{mean(gaps):.2f}", f"{mean(reference_gaps):.2f}"])
    columns = [*limits, "Gap, %", "Reference gap, %"]
    print_table(["Instance", "Deadline", *columns], each)
    print_table(["Set", "Rows", *columns], sets)


def peers(arguments):
    """Our values at each limit, and how often they are below, at and above the better peer's."""
    limits, seconds, sets = _limits(arguments), arguments.peer_seconds, []
    for objective in arguments.objectives:
        # M1 is a model of `squared` alone.
        named = [PEERS[peer] for peer in arguments.peers if peer != "m1" or objective == "squared"]
        theirs = [{"method": method, "time_limit": seconds} for _, method in named]
        each = []
        for folder in arguments.sets:
            values = []
            for row, runs in _runs(folder, objective, [*limits.values(), *theirs], arguments):
                values.append([inf if run.objective is None else run.objective for run in runs])
                cells = ("none" if value == inf else f"{value:,.0f}" for value in values[-1])
                each.append([row["instance"], row["deadline"], *cells])
            best = [min(row[len(limits) :], default=inf) for row in values]
            tallies = (_tally(ours, best) for ours in list(zip(*values))[: len(limits)])
            sets.append([folder, f"`{objective}`", len(values), *tallies])
        names = (f"{name}, {seconds:g} s" for name, _ in named)
        print_table([f"`{objective}`", "Deadline", *limits, *names], each)
    print_table(["Set", "Objective", "Rows", *(f"{s}: better, level, worse" for s in limits)], sets)


def _tally(ours, theirs):
    signs = [(a > b) - (a < b) for a, b in zip(ours, theirs)]
    return ", ".join(str(signs.count(sign)) for sign in (-1, 0, 1))


def proofs(arguments):
    """How many instances of each set end as `optimal`, and how soon."""
    factor, limit, rows = arguments.factor, arguments.seconds[0], []
    for folder in arguments.sets:
        files = chosen(files_of(folder), arguments)
        for objective in arguments.objectives:
            options = {"objective": objective, "deadline_factor": factor, "time_limit": limit}
            runs = measure([(file, LEVELING | options) for file in files], arguments)
            left = [file.stem for file, run in zip(files, runs) if run.status != "optimal"]
            seconds = [run.seconds for run in runs]
            proved = f"{len(runs) - len(left)} of {len(runs)}"
            times = f"{mean(seconds):.2f}", f"{max(seconds):.2f}"
            case = folder, factor, f"{limit:g} s", f"`{objective}`"
            rows.append([*case, proved, *times, ", ".join(left)])
    header = ["Set", "Deadline factor", "Limit", "Objective", "Proved", "Mean s", "Longest s"]
    print_table([*header, "Open"], rows)


def growth(arguments):
    """Generated projects in rising size. No batch, since memory is this process's peak so far."""
    limits = {"seed": arguments.seed, "workers": arguments.workers}
    for size in (20, 90, 400):
        levelwise.level(random_network(size), "squared", iterations=5, **limits)
    limits["time_limit"], rows = arguments.seconds[0], []
    for size in arguments.sizes:
        project = random_network(size, 5, seed=arguments.seed)
        options = {"deadline_factor": 1.1, "ignore_capacities": True}
        result = levelwise.level(project, "squared", **options, **limits)
        assert not result.warnings, result.warnings
        found = [point for point in result.history if point.best is not None]
        unleveled = found[0].best
        first = next((point for point in found if point.best < unleveled), None)
        opening = [f"{first.seconds:.2f} s", f"{first.best / unleveled:.3f}"] if first else ["", ""]
        ending = [f"{result.objective / unleveled:.3f}", f"{result.gap:.1%}"]
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        rows.append([f"{size:,}", *opening, *ending, f"{memory} MB"])
    print_table(["Activities", "First leveled", "Its value", "Last value", "Gap", "Memory"], rows)


if __name__ == "__main__":
    parts = quality, peers, proofs, growth
    parser = parser_of(__doc__, parts)
    parser.add_argument("--sets", nargs="+", default=["rip30", "j120", "ubo100"])
    parser.add_argument("--objectives", nargs="+", default=["squared"])
    parser.add_argument("--seconds", nargs="+", type=float, default=[1.0])
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    parser.add_argument("--peer-seconds", type=float, default=10)
    parser.add_argument("--factor", type=float, default=1.0, help="the deadline factor of proofs")
    parser.add_argument("--sizes", nargs="+", type=int, default=[5_000, 50_000])
    main(parser, parts)
