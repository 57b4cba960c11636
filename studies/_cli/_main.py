"""The ``phx`` command. Each subcommand is the function ``command`` of the module that bears its name."""

from __future__ import annotations

import importlib
import sys
from contextlib import nullcontext
from typing import Annotated

import typer

from studies._cli._collector import lasting_objects
from studies._cli._repeats import Command
from studies._cli._streams import patient_streams

_COMMANDS = (
    "app",
    "example",
    "rate",
    "sweep",
    "study",
    "plot",
    "plates",
    "size",
    "optimize",
    "identify",
    "calibrate",
    "assess",
    "monitor",
    "simulate",
    "fouling",
    "fluid",
    "fit",
    "crosscheck",
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import PackageNotFoundError, version

        try:
            print(f"phx {version('phx-toolkit')}")
        except PackageNotFoundError:
            print("phx, run from a source tree that is not installed")
        raise typer.Exit


def _common_options(
    debug: Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")] = False,
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Simulate plate heat exchangers and judge them by the entropy they produce."""


def _app(arguments: list[str]) -> typer.Typer:
    """The application, with only the command that was asked for, since imports take time."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_common_options)
    for name in [name for name in arguments[:1] if name in _COMMANDS] or _COMMANDS:
        app.command(name, cls=Command)(importlib.import_module(f"{__package__}.{name}").command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0 done, 2 bad input, 3 no solution, 1 for a fault of phx or of the system."""
    start_up = lasting_objects if arguments is None else nullcontext
    arguments = sys.argv[1:] if arguments is None else arguments
    debug = "--debug" in arguments
    arguments = [argument for argument in arguments if argument != "--debug"]
    with patient_streams():
        try:
            with start_up():
                app = _app(arguments)
            app(arguments, prog_name="phx")
        except Exception as error:
            if debug:
                raise
            status, message = _explain(error)
            print(message, file=sys.stderr)
            sys.exit(status)


def _explain(error: Exception) -> tuple[int, str]:
    if isinstance(error, ImportError | OSError):
        return 1, str(error)
    import media
    import phx

    if isinstance(error, phx.SolveError | media.ConvergenceError):
        return 3, str(error)
    if isinstance(error, phx.InputError | media.MediaError):
        return 2, str(error)
    return 1, f"phx failed: {type(error).__name__}: {error}. Run the command with --debug to see where."
