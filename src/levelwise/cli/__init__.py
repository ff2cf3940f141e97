"""The command line. Modules in `commands` register themselves, and import the library late."""

from __future__ import annotations

import gc
import os
import sys
from importlib import import_module
from pkgutil import iter_modules

import typer

from levelwise.cli import commands
from levelwise.cli.app import app


def build_app() -> typer.Typer:
    for module in iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}")
    return app


def main() -> None:
    # Importing Numba makes many objects and no garbage, and collecting so often only slows it.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        # A task's name must not stop the output on a console with a narrow code page.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        build_app()(prog_name="levelwise")
    except SystemExit as exit:
        watch = sys.modules.get("levelwise.solving.watch")
        if watch is not None and watch.has_stragglers():
            # The answer is out; do not wait for a solver that has yet to notice the limit.
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(exit.code if isinstance(exit.code, int) else 0)
        # The interpreter would otherwise search all those objects once more as it ends.
        gc.freeze()
        raise
