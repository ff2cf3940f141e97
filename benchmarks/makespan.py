"""The makespan: `auto` beside PyJobShop, search alone, proofs, and large projects.

python -m benchmarks.makespan peer SET [SET ...] [--short S] [--alone] [--time-limit S]
python -m benchmarks.makespan schedules | j30 | lags | growth
"""

import argparse
import time
from statistics import mean

import levelwise
from benchmarks.common import data_folder, instance_path, print_table, published_bounds
from benchmarks.pyjobshop_peer import Answer, solve_with_pyjobshop
from levelwise.analysis.shortest import shortest_duration
from levelwise.generators.networks import random_network

WORKERS = 2
PROVED = ("optimal", "infeasible")
SAMPLES = {
    "j120": [f"j120{group}_1.sm" for group in range(1, 58, 4)],
    "j120-other": [f"j120{group}_10.sm" for group in range(2, 61, 7)],
    "mmlib50": [f"J50{group}_1.mm" for group in range(9, 109, 12)],
    "ubo100": [f"psp{number}.sch" for number in range(9, 91, 14)],
    "testset_c": [f"PSP{number}.SCH" for number in range(5, 541, 100)],
    "pack_d": [f"Pack_d{number:03}.rcp" for number in range(4, 56, 12)],
    "rg300": [f"RG300_{number}.rcp" for number in range(41, 481, 120)],
}


def ours(project, seconds):
    result = levelwise.solve(project, time_limit=seconds, workers=WORKERS, no_explain=True)
    if result.warnings:
        raise RuntimeError(result.warnings)
    return Answer(result.status, result.objective, result.seconds)


def warm_up(project):
    """Import the solvers and load the kernels, as the peer's import is not timed either."""
    levelwise.solve(project, iterations=20, workers=1, no_explain=True)


def shown(answer):
    value = answer.status if answer.makespan is None else answer.makespan
    return f"{value}{'*' * (answer.status == 'optimal')} ({answer.seconds:.1f} s)"


def beside_the_peer(sample, seconds, short, alone):
    """Gaps are to the best known, else to the best of this run, where all found a schedule."""
    folder = sample.removesuffix("-other")
    has_table = (data_folder() / "benchmarks" / folder / "bounds.csv").exists()
    table = (
        {name.lower(): row for name, row in published_bounds(folder).items()} if has_table else {}
    )
    solvers = {
        f"auto, {seconds:g} s": lambda project: ours(project, seconds),
        f"PyJobShop, {seconds:g} s": lambda p: solve_with_pyjobshop(p, seconds, WORKERS),
    }
    if alone:
        solvers.popitem()
    if short:
        solvers[f"auto, {short:g} s"] = lambda project: ours(project, short)
    answers, gaps = [], []
    print_table([sample, "best known", *solvers], [])
    for name in SAMPLES[sample]:
        project = levelwise.read(instance_path(f"{folder}/{name}"))
        warm_up(project)
        answers.append([solver(project) for solver in solvers.values()])
        known = table.get(name.lower(), {}).get("upper")
        makespans = [answer.makespan for answer in answers[-1]]
        if None not in makespans:
            gaps.append([value / (known or min(makespans)) - 1 for value in makespans])
        print(f"| {name} | {known or '-'} | {' | '.join(map(shown, answers[-1]))} |", flush=True)
    proofs = [sum(answer.status in PROVED for answer in column) for column in zip(*answers)]
    print(f"| mean gap | | {' | '.join(f'{mean(column):.2%}' for column in zip(*gaps))} |")
    print(f"| proofs | | {' | '.join(map(str, proofs))} |\n")


def search_alone(every):
    """One core, in CPU time, so that it may run beside other work."""
    above_path, above_best, made, seconds = [], [], 0, 0.0
    rows = list(published_bounds("j120").items())[::every]
    warm_up(levelwise.read(instance_path("j120/j12011_1.sm")))
    for name, row in rows:
        project = levelwise.read(instance_path(f"j120/{name}"))
        began = time.process_time()
        result = levelwise.solve(project, method="search", iterations=50_000, workers=1)
        seconds += time.process_time() - began
        made += result.details["schedules"]
        above_path.append(result.objective / shortest_duration(project) - 1)
        above_best.append(result.objective / row["upper"] - 1)
    print_table(
        ["instances", "above the critical path", "above the best known", "schedules a second"],
        [
            (
                len(rows),
                f"{mean(above_path):.2%}",
                f"{mean(above_best):.2%}",
                f"{made / seconds:,.0f}",
            )
        ],
    )


def proofs(seconds, every):
    rows, answers = list(published_bounds("j30").items())[::every], []
    warm_up(levelwise.read(instance_path("j30/j3013_1.sm")))
    for name, _ in rows:
        answers.append(ours(levelwise.read(instance_path(f"j30/{name}")), seconds))
    optimal = sum(answer.makespan == row["upper"] for answer, (_, row) in zip(answers, rows))
    proved, times = sum(a.status == "optimal" for a in answers), [a.seconds for a in answers]
    print_table(
        ["instances", "at the optimum", "proved", "mean seconds", "most seconds"],
        [(len(rows), optimal, proved, f"{mean(times):.3f}", f"{max(times):.1f}")],
    )


def search_briefly(name, project):
    began = time.process_time()
    result = levelwise.solve(project, method="search", iterations=100, workers=1, no_explain=True)
    seconds = f"{time.process_time() - began:.2f}"
    return name, result.status, result.objective or "-", result.bound or "-", seconds


def maximum_lags():
    warm_up(levelwise.read(instance_path("ubo100/psp4.sch")))
    for folder in ("ubo500", "ubo1000"):
        files = (data_folder() / "benchmarks" / folder).iterdir()
        files = sorted(files, key=lambda file: int(file.stem[3:]))
        rows = (search_briefly(file.stem, levelwise.read(file)) for file in files)
        print_table([folder, "status", "makespan", "bound", "CPU seconds"], rows)


def growth(seconds):
    def project(size):
        return random_network(size, 4, max_lags=0, finish_to_start=True, resource_strength=0.1)

    warm_up(project(100))
    print_table(["activities", "first schedule", "at", "last", "bound", "seconds"], [])
    for size in (5_000, 50_000):
        result = levelwise.solve(project(size), time_limit=seconds, workers=WORKERS)
        first = next(point for point in result.history if point.best is not None)
        print(
            f"| {size:,} | {first.best} | {first.seconds:.1f} s | {result.objective} | "
            f"{result.bound} | {result.seconds:.1f} |"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["peer", "schedules", "j30", "lags", "growth"])
    parser.add_argument("sets", nargs="*", help=", ".join(SAMPLES))
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--short", type=float, help="also run auto with this time limit")
    parser.add_argument("--alone", action="store_true", help="leave PyJobShop out")
    parser.add_argument("--every", type=int, default=1, help="take every n-th instance")
    arguments = parser.parse_args()
    match arguments.what:
        case "peer":
            for sample in arguments.sets or SAMPLES:
                beside_the_peer(sample, arguments.time_limit, arguments.short, arguments.alone)
        case "schedules":
            search_alone(arguments.every)
        case "j30":
            proofs(arguments.time_limit, arguments.every)
        case "lags":
            maximum_lags()
        case "growth":
            growth(arguments.time_limit)


if __name__ == "__main__":
    main()
