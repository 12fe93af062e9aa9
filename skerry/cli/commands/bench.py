"""`skerry bench`: solve many instances alike."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from skerry.cli.reading_flags import Reading
from skerry.cli.search_flags import Searching


def bench(
    paths: Annotated[list[Path], Argument(help="Problem files, or folders of them.")],
    searching: Searching,
    reading: Reading,
    best_known: Annotated[
        Path | None, Option(metavar="CSV", help="Compare with the columns instance and best_known.")
    ] = None,
) -> None:
    """Solve each instance in turn, into OUT/NAME/, and print a table of the results."""
    from skerry.cli.bench_runs import run_series

    run_series(paths, searching, reading, best_known)
