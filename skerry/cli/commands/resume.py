"""`skerry resume`: go on with a run."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from skerry.cli.search_flags import Running


def resume(folder: Annotated[Path, Argument(help="The run's folder.")], running: Running) -> None:
    """Go on with a run, for what is left of its budget or for a new --time or --schedules."""
    from skerry.cli.terminal_run import conclude, stoppable
    from skerry.launch import Launcher
    from skerry.options import Options

    options = Options().updated(running.given())
    with stoppable() as stop:
        conclude(Launcher(options, stop).resume(folder), running.json, running.quiet)
