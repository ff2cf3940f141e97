"""The classic methods beside the works' tables: python -m benchmarks.classic PART ..."""

import random
import time
from dataclasses import replace
from statistics import mean

import levelwise
from benchmarks.batches import chosen, main, measure, parser_of
from benchmarks.common import (
    data_folder,
    instance_path,
    leveling_rows,
    print_table,
    published_bounds,
)
from benchmarks.network_program import linear_program
from levelwise.analysis.problem import Problem
from levelwise.analysis.shortest import shortest_duration
from levelwise.analysis.windows import time_windows
from levelwise.generators.time_varying import time_varying
from levelwise.methods.classic.descent.network import cost_network
from levelwise.methods.classic.descent.optimum import steepest_descent
from levelwise.model.objectives import parse_objective

STATUSES = ("optimal", "infeasible", "feasible", "unknown")


def by_name(folder, every=1):
    """Every so many files of a set, shorter names first."""
    files = (file for file in (data_folder() / "benchmarks" / folder).iterdir())
    ordered = sorted((f for f in files if f.suffix != ".csv"), key=lambda f: (len(f.name), f.name))
    return ordered[::every]


def seconds_of(function, *arguments):
    began = time.perf_counter()
    answer = function(*arguments)
    return time.perf_counter() - began, answer


def percent(shares):
    shares = list(shares)
    return f"{100 * mean(shares):.1f}%" if shares else "-"


def priced(project):
    """With a deadline of 1.5 times its length, and seeded due dates, costs and cash flows."""
    deadline, rng = int(1.5 * shortest_duration(project)), random.Random(0)
    activities = tuple(
        replace(
            activity,
            due=rng.randint(0, deadline),
            earliness_cost=rng.randint(0, 5),
            tardiness_cost=rng.randint(0, 5),
            modes=(replace(activity.modes[0], cash_at_finish=rng.randint(-10, 10)),),
        )
        for activity in project.activities
    )
    return replace(project, activities=activities, deadline=deadline, discount_rate=1 / deadline)


def descent(arguments):
    files = chosen(by_name("ubo1000", 3), arguments)
    projects = [priced(levelwise.read(file)) for file in files]
    rows = []
    for objective in ("npv", "earliness-tardiness", "free-float"):
        ours, theirs = [], []
        for project in projects:
            network = cost_network(Problem(project, parse_objective(objective)))
            steepest_descent(network)
            seconds, optimum = seconds_of(steepest_descent, network)
            dual, primal = linear_program(network), linear_program(network)
            quickest, _ = seconds_of(dual.run)
            primal.setOptionValue("simplex_strategy", 4)
            primal.setOptionValue("time_limit", quickest)
            ours.append(seconds)
            theirs.append(min(quickest, seconds_of(primal.run)[0]))
            value = dual.getInfo().objective_function_value
            assert abs(value - optimum.cost) <= 1e-6 * max(1, abs(value))
        ratios = [slow / fast for fast, slow in zip(ours, theirs)]
        times = (f"{1000 * mean(seconds):.1f}" for seconds in (ours, theirs))
        rows.append((objective, *times, f"{sum(theirs) / sum(ours):.0f}", f"{min(ratios):.0f}"))
    print_table(("Objective", "descent, ms", "HiGHS, ms", "Ratio", "Least ratio"), rows)


def solved(sources, arguments, **options):
    return measure([(source, options) for source in sources], arguments)


def bnb(arguments):
    """Limited by nodes, so that the figures are the same on every machine."""
    rows = []
    for folder, step in [("testset_c", 6), *((f"cum_ubo{size}", 1) for size in (10, 20, 50, 100))]:
        files = chosen(by_name(folder, step), arguments)
        results = solved(files, arguments, method="bnb", iterations=3000)
        if folder != "testset_c":
            _compare_with_published(folder, files, results)
        shares = (percent(r.status == status for r in results) for status in STATUSES)
        gap = percent(r.objective / r.bound - 1 for r in results if r.objective)
        rows.append((folder, len(results), *shares, gap))
    print_table(("Set", "Instances", *STATUSES, "Above own bound"), rows)


def _compare_with_published(folder, files, results):
    published = published_bounds(folder)
    for file, result in zip(files, results):
        row = published[file.name]
        if row["status"] == "infeasible":
            assert result.objective is None, file
        else:
            assert result.status != "infeasible" and result.bound <= row["upper"], file
            assert result.objective is None or result.objective >= row["lower"], file


def _varied(folder, every, arguments, thinned):
    """Settings and projects: each cell's first instance in all six settings, or in two by turns."""
    bases = [levelwise.read(file) for file in by_name(folder) if file.stem.endswith("_1")]
    cases = [
        (setting, time_varying(base, setting, seed=6 * number + setting))
        for number, base in chosen(list(enumerate(bases))[::every], arguments)
        for setting in range(1, 7)
        if not thinned or (number + setting) % 3 == 0
    ]
    return [setting for setting, _ in cases], [project for _, project in cases]


def _by_setting(settings, values):
    known = [(setting, value) for setting, value in zip(settings, values) if value is not None]
    parts = ([value for s, value in known if s == setting] for setting in range(1, 7))
    return [*map(percent, parts), percent(value for _, value in known)]


def _excess(settings, bounds, results):
    excess = [r.objective and r.objective / bound - 1 for r, bound in zip(results, bounds)]
    return [*_by_setting(settings, excess), percent(r.objective is not None for r in results)]


def _rules(folder, every, arguments):
    settings, projects = _varied(folder, every, arguments, thinned=False)
    bounds = [_hartmanns_bound(project) for project in projects]
    gains = [b and b / shortest_duration(p) - 1 for p, b in zip(projects, bounds)]
    rows = [("LB/t above LB", *_by_setting(settings, gains), "")]
    for rule, passes in (("cpru", 100), *((r, 1000) for r in ("rnd", "mslk", "lst", "cpru"))):
        options = {"rule": rule, "passes": passes}
        results = solved(projects, arguments, method="tournament", method_options=options)
        rows.append((f"{rule.upper()}, {passes}", *_excess(settings, bounds, results)))
    print_table((f"{folder}t", *"123456", "All", "Feasible"), rows)


def j30t(arguments):
    _rules("j30", 1, arguments)


def j120t(arguments):
    _rules("j120", 2, arguments)


def tournament(arguments):
    for folder in ("j120", "j30"):
        settings, projects = _varied(folder, 1, arguments, thinned=True)
        bounds, rows = [_hartmanns_bound(project) for project in projects], []
        for method, limit in (("tournament", 10), ("auto", 0.12)):
            results = solved(projects, arguments, method=method, time_limit=limit)
            seconds = [result.seconds for result in results]
            times = f"{mean(seconds):.3f}", f"{max(seconds):.3f}"
            rows.append((method, *_excess(settings, bounds, results), *times))
        print_table((f"{folder}t", *"123456", "All", "Feasible", "Seconds", "Longest"), rows)


def _hartmanns_bound(project):
    try:
        return time_windows(project, with_capacities=True).shortest_duration
    except levelwise.Contradiction:
        return None


def tree(arguments):
    rows, options = [], {"leveling": True, "method": "tree", "time_limit": 2}
    for factor in ("1.0", "1.5"):
        for objective in ("squared", "overload", "peak", "adjustment"):
            kind = {"factor": factor, "objective": objective}.items()
            known = chosen((r for r in leveling_rows("rip10") if kind <= r.items()), arguments)
            cases = [
                (
                    instance_path(r["instance"]),
                    options | {k: r[k] for k in ("objective", "deadline")},
                )
                for r in known
            ]
            runs = measure(cases, arguments)
            proved = sum(run.status == "optimal" for run in runs)
            right = sum(run.objective == row["best"] for run, row in zip(runs, known))
            seconds = f"{mean(run.seconds for run in runs):.3f}"
            rows.append((factor, objective, len(runs), right, proved, seconds))
    print_table(("Deadline factor", "Objective", "Cases", "At optimum", "Proved", "Seconds"), rows)


if __name__ == "__main__":
    parts = descent, bnb, j30t, j120t, tournament, tree
    main(parser_of(__doc__, parts), parts)
