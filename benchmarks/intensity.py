"""Variable-intensity work on generated projects.

python -m benchmarks.intensity ratios formulations against_step large
"""

import argparse
from statistics import fmean, quantiles

import levelwise
from benchmarks.common import print_table
from benchmarks.formulations import two_at_a_time
from levelwise.generators.intensity import random_intensity


def solved(projects, method, seconds, **options):
    options |= {"method": method, "time_limit": seconds}
    return two_at_a_time([(project, "overload", options) for project in projects], None)


def ratios(count=30):
    """Table 4 of Tarasov et al.: the cost of independent over that of proportional allocation."""
    projects = [random_intensity(10, 5, 15, seed=seed) for seed in range(count)]
    free, tied = (
        solved(projects, "milp:step", 20, allocation=a) for a in ("independent", "proportional")
    )
    shares = [a[1] / b[1] for a, b in zip(free, tied)]
    low, middle, high = quantiles(shares)
    figures = (min(shares), low, middle, fmean(shares), high, max(shares))
    proved = sum(run[0] == "optimal" for run in free + tied)
    row = [*(f"{figure:.2f}" for figure in figures), f"{proved} of {2 * count}"]
    print_table(["Min", "Q1", "Median", "Mean", "Q3", "Max", "Proved"], [row])


def formulations(count=6):
    projects = [random_intensity(10, 5, 15, seed=seed) for seed in range(count)]
    rows = []
    for method in ("milp:step", "milp:pulse", "milp:onoff", "milp:ramp"):
        runs = solved(projects, method, 5)
        means = (f"{fmean(run[column] for run in runs):.2f}" for column in (2, 1))
        rows.append([method, sum(run[0] == "optimal" for run in runs), *means])
    print_table(["Method", "Proved", "Mean seconds", "Mean cost"], rows)


def auto(project, seconds):
    levelwise.level(random_intensity(3, 1, 9), method="search:intensity", iterations=1)
    result = levelwise.level(project, time_limit=seconds)
    assert not result.warnings, result.warnings
    return [f"{result.objective:.1f}", f"{result.bound:.1f}", f"{result.gap:.1%}"]


def against_step(count=2):
    projects = [random_intensity(30, 5, 35, seed=seed) for seed in range(count)]
    runs = solved(projects, "milp:step", 60)
    rows = [[seed, f"{runs[seed][1]:.1f}", *auto(projects[seed], 10)] for seed in range(count)]
    print_table(["Seed", "milp:step, 60 s", "auto, 10 s", "Its bound", "Its gap"], rows)


def large():
    print_table(["Cost", "Bound", "Gap"], [auto(random_intensity(300, 5, 52), 60)])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (ratios, formulations, against_step, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    for name in parser.parse_args().parts:
        parts[name]()
