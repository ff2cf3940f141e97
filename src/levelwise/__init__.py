"""Level resources and optimise project schedules.

The names below are the public interface. They load on first use, so that the command line starts
at once.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "api": ("analyze", "check", "level", "read", "solve", "write"),
    "model.activities": ("Activity", "Mode", "Work"),
    "model.builder": ("ProjectBuilder",),
    "model.calendar": ("Calendar",),
    "model.check": ("Verdict", "Violation"),
    "model.errors": ("InputError", "LevelwiseError", "ModelError", "UnsupportedError"),
    "model.links": ("Group", "Link"),
    "model.profile": ("Profile",),
    "model.project": ("Project",),
    "model.resources": ("Inventory", "Nonrenewable", "Resource"),
    "model.schedule": ("Schedule",),
    "solving.result": ("Result",),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'levelwise' has no attribute '{name}'")
    return getattr(import_module(f"levelwise.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOME_OF)
