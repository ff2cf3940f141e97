"""The packaged examples. Each module here defines `EXAMPLE`, and all their data are invented."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from levelwise.model.errors import InputError
from levelwise.model.project import Project


@dataclass(frozen=True)
class Example:
    """A project, and the options with which `level` shows it best."""

    summary: str
    project: Callable[[], Project]
    options: Mapping[str, Any] = field(default_factory=dict)


def example_names() -> list[str]:
    return [module.name.replace("_", "-") for module in iter_modules(__path__)]


def example_named(name: str) -> Example:
    key = name.strip().lower().replace("_", "-")
    if key not in example_names():
        raise InputError(f"unknown example '{name}'; choose from {', '.join(example_names())}")
    found: Example = import_module(f"{__name__}.{key.replace('-', '_')}").EXAMPLE
    return found


def example(name: str = "outage") -> Project:
    """The project of a packaged example."""
    return example_named(name).project()
