"""Capacities and demands that vary with time, made from constant ones (Hartmann 4.2)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from random import Random

from levelwise.model.activities import Activity
from levelwise.model.errors import InputError
from levelwise.model.features import Feature, declared_features
from levelwise.model.profile import Amount, Profile, as_amount, highest
from levelwise.model.project import Project

# Table 1: the probability P of a reduction, and the factor F that it applies.
SETTINGS = {1: (0.05, 0), 2: (0.1, 0), 3: (0.2, 0), 4: (0.05, 0.5), 5: (0.1, 0.5), 6: (0.2, 0.5)}
MAX_HORIZON = 1_000_000

_UNSUITED = {
    Feature.VARYING_CAPACITIES,
    Feature.VARYING_DEMANDS,
    Feature.MODES,
    Feature.CHANGEOVERS,
    Feature.VARIABLE_INTENSITY,
}


def time_varying(
    project: Project, setting: int, *, separately: bool = False, seed: int = 0
) -> Project:
    """The project with its capacities and demands reduced in random steps, and rounded down.

    A reduction hits all resources in a step, as in the paper's test sets, unless `separately`.
    The horizon T, the sum of all durations, becomes the deadline if there is no earlier one.
    """
    if setting not in SETTINGS:
        raise InputError(f"the setting is one of 1 to {len(SETTINGS)}, not {setting}")
    if unsuited := declared_features(project) & _UNSUITED:
        raise InputError(f"a project with {', '.join(sorted(unsuited))} cannot be varied")
    horizon = sum(activity.duration for activity in project.activities)
    if not 0 < horizon <= MAX_HORIZON:
        raise InputError(f"the durations must sum to 1 to {MAX_HORIZON:,}, not {horizon:,}")
    probability, factor = SETTINGS[setting]
    random = Random(seed)

    def varied(amounts: Mapping[str, Amount], steps: int) -> dict[str, Amount]:
        profiles, reduced = {}, list[bool]()
        for id, amount in amounts.items():
            if separately or not reduced:
                reduced = [random.random() < probability for _ in range(steps)]
            full = highest(amount)
            profiles[id] = as_amount(Profile.of(int(full * factor) if r else full for r in reduced))
        return profiles

    def with_varied_demands(activity: Activity) -> Activity:
        mode = activity.modes[0]
        demands = varied(mode.demands, mode.duration) if mode.duration else {}
        demands = {id: amount for id, amount in demands.items() if highest(amount)}
        return replace(activity, modes=(replace(mode, demands=demands),))

    limits = {r.id: r.capacity for r in project.resources if r.capacity is not None}
    capacities = varied(limits, horizon)
    return replace(
        project,
        name=f"{project.name}_t{setting}",
        resources=tuple(replace(r, capacity=capacities.get(r.id)) for r in project.resources),
        activities=tuple(map(with_varied_demands, project.activities)),
        deadline=horizon if project.deadline is None else min(horizon, project.deadline),
        origin=None,
    )
