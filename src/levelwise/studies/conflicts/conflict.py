"""What the search for a conflict returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from levelwise.model.project import Project
from levelwise.studies.conflicts.rules import Rule, keeping
from levelwise.studies.conflicts.shrinking import without_breaks

_MOST_LINES = 25


@dataclass(frozen=True)
class Member:
    """One constraint of a conflict, with the ids of the activities and the resource it names."""

    kind: str
    text: str
    activities: tuple[str, ...] = ()
    resource: str | None = None
    _rule: Rule = field(default=Rule(""), repr=False)

    def to_dict(self) -> dict[str, Any]:
        named = {"activities": list(self.activities), "resource": self.resource}
        return {"kind": self.kind, "text": self.text, **named}


@dataclass(frozen=True)
class Fix:
    """A single change after which the whole project, as `project`, has a checked schedule.

    `value` is the new limit, or step for a date; for a capacity that varies, the extra units.
    `smallest` says that any smaller change of the same constraint is proved not to be enough.
    """

    kind: str
    text: str
    value: float | None
    smallest: bool
    activities: tuple[str, ...]
    resource: str | None
    project: Project = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        named = {"activities": list(self.activities), "resource": self.resource}
        change = {"value": self.value, "smallest": self.smallest}
        return {"kind": self.kind, "text": self.text, **change, **named}


@dataclass(frozen=True)
class Conflict:
    """Constraints that are proved not to hold together, and single changes that mend the project.

    If `minimal`, the others can hold without any one of the members. If `further`, it is proved
    that no limit, date or lag among them mends the project alone: it has other conflicts too.
    """

    headline: str
    members: tuple[Member, ...]
    minimal: bool
    fixes: tuple[Fix, ...]
    further: bool
    project: Project = field(repr=False)

    def alone(self, without: Member | None = None) -> Project:
        """The project with the members as its only constraints, or with all but one of them."""
        rules = [member._rule for member in self.members if member != without]
        project = keeping(self.project, rules)
        if without is not None and without.kind == "calendar":
            return without_breaks(project, self.project.calendars[without._rule.item].id)
        return project

    def to_dict(self) -> dict[str, Any]:
        return {
            "headline": self.headline,
            "minimal": self.minimal,
            "further": self.further,
            "members": [member.to_dict() for member in self.members],
            "fixes": [fix.to_dict() for fix in self.fixes],
        }

    def __str__(self) -> str:
        proof = "none can be left out" if self.minimal else "not proved minimal in the time given"
        listed = [f"  - {member.text}" for member in self.members]
        if len(listed) > _MOST_LINES:
            listed[_MOST_LINES - 1 :] = [
                f"  ... and {len(listed) - _MOST_LINES + 1:,} more, in --json"
            ]
        lines = [self.headline, "", f"These cannot all hold ({proof}):", *listed, ""]
        if self.further:
            lines.append(
                "Changing one of these is not enough: the project has other conflicts too."
            )
        elif not self.fixes:
            lines.append("No fix was found in the time given; a longer --time-limit may find one.")
        if self.fixes:
            lines.append("Any one of these is enough:" if self.fixes[1:] else "This is enough:")
        return "\n".join([*lines, *(f"  - {fix.text}" for fix in self.fixes)])
