"""Projects in the benchmark formats. Each writer returns the text, and what to tell the user."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from levelwise.formats.benchmarks.jobs import Jobs, row
from levelwise.model.activities import Activity
from levelwise.model.profile import Amount, as_profile
from levelwise.model.project import Project

Written = tuple[str, list[str]]
MAX_LISTED = 2_000_000  # well within what the reader takes

_RULE = "*" * 72
_MODES = {"modes", "project nonrenewables", "mode consumes"}
_LAGS = {"link kind", "link lag", "link max_lag", "link mode_lags"}
_DATES = {"activity release", "activity start_by", "activity deadline"}


def patterson(project: Project) -> Written:
    jobs = Jobs(project, 1)
    jobs.require(".rcp", (), jobs.unlimited())
    lines = [row(len(jobs.activities), len(project.resources)), row(*jobs.limits())]
    for job, after in zip(jobs.activities, jobs.successors().values()):
        lines.append(row(job.duration, *jobs.requests(job.modes[0]), len(after), *after))
    return "\n".join(lines) + "\n", jobs.notes


def psplib(project: Project, multi_mode: bool = False) -> Written:
    jobs = Jobs(project, 1)
    jobs.require(".mm" if multi_mode else ".sm", _MODES if multi_mode else (), jobs.unlimited())
    requests = [
        _columns(job.id if number == 1 else "", number, mode.duration, *jobs.requests(mode))
        for job in jobs.activities
        for number, mode in enumerate(job.modes, 1)
    ]
    horizon = sum(max(mode.duration for mode in job.modes) for job in jobs.activities)
    return _progen(jobs, horizon, requests, [_columns(*jobs.limits())]), jobs.notes


def hartmann(project: Project) -> Written:
    """Each request becomes a list over the job's duration, each capacity one over the horizon."""
    jobs, horizon = Jobs(project, 1), project.deadline or 0
    needs = jobs.unlimited()
    if not horizon or not project.resources:
        needs.append("a project without resources or without a deadline, which is its horizon")
    steps = horizon + sum(job.duration for job in jobs.activities)
    if steps * len(project.resources) > MAX_LISTED:
        needs.append(f"lists of more than {MAX_LISTED:,} values in all")
    jobs.require(".smt", {"varying capacities", "varying demands", "project deadline"}, needs)
    requests = []
    for job in jobs.activities:
        demands = job.modes[0].demands
        lists = [_listed(demands.get(r.id, 0), job.duration) for r in project.resources]
        requests.append("    ".join([_columns(job.id, 1, job.duration), *lists]).rstrip())
    capacities = [_listed(r.capacity or 0, horizon) for r in project.resources]
    return _progen(jobs, horizon, requests, capacities), jobs.notes


def _listed(amount: Amount, steps: int) -> str:
    return " ".join(map(str, as_profile(amount).values(steps)))


def _columns(*values: object) -> str:
    return " ".join(f"{value:>4}" for value in values)


def _progen(jobs: Jobs, horizon: int, requests: list[str], limits: list[str]) -> str:
    project, count = jobs.project, len(jobs.activities)
    captions = "  ".join(
        f"{letter} {number + 1}"
        for letter, items in (("R", project.resources), ("N", project.nonrenewables))
        for number in range(len(items))
    )
    lines = [
        _RULE,
        f"file with basedata            : {' '.join(project.name.split())}",
        "initial value random generator: 0",
        _RULE,
        "projects                      :  1",
        f"jobs (incl. supersource/sink ):  {count}",
        f"horizon                       :  {horizon}",
        "RESOURCES",
        f"  - renewable                 :  {len(project.resources)}   R",
        f"  - nonrenewable              :  {len(project.nonrenewables)}   N",
        "  - doubly constrained        :  0   D",
        _RULE,
        "PROJECT INFORMATION:",
        "pronr.  #jobs rel.date duedate tardcost  MPM-Time",
        _columns(1, count - 2, 0, horizon, 0, _shortest(project)),
        _RULE,
        "PRECEDENCE RELATIONS:",
        "jobnr.    #modes  #successors   successors",
        *(
            _columns(job.id, len(job.modes), len(after), *after)
            for job, after in zip(jobs.activities, jobs.successors().values())
        ),
        _RULE,
        "REQUESTS/DURATIONS:",
        f"jobnr. mode duration  {captions}",
        "-" * 72,
        *requests,
        _RULE,
        "RESOURCEAVAILABILITIES:",
        f"  {captions}",
        *limits,
        _RULE,
    ]
    return "\n".join(lines) + "\n"


def _shortest(project: Project) -> int:
    from levelwise.analysis.contradiction import Contradiction
    from levelwise.analysis.shortest import shortest_duration

    try:
        return shortest_duration(project)
    except Contradiction:
        return 0


def progen_max(project: Project) -> Written:
    """Inventories give the cumulative form, and a deadline that of resource investment."""
    jobs = Jobs(project, 0)
    if project.inventories:
        header, table = _cumulative(jobs)
    else:
        header, table = _renewable(jobs)
    arcs: dict[str, list[tuple[str, list[int]]]] = defaultdict(list)
    for tail, head, lags in _start_to_start(jobs):
        arcs[tail].append((head, lags))
    lines = [row(len(jobs.activities) - 2, *header)]
    for job in jobs.activities:
        heads = [head for head, _ in arcs[job.id]]
        brackets = [f"[{' '.join(map(str, lags))}]" for _, lags in arcs[job.id]]
        lines.append(row(job.id, len(job.modes), len(heads), *heads, *brackets))
    return "\n".join([*lines, *table]) + "\n", jobs.notes


def _renewable(jobs: Jobs) -> tuple[list[int], list[str]]:
    project, held = jobs.project, _LAGS | _DATES | _MODES
    header, last = [len(project.resources), len(project.nonrenewables), 0], jobs.limits()
    if project.deadline is None or any(r.capacity is not None for r in project.resources):
        jobs.require(".sch with capacities", held, jobs.unlimited())
    else:
        costs = [resource.cost for resource in project.resources]
        broken = ["costs that are not whole"] if any(cost % 1 for cost in costs) else []
        jobs.require(".sch", held | {"project deadline", "resource cost"}, broken)
        header.append(project.deadline)
        last[: len(costs)] = map(int, costs)
    table = [
        row(job.id if number == 1 else "", number, mode.duration, *jobs.requests(mode))
        for job in jobs.activities
        for number, mode in enumerate(job.modes, 1)
    ]
    return header, [*table, row(*last)]


def _cumulative(jobs: Jobs) -> tuple[list[int], list[str]]:
    stocks, needs = jobs.project.inventories, []
    if jobs.project.resources or any(job.duration for job in jobs.activities):
        needs.append("renewable resources or durations")
    if any(None in (stock.safety_stock, stock.capacity) for stock in stocks):
        needs.append("an inventory without both limits")
    levels = {f"inventory {field}" for field in ("initial", "safety_stock", "capacity")}
    held = {"project inventories", "mode at_start", "mode at_finish", *levels, *_LAGS, *_DATES}
    jobs.require(".sch with inventories", held, needs)
    table = []
    for job in jobs.activities:
        mode = job.modes[0]
        changes = [
            mode.at_start.get(s.id, 0) + mode.at_finish.get(s.id, 0) + s.initial * (job.id == "0")
            for s in stocks
        ]
        table.append(row(job.id, 1, *changes))
    limits = [row(*(s.safety_stock for s in stocks)), row(*(s.capacity for s in stocks))]
    return [len(stocks)], table + limits


def _start_to_start(jobs: Jobs) -> Iterator[tuple[str, str, list[int]]]:
    """Each arc with a lag for every pair of modes, the head's varying fastest."""
    by_id = {job.id: job for job in jobs.activities}
    for link in jobs.links:
        tails = _offsets(by_id[link.predecessor], link.kind[0])
        heads = _offsets(by_id[link.successor], link.kind[1])
        if link.mode_lags is not None or link.lag is not None:
            table = link.mode_lags or [[link.lag or 0] * len(heads)] * len(tails)
            pairs = product(enumerate(tails), enumerate(heads))
            lags = [table[a][b] + tail - head for (a, tail), (b, head) in pairs]
            yield link.predecessor, link.successor, lags
        if link.max_lag is not None:
            lags = [head - tail - link.max_lag for head, tail in product(heads, tails)]
            yield link.successor, link.predecessor, lags
    for job in jobs.activities[1:]:
        if job.release:
            yield "0", job.id, [job.release] * len(job.modes)
        for end, latest in (("S", job.start_by), ("F", job.deadline)):
            if latest is not None:
                yield job.id, "0", [offset - latest for offset in _offsets(job, end)]


def _offsets(job: Activity, end: str) -> list[int]:
    return [mode.duration if end == "F" else 0 for mode in job.modes]
