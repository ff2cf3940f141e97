"""Plain projects with tight resources, and their optimum from all orders of the activities."""

import csv
import random
from collections import Counter
from dataclasses import replace

from levelwise import ProjectBuilder


def published(data, folder):
    with open(data / "benchmarks" / folder / "bounds.csv", newline="") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def crowded_project(seed, size, resources):
    rng = random.Random(seed)
    plan = ProjectBuilder(f"crowded {seed}")
    crews = [plan.resource(f"r{k}", rng.randint(5, 8)) for k in range(resources)]
    for i in range(size):
        plan.activity(
            f"a{i}",
            rng.choice([0, 1, 2, 3, 4, 5, 7]),
            {crew: rng.randint(0, 5) for crew in crews},
            after=[f"a{before}" for before in range(max(0, i - 12), i) if rng.random() < 0.15],
            release=rng.choice([0, 0, 0, 0, 3]),
        )
    return plan.build()


def stretched(project, time, units):
    def activity(old):
        mode = old.modes[0]
        demands = {id: units * demand for id, demand in mode.demands.items()}
        mode = replace(mode, duration=time * mode.duration, demands=demands)
        return replace(old, modes=(mode,), release=time * old.release)

    return replace(
        project,
        activities=tuple(map(activity, project.activities)),
        resources=tuple(replace(r, capacity=units * r.capacity) for r in project.resources),
    )


def shortest_by_orders(project):
    """Some order, with each activity as early as it then fits, gives an optimal schedule."""
    capacity = {resource.id: resource.capacity for resource in project.resources}
    before = {
        a.id: [link.predecessor for link in project.links if link.successor == a.id]
        for a in project.activities
    }

    def best(finishes, load, limit):
        end = max(finishes.values(), default=0)
        if end >= limit or len(finishes) == len(before):
            return min(end, limit)
        for activity in project.activities:
            if activity.id in finishes or not all(id in finishes for id in before[activity.id]):
                continue
            mode = activity.modes[0]
            start = max([activity.release, *(finishes[id] for id in before[activity.id])])
            while True:
                steps = range(start, start + mode.duration)
                use = Counter({(r, t): d for r, d in mode.demands.items() for t in steps})
                if all(load[key] + units <= capacity[key[0]] for key, units in use.items()):
                    break
                start += 1
            limit = best(finishes | {activity.id: start + mode.duration}, load + use, limit)
        return limit

    return best({}, Counter(), 10**9)
