"""Where a P6 activity, which has room for two constraints, takes a further earliest start."""

from __future__ import annotations

from collections.abc import Sequence

from levelwise.formats.plans.passes import Span
from levelwise.formats.plans.plan import Rule


def holding_slot(rules: Sequence[Rule | None], span: Span) -> tuple[int, Rule, int]:
    """The slot, rule and moment that hold a task at `span` and keep what `rules` demand."""
    if Rule.START_NO_EARLIER in rules:
        return rules.index(Rule.START_NO_EARLIER), Rule.START_NO_EARLIER, span.start
    if Rule.FINISH_NO_EARLIER in rules:
        return rules.index(Rule.FINISH_NO_EARLIER), Rule.START_NO_EARLIER, span.start
    if None in rules:
        return rules.index(None), Rule.START_NO_EARLIER, span.start
    # Both hold latest dates. The task meets them, so a fixed date implies the one it replaces.
    if Rule.START_NO_LATER in rules:
        return rules.index(Rule.START_NO_LATER), Rule.START_ON, span.start
    return 0, Rule.FINISH_ON, span.finish
