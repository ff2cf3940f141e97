"""The roles and the columns that `--column` can name."""

from __future__ import annotations

from difflib import get_close_matches

from levelwise.formats.tables.sheets import column_letters
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.vocabulary import TASKS, WRITTEN, key
from levelwise.model.errors import InputError

_FURTHER_ROLES = (
    *("status", "parent", "kind", "dates", "start time", "finish time", "time unit"),
    *("optimistic", "most likely", "pessimistic", "ignore"),
)
ROLES = sorted(
    {meaning for meaning, _ in TASKS.values()} - {"unused", *WRITTEN} | {*_FURTHER_ROLES}
)
_SYNONYMS = {"progress": "percent complete", "due": "due date", "owner": "resources"}


def role_named(word: str) -> str:
    roles = {key(role): role for role in ROLES} | _SYNONYMS
    if found := roles.get(key(word)) or roles.get(key(word) + "s"):
        return found
    close = get_close_matches(word, ROLES, 1)
    hint = f"is it {close[0]}?" if close else f"there are {', '.join(ROLES)}"
    raise InputError(f"--column knows no role '{word}'; {hint}")


def columns_named(table: Table, name: str) -> list[int]:
    """By their heading, else by the letter."""
    spaced = [c for c, title in enumerate(table.titles) if title.split() == name.split()]
    loose = [c for c, title in enumerate(table.titles) if key(title) == key(name) != ""]
    lettered = [c for c in range(len(table.titles)) if column_letters(c) == name.upper()]
    return spaced or loose or lettered
