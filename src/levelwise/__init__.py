"""Level resources and optimise project schedules.

The names in `__all__` are the public interface. They load on first use, so that the command line
starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from levelwise.public import *  # noqa: F403

__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    # `from levelwise import formats` asks here first, and must not load the whole library.
    if name == "__all__" or name[0].isupper() or name in _FUNCTIONS:
        return getattr(import_module("levelwise.public"), name)
    raise AttributeError(f"module 'levelwise' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))


_FUNCTIONS = ("analyze", "check", "example", "level", "read", "solve", "write")
