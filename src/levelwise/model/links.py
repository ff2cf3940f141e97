"""Constraints between activities: links with lags, and groups that must keep apart."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

LinkKind = Literal["FS", "SS", "FF", "SF"]
GroupKind = Literal["start", "finish", "overlap"]


@dataclass(frozen=True, slots=True)
class Link:
    """`lag` <= time from one end of the predecessor to one end of the successor <= `max_lag`.

    `kind` names the two ends, and None drops a side. With a `calendar` only its working steps
    count (Schwindt (5.2)), though a lag of 0 still means "not before".
    `mode_lags[a][b]` replaces `lag` when the predecessor has mode a and the successor mode b.
    """

    predecessor: str
    successor: str
    kind: LinkKind = "FS"
    lag: int | None = 0
    max_lag: int | None = None
    calendar: str | None = None
    mode_lags: tuple[tuple[int, ...], ...] | None = None


@dataclass(frozen=True, slots=True)
class Group:
    """No two of these activities start together, finish together, or overlap (Hartmann 2.2).

    Two activities overlap if a step lies between start and finish of both; events never do.
    """

    kind: GroupKind
    activities: tuple[str, ...]
