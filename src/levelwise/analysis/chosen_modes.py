"""A project in which some activities' modes are settled (Schwindt 5.3)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from levelwise.model.links import Link
from levelwise.model.project import Project


def with_modes(project: Project, modes: Mapping[int, int]) -> Project:
    """The activities at these positions keep the given mode alone, which becomes their mode 0."""
    activities = tuple(
        replace(activity, modes=(activity.modes[modes[i]],))
        if i in modes and len(activity.modes) > 1
        else activity
        for i, activity in enumerate(project.activities)
    )

    def narrowed(link: Link) -> Link:
        if link.mode_lags is None:
            return link
        row, column = (modes.get(project.index[id]) for id in (link.predecessor, link.successor))
        rows = link.mode_lags if row is None else (link.mode_lags[row],)
        return replace(link, mode_lags=tuple(r if column is None else (r[column],) for r in rows))

    families = {a.family(mode) for a in activities for mode in range(len(a.modes))}
    resources = tuple(
        replace(r, changeovers={k: t for k, t in r.changeovers.items() if families.issuperset(k)})
        if r.changeovers
        else r
        for r in project.resources
    )
    links = tuple(map(narrowed, project.links))
    return replace(project, activities=activities, links=links, resources=resources)
