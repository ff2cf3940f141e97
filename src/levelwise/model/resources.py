"""What activities use: renewable resources, nonrenewable ones and inventories."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from levelwise.model.profile import Amount


@dataclass(frozen=True, slots=True)
class Resource:
    """A renewable resource, such as a crew or a machine.

    - `capacity` (R_k) is a hard limit on the load in each step; None is no limit.
    - `threshold` (Y_k) is the load above which `overload` counts.
    - `cost` (c_k) weighs the resource in the leveling objectives.
    - `total` limits the sum of the load over all steps, making it doubly constrained.
    - `changeovers` gives the elapsed steps that one unit needs between two activities that it
      serves in a row, by their modes' families (Schwindt 5.2); pairs not listed need none. The
      triangle inequality is not assumed. Units stay with an activity through its breaks.
    - `package`: overload in a period is bought in whole multiples of this (Tarasov's q_r).
    - `scale` is for display alone: so many units of the model make one of the planner's.
    """

    id: str
    capacity: Amount | None = None
    threshold: Amount | None = None
    cost: float = 1
    calendar: str | None = None
    total: int | None = None
    changeovers: Mapping[tuple[str, str], int] = field(default_factory=dict)
    package: int | None = None
    name: str = ""
    scale: int = 1

    @property
    def label(self) -> str:
        return self.name or self.id


@dataclass(frozen=True, slots=True)
class Nonrenewable:
    """A resource that is used up, with a limit for the whole project (Schwindt 5.3)."""

    id: str
    limit: int


@dataclass(frozen=True, slots=True)
class Inventory:
    """A stock that activities fill and drain (Schwindt 1.3 and 5.4).

    From time 0 on, the level after all changes up to and including each time stays between
    `safety_stock` and `capacity`; None is no limit. `initial` alone may lie outside them.
    """

    id: str
    initial: int = 0
    safety_stock: int | None = 0
    capacity: int | None = None
    holding_cost: float = 1
