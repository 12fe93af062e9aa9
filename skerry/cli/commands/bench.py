"""`skerry bench`: solve many instances alike."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from problems.files.options import ReadOptions
from skerry.cli.search_flags import AsJson, Config
from skerry.options import Options


def bench(
    paths: Annotated[list[Path], Argument(help="Problem files, or folders of them.")],
    options: Options,
    reading: ReadOptions,
    best_known: Annotated[
        Path | None, Option(metavar="CSV", help="Compare with the columns instance and best_known.")
    ] = None,
    config: Config = None,
    as_json: AsJson = False,
) -> None:
    """Solve each instance in turn, into OUT/NAME/, and print a table of the results."""
    from skerry.cli.bench_runs import run_series

    run_series(paths, options, reading, config, best_known, as_json)
