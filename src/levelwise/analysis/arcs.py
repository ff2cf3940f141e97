"""Links as arcs, each a least distance from an end of its tail to an end of its head."""

from __future__ import annotations

from typing import NamedTuple

from levelwise.model.links import Link
from levelwise.model.project import Project


class Arc(NamedTuple):
    """A minimum lag, or a maximum lag turned round. Activities are given by position."""

    tail: int
    head: int
    from_finish: bool
    to_finish: bool
    lag: int
    link: Link
    is_maximum: bool

    def lag_of(self, tail_mode: int, head_mode: int) -> int:
        table = self.link.mode_lags
        return self.lag if table is None or self.is_maximum else table[tail_mode][head_mode]

    def calendar_of(self, lag: int) -> str | None:
        """The calendar that the lag counts in. A minimum lag of 0 means "not before" in any."""
        return self.link.calendar if lag or self.is_maximum else None


def arcs_of(project: Project) -> list[Arc]:
    """With lags by mode, an arc's `lag` is the least of them."""
    arcs, index = [], project.index
    for link in project.links:
        first, second = index[link.predecessor], index[link.successor]
        first_end, second_end = link.kind[0] == "F", link.kind[1] == "F"
        lag = link.lag if link.mode_lags is None else min(map(min, link.mode_lags))
        if lag is not None:
            arcs.append(Arc(first, second, first_end, second_end, lag, link, False))
        if link.max_lag is not None:
            arcs.append(Arc(second, first, second_end, first_end, -link.max_lag, link, True))
    return arcs
