"""Short headings that mean something only side by side, as those of PERT and RACI do."""

from __future__ import annotations

from collections.abc import Iterator

from levelwise.formats.tables.table import Table
from levelwise.formats.tables.vocabulary import key

_ESTIMATES = ("optimistic", "most likely", "pessimistic")
# The headings, their roles, and the kind of the first one's cells.
_GROUPS = (
    *((titles, _ESTIMATES, "number") for titles in ("o m p", "a m b", "min mode max")),
    ("r a c i", ("resources", "ignore", "ignore", "ignore"), "text"),
)


def roles_by_letters(table: Table) -> Iterator[tuple[str, int]]:
    titles = [key(title) for title in table.titles[:40]]
    for headings, roles, kind in _GROUPS:
        wanted = headings.split()
        for first in range(len(titles)):
            if titles[first : first + len(wanted)] == wanted and table.profile(first).mostly(kind):
                yield from zip(roles, range(first, first + len(wanted)))
                break
