"""Variants of a project with durations of very different lengths (Koné et al. 4.1)."""

from __future__ import annotations

from dataclasses import replace
from random import Random

from levelwise.analysis.problem import Problem
from levelwise.generators.networks import require_range
from levelwise.model.errors import UnsupportedError
from levelwise.model.features import Feature
from levelwise.model.links import Link
from levelwise.model.project import Project


def with_long_durations(
    project: Project,
    factor: int = 50,
    *,
    share: float = 0.5,
    activities: int | None = None,
    seed: int = 0,
) -> Project:
    """The project with a random `share` of its durations multiplied by `factor`, and no deadline.

    With `activities`, only the first so many that take time stay, in the order that the links gave
    them. Pack_d has the factor 50; KSD15_d has 15, and 15 activities.
    """
    problem = Problem(project, ())
    beyond = sorted(problem.features - {Feature.CAPACITIES})
    if beyond:
        raise UnsupportedError(f"a variant with long durations cannot have {', '.join(beyond)}")
    require_range("the factor", factor, 1, 1_000_000)
    require_range("the share of long activities", share, 0, 1)
    real = [i for i, activity in enumerate(project.activities) if activity.duration]
    if activities is not None:
        require_range("activities", activities, 1, len(real))
    kept, dropped = real[:activities], set(real[activities:] if activities else ())
    longer = set(Random(f"long {seed}").sample(kept, round(share * len(kept))))
    return Project(
        tuple(
            replace(a, modes=(replace(a.modes[0], duration=a.duration * factor ** (i in longer)),))
            for i, a in enumerate(project.activities)
            if i not in dropped
        ),
        project.resources,
        _links_around(problem, dropped),
        name=f"{project.name or 'Project'} with long durations, seed {seed}",
    )


def _links_around(problem: Problem, dropped: set[int]) -> tuple[Link, ...]:
    network, ids = problem.network, list(problem.project.index)
    following: dict[int, set[int]] = {}
    for i in network.order[::-1]:
        heads = [j for j, _ in network.successor_lists[i]]
        following[i] = set().union(*(following[j] if j in dropped else {j} for j in heads))
    return tuple(
        Link(id, ids[j])
        for i, id in enumerate(ids)
        if i not in dropped
        for j in sorted(following[i])
    )
