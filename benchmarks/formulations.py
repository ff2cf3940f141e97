"""The published formulations side by side, with CP-SAT and auto.

python -m benchmarks.formulations build rieck indicators relaxations kone ksd15_d
"""

import argparse
import re
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import fmean, median

import levelwise
from benchmarks.common import data_folder, print_table
from levelwise.generators.networks import random_network
from levelwise.methods.budget import Budget
from levelwise.methods.incumbent import Incumbent
from levelwise.methods.milp.leveling import m1
from levelwise.solving import solve as solving
from levelwise.solving.posing import pose
from levelwise.solving.settings import Settings, apply
from levelwise.solving.table import METHODS

RIECK_SETS = (("rip10", 1.0), ("rip10", 1.5), ("rip20", 1.0), ("rip30", 1.0))
KONE_SETS = ("j30", "bl", "pack", "ksd15_d", "pack_d")
KONE_MODELS = ("milp:dt", "milp:ddt", "milp:fct", "milp:see", "milp:ooe")


def sample(folder, count):
    """The middle file of each of `count` equal parts of a set, in the order of their numbers."""
    files = [f for f in (data_folder() / "benchmarks" / folder).iterdir() if f.suffix != ".csv"]
    files.sort(key=lambda file: [int(n) for n in re.findall(r"\d+", file.stem)])
    return [files[(2 * part + 1) * len(files) // (2 * count)] for part in range(count)]


def run(task):
    """`(status, objective, seconds, details)`, or None if the model is refused as too large."""
    source, objective, options = task
    project = source if isinstance(source, levelwise.Project) else levelwise.read(source)
    try:
        result = solving.solve(project, objective, **options)
    except levelwise.UnsupportedError:
        return None
    assert not result.warnings, result.warnings
    return result.status, result.objective, result.seconds, result.details


def warm_up(methods=("milp:dt", "cpsat")):
    """Imports and kernels are loaded before the clock runs."""
    project = random_network(12, max_lags=0, finish_to_start=True, resource_strength=0.2)
    for method in methods:
        run((project, "makespan", {"method": method, "iterations": 1, "workers": 1}))


def two_at_a_time(tasks, initializer=warm_up):
    """Each on one core."""
    tasks = [(source, goal, options | {"workers": 1}) for source, goal, options in tasks]
    with ProcessPoolExecutor(2, get_context("spawn"), initializer) as pool:
        return list(pool.map(run, tasks))


def compare(title, groups, objective, methods, seconds):
    """`groups` maps a column's name to its files and options. `auto` gets both cores."""
    cases = [(name, file, options) for name, (files, options) in groups.items() for file in files]

    def tasks(method):
        return [(f, objective, o | {"method": method, "time_limit": seconds}) for _, f, o in cases]

    found = two_at_a_time([task for method in methods for task in tasks(method)])
    run((cases[0][1], objective, cases[0][2] | {"time_limit": 1}))
    found += [run(task) for task in tasks("auto")]
    runs = [found[at : at + len(cases)] for at in range(0, len(found), len(cases))]
    best = [min(r[1] for r in column if r and r[1] is not None) for column in zip(*runs)]

    def cell(own, name):
        mine = [(r, b) for r, b, case in zip(own, best, cases) if case[0] == name]
        ran = [(r, b) for r, b in mine if r and r[1] is not None]
        if not ran:
            return "too large"
        proved = sum(r[0] == "optimal" for r, _ in ran)
        excess = fmean((r[1] - b) / max(1, b) for r, b in ran)
        refused = f" ({len(mine) - len(ran)} too large)" if len(ran) < len(mine) else ""
        return f"{proved}, {fmean(r[2] for r, _ in ran):.2f} s, {excess:.1%}{refused}"

    names = [*methods, "auto"]
    print_table(
        [title, *groups], [[m, *(cell(own, g) for g in groups)] for m, own in zip(names, runs)]
    )


def rieck(count, seconds):
    groups = {
        f"{folder}-{factor}": (sample(folder, count), {"leveling": True, "deadline_factor": factor})
        for folder, factor in RIECK_SETS
    }
    compare("squared", groups, "squared", ("milp:m1", "milp:m2", "cpsat"), seconds)
    compare("overload", groups, "overload", ("milp:m3", "milp:m4", "cpsat"), seconds)


def kone(count, seconds, sets=KONE_SETS):
    groups = {folder: (sample(folder, count), {}) for folder in sets}
    compare("makespan", groups, "makespan", (*KONE_MODELS, "cpsat"), seconds)


def ksd15_d(count, seconds):
    """Preprocessing settles most of this set, so it takes a larger sample to rank the models."""
    kone(6 * count, seconds, ["ksd15_d"])


def relaxations(count, seconds):
    """How many relaxations are solved, and by how much they exceed the windows' bound."""
    files = [file for folder in KONE_SETS for file in sample(folder, count)]
    options = {"method_options": {"relax": True}, "time_limit": seconds}
    tasks = [(f, "makespan", options | {"method": m}) for m in KONE_MODELS for f in files]
    found = iter(two_at_a_time(tasks))

    def cell():
        details = [r[3] for r in (next(found) for _ in range(count)) if r and "relaxation" in r[3]]
        gains = [d["relaxation"] / d["window_bound"] - 1 for d in details]
        return f"{len(gains)}, {abs(fmean(gains)):.1%}" if gains else "0"

    print_table(["LP", *KONE_SETS], [[m, *(cell() for _ in KONE_SETS)] for m in KONE_MODELS])


def indicators(count, seconds):
    """The ranges over all instances of each set."""
    from levelwise.analysis.indicators import indicators as of

    columns = []
    for folder in KONE_SETS:
        files = [f for f in (data_folder() / "benchmarks" / folder).iterdir() if f.suffix != ".csv"]
        found = [of(levelwise.read(file)) for file in files]
        values = {name: [figures[name] for figures in found] for name in found[0]}
        columns.append([len(files), *(f"{min(v):.2f}-{max(v):.2f}" for v in values.values())])
    print_table(["", *KONE_SETS], zip(["Instances", *values], *columns))


def build(count, seconds):
    """M1 for 50 activities, from the project to the matrix that HiGHS takes."""
    rows = []
    for factor in (1.0, 1.5):
        times = []
        for seed in range(count):
            project = random_network(50, 5, restrictiveness=0.3, resource_factor=0.6, seed=seed)
            began = time.perf_counter()
            project = apply(project, Settings(leveling=True, deadline_factor=factor))
            problem = pose(project, "squared", True, METHODS["milp:m1"])
            model = m1.build(problem, Budget(), Incumbent(problem)).model
            model.matrix()
            times.append(time.perf_counter() - began)
        rows.append([factor, f"{median(times):.3f} s", f"{max(times):.3f} s"])
    print_table(["Deadline factor", "Median", "Slowest"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (build, rieck, indicators, relaxations, kone, ksd15_d)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--count", type=int, default=4, help="instances of each set")
    parser.add_argument("--seconds", type=float, default=3)
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments.count, arguments.seconds)
