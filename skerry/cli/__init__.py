"""The `skerry` command. Commands import what is heavy only once they run."""

import atexit
import gc
import sys
from importlib import import_module
from pkgutil import iter_modules

import typer

from problems.errors import EnvironmentFailure, InputError, SkerryError
from problems.runtime.garbage import collect_rarely
from skerry.cli import commands
from skerry.cli.option_groups import with_groups_expanded


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Search for good schedules with many cooperating islands.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback()(lambda: None)
    for module in iter_modules(commands.__path__):
        command = getattr(import_module(f"skerry.cli.commands.{module.name}"), module.name)
        app.command(module.name)(with_groups_expanded(command))
    return app


def main() -> None:
    collect_rarely()
    # Python's last collection would spend half a second on Numba's and Ray's objects.
    atexit.register(gc.freeze)
    try:
        build_app()(prog_name="skerry")
    except SkerryError as error:
        print(f"error: {error}", file=sys.stderr)
        codes = {InputError: 2, EnvironmentFailure: 3}
        sys.exit(next((code for kind, code in codes.items() if isinstance(error, kind)), 1))
