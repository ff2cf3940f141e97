"""PyJobShop on a Levelwise project, modelled as its own examples for project scheduling do."""

import time

from pyjobshop import Model, SolveStatus

from benchmarks.common import checked
from levelwise.model.schedule import Schedule


def solve(project, time_limit, workers, seed):
    """Its default solver and settings. Only its own time limit counts, not building the model."""
    model = Model()
    renewables = [model.add_renewable(resource.capacity) for resource in project.resources]
    consumables = [model.add_consumable(resource.limit) for resource in project.nonrenewables]
    tasks, first_mode = {}, []
    for activity in project.activities:
        task = tasks[activity.id] = model.add_task(earliest_start=activity.release)
        first_mode.append(len(model.modes))
        for mode in activity.modes:
            demands = [mode.demands.get(resource.id, 0) for resource in project.resources]
            demands += [mode.consumes.get(resource.id, 0) for resource in project.nonrenewables]
            model.add_mode(task, renewables + consumables, mode.duration, demands)
    add = {"FS": model.add_end_before_start, "SS": model.add_start_before_start}
    for link in project.links:
        before, after = tasks[link.predecessor], tasks[link.successor]
        if link.lag is not None:
            add[link.kind](before, after, link.lag)
        if link.max_lag is not None:
            turned = {"FS": model.add_start_before_end, "SS": model.add_start_before_start}
            turned[link.kind](after, before, -link.max_lag)
    began = time.perf_counter()
    # CP-SAT's own default seed is 1.
    limits = {"time_limit": time_limit, "num_workers": workers, "random_seed": 1 + seed}
    result = model.solve(display=False, **limits)
    figures = {"status": "unknown", "seconds": round(time.perf_counter() - began, 4)}
    if result.status == SolveStatus.INFEASIBLE:
        return figures | {"status": "infeasible"}
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return figures
    found = result.best.tasks
    schedule = Schedule.of(
        (task.start for task in found), (task.mode - at for task, at in zip(found, first_mode))
    )
    status = "optimal" if result.status == SolveStatus.OPTIMAL else "feasible"
    return figures | {"status": status, "objective": checked(project, schedule, "makespan")}
