"""A project as the numbered jobs, between a source and a sink, that benchmark formats hold."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace

from levelwise.formats.benchmarks.scanner import names
from levelwise.formats.defaults import lacking, refuse_lacking, traits
from levelwise.model.activities import Activity, Mode
from levelwise.model.links import Link
from levelwise.model.project import Project


class Jobs:
    """`activities` and `links` have job numbers as ids; `notes` say what that has changed."""

    def __init__(self, project: Project, first: int) -> None:
        self.project = project
        framed = _has_dummies(project)
        offset = first + (not framed)
        number = {id: str(position + offset) for id, position in project.index.items()}
        self.activities = [replace(a, id=number[a.id]) for a in project.activities]
        self.links = [
            replace(link, predecessor=number[link.predecessor], successor=number[link.successor])
            for link in project.links
        ]
        if not framed:
            self._add_dummies(str(first), str(offset + len(number)))
        self.notes = []
        if any(id != job for id, job in number.items()):
            self.notes.append(
                f"The activities are jobs {offset} to {offset + len(number) - 1}, in their order."
                + ("" if framed else " A dummy source and sink were added.")
            )
        ids = [resource.id for resource in project.resources]
        if ids != names("R", len(ids)):
            self.notes.append(f"The resources are numbered in this order: {', '.join(ids)}.")
        if project.timeline or any(a.name or a.outline for a in project.activities):
            self.notes.append("The format holds no names, outline or dates.")

    def require(self, format: str, held: Collection[str], needs: Iterable[str] = ()) -> None:
        """Refuses, by name, all that the format does not hold."""
        project = self.project
        plain = [_without_dummy_marks(a) for a in project.activities]
        found = traits(replace(project, activities=tuple(plain)))
        if _is_pinned(project.activities[0]) and all(a.start_by is None for a in plain[1:]):
            del found["activity start_by"]
        refuse_lacking(format, [*lacking(found, held), *needs])

    def unlimited(self) -> list[str]:
        resources = [r.label for r in self.project.resources if r.capacity is None]
        return [f"a resource without a capacity (as in {resources[0]})"] if resources else []

    def successors(self) -> dict[str, list[str]]:
        following: dict[str, list[str]] = {activity.id: [] for activity in self.activities}
        for link in self.links:
            following[link.predecessor].append(link.successor)
        return following

    def requests(self, mode: Mode) -> list[object]:
        return [
            *(mode.demands.get(resource.id, 0) for resource in self.project.resources),
            *(mode.consumes.get(stock.id, 0) for stock in self.project.nonrenewables),
        ]

    def limits(self) -> list[object]:
        return [
            *(resource.capacity for resource in self.project.resources),
            *(stock.limit for stock in self.project.nonrenewables),
        ]

    def _add_dummies(self, source: str, sink: str) -> None:
        ordering = [link for link in self.links if _is_plain(link)]
        followers = {link.successor for link in ordering}
        leaders = {link.predecessor for link in ordering}
        self.links += [Link(source, a.id) for a in self.activities if a.id not in followers]
        self.links += [Link(a.id, sink) for a in self.activities if a.id not in leaders]
        self.activities.insert(0, Activity(source, (Mode(0),), start_by=0))
        self.activities.append(Activity(sink, (Mode(0),)))


def row(*values: object) -> str:
    return "\t".join(map(str, values))


def _is_plain(link: Link) -> bool:
    return link == Link(link.predecessor, link.successor)


def _is_dummy(activity: Activity) -> bool:
    return len(activity.modes) == 1 and not activity.duration and not activity.float_weight


def _is_pinned(activity: Activity) -> bool:
    return _is_dummy(activity) and activity.start_by == activity.release == 0


def _without_dummy_marks(activity: Activity) -> Activity:
    return replace(activity, float_weight=1) if _is_dummy(activity) else activity


def _has_dummies(project: Project) -> bool:
    """Whether the first and the last activity can serve as source and sink."""
    first, last = project.activities[0], project.activities[-1]
    if first is last or not (_is_dummy(first) and _is_dummy(last)):
        return False
    free = all(_is_plain(link) and link.successor != first.id for link in project.links)
    return _is_pinned(first) or (free and not first.release)
