"""The makespan: `auto` beside PyJobShop, search alone, proofs, maximum lags and large projects.

python -m benchmarks.makespan peer schedules j30 lags growth
"""

from statistics import mean

import levelwise
from benchmarks.batches import PROVED, chosen, main, measure, measure_each, parser_of
from benchmarks.common import data_folder, files_of, instance_path, print_table, published_bounds
from levelwise.analysis.shortest import shortest_duration
from levelwise.generators.networks import random_network

SAMPLES = {
    "j120": [f"j120{group}_1.sm" for group in range(1, 58, 4)],
    "j120-other": [f"j120{group}_10.sm" for group in range(2, 61, 7)],
    "mmlib50": [f"J50{group}_1.mm" for group in range(9, 109, 12)],
    "ubo100": [f"psp{number}.sch" for number in range(9, 91, 14)],
    "testset_c": [f"PSP{number}.SCH" for number in range(5, 541, 100)],
    "pack_d": [f"Pack_d{number:03}.rcp" for number in range(4, 56, 12)],
    "rg300": [f"RG300_{number}.rcp" for number in range(41, 481, 120)],
}
LONGER_SECONDS = 60


def _best_known(folder, files):
    if not (data_folder() / "benchmarks" / folder / "bounds.csv").exists():
        return [None] * len(files)
    uppers = {name.lower(): row["upper"] for name, row in published_bounds(folder).items()}
    return [uppers.get(file.name.lower()) for file in files]


def _shown(run):
    value = run.status if run.objective is None else run.objective
    return f"{value}{'*' * (run.status == 'optimal')} ({run.seconds:.1f} s)"


def peer(arguments):
    """Gaps are to the best known, else to the best of this run, where all found a schedule."""
    limits = [arguments.seconds, *arguments.short]
    solvers = {f"`auto`, {seconds:g} s": {"time_limit": seconds} for seconds in limits}
    if not arguments.alone:
        solvers[f"PyJobShop, {limits[0]:g} s"] = {"time_limit": limits[0], "method": "pyjobshop"}
    sets = []
    for sample in arguments.sets or SAMPLES:
        folder = sample.removesuffix("-other")
        if arguments.whole or sample not in SAMPLES:
            files = chosen(files_of(folder), arguments)
        else:
            files = [instance_path(f"{folder}/{n}") for n in chosen(SAMPLES[sample], arguments)]
        rows = measure_each([(file, {}) for file in files], solvers.values(), arguments)
        known = _best_known(folder, files)
        each = [[f.stem, best or "-", *map(_shown, r)] for f, best, r in zip(files, known, rows)]
        print_table([sample, "Best known", *solvers], each)
        sets.append([sample, len(files), *_gaps_and_proofs(rows, known)])
    print_table(["Set", "Instances", *(f"{name}: gap, proofs" for name in solvers)], sets)


def _gaps_and_proofs(rows, known):
    makespans = [[run.objective for run in row] for row in rows]
    compared = [(row, best or min(row)) for row, best in zip(makespans, known) if None not in row]
    for column, runs in enumerate(zip(*rows)):
        gaps = [row[column] / best - 1 for row, best in compared]
        cell = f"{f'{mean(gaps):.2%}' if gaps else '-'}, {sum(r.status in PROVED for r in runs)}"
        unknown = sum(run.status == "unknown" for run in runs)
        yield f"{cell} ({unknown} without a schedule)" if unknown else cell


def schedules(arguments):
    """Search alone on one core. The rate is in CPU time, so this may run beside other work."""
    files = chosen(files_of("j120"), arguments)
    options = {"method": "search", "iterations": 50_000, "workers": 1}
    runs = measure([(file, options) for file in files], arguments)
    paths = [shortest_duration(levelwise.read(file)) for file in files]
    above = [
        f"{mean(run.objective / base - 1 for run, base in zip(runs, bases)):.2%}"
        for bases in (paths, _best_known("j120", files))
    ]
    made = sum(getattr(run, "schedules", 0) for run in runs)
    print_table(
        ["Instances", "Above the critical path", "Above the best known", "Schedules a second"],
        [(len(runs), *above, f"{made / sum(run.cpu_seconds for run in runs):,.0f}")],
    )


def j30(arguments):
    files = chosen(files_of("j30"), arguments)
    runs = measure([(file, {"time_limit": arguments.seconds}) for file in files], arguments)
    optimal = sum(run.objective == best for run, best in zip(runs, _best_known("j30", files)))
    proved, times = sum(run.status == "optimal" for run in runs), [run.seconds for run in runs]
    print_table(
        ["Instances", "At the published optimum", "Proved", "Mean s", "Longest s"],
        [(len(runs), optimal, proved, f"{mean(times):.3f}", f"{max(times):.1f}")],
    )


def lags(arguments):
    """`auto` until a schedule or a proof. Where it has neither, it and the peer get longer."""
    rows, left = [], []
    for folder in arguments.sets or ("ubo500", "ubo1000"):
        files = chosen(files_of(folder), arguments)
        options = {"time_limit": arguments.seconds, "until_first": True}
        runs = measure([(file, options) for file in files], arguments)
        found = [run.first_seconds for run in runs if run.objective is not None]
        refuted = [run.seconds for run in runs if run.status == "infeasible"]
        unknown = [file for file, run in zip(files, runs) if run.status == "unknown"]
        longest = f"{max(found + refuted, default=0):.1f}"
        rows.append([folder, len(runs), len(found), len(refuted), len(unknown), longest])
        left += unknown
    print_table(["Set", "Instances", "Schedule", "Proved infeasible", "Neither", "Longest s"], rows)
    if left:
        solvers = {"`auto`": {"until_first": True}, "PyJobShop": {"method": "pyjobshop"}}
        cases = [(file, {"time_limit": LONGER_SECONDS}) for file in left]
        runs = measure_each(cases, solvers.values(), arguments)
        rows = [[f"{f.parent.name}/{f.stem}", *map(_shown, row)] for f, row in zip(left, runs)]
        print_table([f"In {LONGER_SECONDS} s", *solvers], rows)


def growth(arguments):
    sizes, shape = (5_000, 50_000), {"max_lags": 0, "finish_to_start": True}
    projects = [random_network(size, 4, **shape, resource_strength=0.1) for size in sizes]
    runs = measure(
        [(project, {"time_limit": arguments.seconds}) for project in projects], arguments
    )
    rows = [
        [f"{size:,}", r.first_objective, f"{r.first_seconds:.1f}", r.objective, r.bound, r.seconds]
        for size, r in zip(sizes, runs)
    ]
    print_table(["Activities", "First schedule", "After s", "Last", "Bound", "Seconds"], rows)


if __name__ == "__main__":
    parts = peer, schedules, j30, lags, growth
    parser = parser_of(__doc__, parts)
    parser.add_argument("--sets", nargs="+", help=f"folders, or the samples {', '.join(SAMPLES)}")
    parser.add_argument("--whole", action="store_true", help="choose from the set, not its sample")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--short", nargs="+", type=float, default=[], help="more limits for auto")
    parser.add_argument("--alone", action="store_true", help="leave PyJobShop out")
    main(parser, parts)
