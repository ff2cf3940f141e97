"""Activities and the ways to carry them out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from levelwise.model.profile import Amount


@dataclass(frozen=True, slots=True)
class Mode:
    """One way to carry out an activity (Schwindt 5.3). Mappings are keyed by resource id.

    - `duration` (p_i) counts working steps, and `demands` (r_ik) hold in those steps alone.
    - `consumes` draws on nonrenewable resources.
    - `at_start` and `at_finish` change inventories at once; `flows` change them by the given
      total, at a constant rate over the working steps (at once if there are none).
    - `family` is the mode's class in changeover tables; by default, the activity's id.
    """

    duration: int
    demands: Mapping[str, Amount] = field(default_factory=dict)
    consumes: Mapping[str, int] = field(default_factory=dict)
    at_start: Mapping[str, int] = field(default_factory=dict)
    at_finish: Mapping[str, int] = field(default_factory=dict)
    flows: Mapping[str, int] = field(default_factory=dict)
    cost: float = 0
    cash_at_start: float = 0
    cash_at_finish: float = 0
    family: str | None = None
    name: str = ""


@dataclass(frozen=True, slots=True)
class Work:
    """What a variable-intensity activity needs of one resource (Tarasov et al. 2.1).

    `amount` (W_jr) is in units times steps. While the activity runs, between `min_rate` and
    `max_rate` units work on it, on average over its part of each period.
    """

    amount: float
    min_rate: float
    max_rate: float


@dataclass(frozen=True, slots=True)
class Activity:
    """A task, or with duration 0 an event.

    - `release` <= start <= `start_by`, and finish <= `deadline`.
    - `due` is the wished finish, missed at `earliness_cost` and `tardiness_cost` a step.
    - `baseline` is where the start stood before; `movement` charges `move_cost` a step from there.
    - It works when its own `calendar` and those of the resources it demands all do. Its first
      `min_run` steps (e_i) hold no break; if not `interruptible`, none of its steps do.
    - With `work`, the solver chooses duration and staffing, and the one mode has duration 0.
    - `outline` names the summaries above it, outermost first.
    """

    id: str
    modes: tuple[Mode, ...]
    name: str = ""
    release: int = 0
    start_by: int | None = None
    deadline: int | None = None
    due: int | None = None
    earliness_cost: float = 0
    tardiness_cost: float = 1
    float_weight: float = 1
    baseline: int | None = None
    move_cost: float = 1
    calendar: str | None = None
    interruptible: bool = True
    min_run: int = 1
    work: Mapping[str, Work] = field(default_factory=dict)
    outline: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """How messages name it."""
        return f"{self.name} ({self.id})" if self.name and self.name != self.id else self.id

    @property
    def duration(self) -> int:
        """The duration of its shortest mode."""
        if len(self.modes) == 1:
            return self.modes[0].duration
        return min(mode.duration for mode in self.modes)

    def family(self, mode: int) -> str:
        family = self.modes[mode].family
        return self.id if family is None else family
