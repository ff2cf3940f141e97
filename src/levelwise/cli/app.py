"""The Typer application, and the decorator that makes a function one of its commands."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, get_type_hints

import typer

from levelwise import __version__
from levelwise.cli.conversion import PlainCommand, PlainGroup
from levelwise.cli.options import Option
from levelwise.model.errors import InputError, LevelwiseError

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_NO_SCHEDULE = 3
EXIT_INTERRUPTED = 130

_FOR_PLANNERS = ("open", "fit", "level", "analyze", "check", "example")
_FIRST = (*_FOR_PLANNERS, "solve")
_NEED_ONLY_A_FILE = ("open", "fit", "solve", "analyze", "robust")


class _Commands(PlainGroup):
    """Its help lists the planner's commands in a group of their own."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        names = self.list_commands(ctx)
        widest = max(map(len, names))
        for title, own in (("Commands for planners", True), ("Further commands", False)):
            rows = [
                (name.ljust(widest), command.get_short_help_str(formatter.width - 6 - widest))
                for name in names
                if (name in _FOR_PLANNERS) == own and (command := self.get_command(ctx, name))
            ]
            with formatter.section(title):
                formatter.write_dl(rows)


_STYLE: dict[str, Any] = {
    "cls": PlainGroup,
    "no_args_is_help": True,
    "add_completion": False,
    "rich_markup_mode": None,
    "pretty_exceptions_enable": False,
    "context_settings": {"help_option_names": ["-h", "--help"], "max_content_width": 100},
}
app = typer.Typer(**_STYLE | {"cls": _Commands})
generate = typer.Typer(help="Write a seeded random project.", **_STYLE)
app.add_typer(generate, name="generate")

Command = Callable[..., int | None]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"levelwise {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Level resources and optimise project schedules."""


def command(
    name: str, *groups: Mapping[str, Option], under: typer.Typer = app
) -> Callable[[Command], Command]:
    """Register a function as a command. It returns the exit code, or None for 0.

    Of the options in `groups`, those that the user gave reach it as `**options`, converted to the
    values that the library's keywords take.
    """
    shared = {key: option for group in groups for key, option in group.items()}

    def register(function: Command) -> Command:
        hints = get_type_hints(function, include_extras=True)
        parameters = [
            parameter.replace(annotation=hints[parameter.name], kind=parameter.KEYWORD_ONLY)
            for parameter in inspect.signature(function).parameters.values()
            if parameter.kind is not parameter.VAR_KEYWORD
        ] + [option.parameter(key) for key, option in shared.items()]

        def run(**given: Any) -> None:
            raise typer.Exit(_exit_code(name, lambda: function(**_converted(given, shared))))

        run.__doc__ = function.__doc__
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        under.command(name, cls=PlainCommand)(run)
        under.registered_commands.sort(key=lambda c: (*_FIRST, c.name).index(c.name))
        return function

    return register


def _converted(given: dict[str, Any], shared: Mapping[str, Option]) -> dict[str, Any]:
    return {
        key: shared[key].convert(value) if key in shared else value
        for key, value in given.items()
        if key not in shared or not (value is None or value is False)
    }


def _exit_code(name: str, run: Callable[[], int | None]) -> int:
    try:
        return run() or 0
    except KeyboardInterrupt:
        typer.echo("Interrupted.", err=True)
        return EXIT_INTERRUPTED
    except LevelwiseError as error:
        typer.echo(f"Error: {_proposing(name, str(error))}", err=True)
        return EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_FAILED


def _proposing(name: str, message: str) -> str:
    """A reader proposes its options with `level`, but the user's own command is what they want."""
    if name not in _NEED_ONLY_A_FILE:
        return message
    return message.replace("\n  levelwise level ", f"\n  levelwise {name} ")
