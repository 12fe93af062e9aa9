"""A benchmark's searches, one after another on the same Ray and the same warm workers."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import typer

from cluster.ray.connection import Connection
from cluster.storage.run_folder import RunFolder
from problems.errors import InputError
from problems.files.atomic import write_atomically
from problems.files.options import ReadOptions
from problems.files.tables.spreadsheet_output import csv_bytes, csv_text
from skerry.cli import known_values
from skerry.cli.display import BenchProgress, closing_lines
from skerry.cli.known_values import Known, Record
from skerry.cli.reading_flags import load, print_notice, read_options
from skerry.cli.terminal_run import stoppable, with_command_defaults
from skerry.config import configured
from skerry.launch import Launcher
from skerry.options import Options

TABLE_FILE = "bench.csv"
_REFUSED = "refused"


def run_series(
    paths: Sequence[Path],
    given: Options,
    reading: ReadOptions,
    config: Path | None,
    best_known: Path | None,
    as_json: bool,
) -> None:
    """An instance that is refused gets a row and its error, and the others go on."""
    options, reading_table = configured(config, vars(given))
    read_options(reading, reading_table)
    options = with_command_defaults(options, "bench")
    out, files = options.out, known_values.find_instances(paths)
    assert out is not None
    known = known_values.read_known(best_known) if best_known else {}
    _ensure_unused(out, files)
    records: list[Record] = []
    with stoppable() as stop, Connection(options.address) as connection:
        try:
            with BenchProgress(len(files), bool(options.quiet)) as progress:
                for file in files:
                    own = replace(options, out=out / file.stem, quiet=True)
                    launcher = Launcher(
                        own, stop, listeners=[progress], connection=connection, pictures=False
                    )
                    try:
                        run = launcher.solve(load(file, reading, reading_table, print_notice))
                    except InputError as error:
                        typer.echo(f"error: {error}", err=True)
                        progress.advance(f"{file.stem}: {_REFUSED}")
                        records.append({"instance": file.stem, "status": _REFUSED})
                        continue
                    best = known.get(file.stem) or known.get(file.name) or Known()
                    records.append(known_values.record_of(file.stem, run.result, best))
                    if run.tracker.unsent or run.tracker.trouble:
                        typer.echo("\n".join(closing_lines(run.folder, run.tracker)), err=True)
                    if run.error:
                        raise run.error
                    if stop.ending:
                        break
        finally:
            connection.begin_closing()
            if records:
                _publish(records, out, as_json)
        if any(record["status"] == _REFUSED for record in records):
            raise typer.Exit(2)
        if any(record["value"] is None for record in records):
            raise typer.Exit(1)


def _ensure_unused(out: Path, files: Sequence[Path]) -> None:
    for file in files:
        RunFolder(out / file.stem).ensure_unused()
    if (out / TABLE_FILE).exists():
        raise InputError("the folder holds an earlier benchmark; choose another", out)


def _publish(records: Sequence[Record], out: Path, as_json: bool) -> None:
    headings = dict.fromkeys(heading for record in records for heading in record)
    rows = [headings | record for record in records]
    if as_json:
        typer.echo(json.dumps(rows, indent=1))
    else:
        typer.echo(f"{known_values.markdown_table(rows)}\n\n{known_values.summary(rows)}")
    if any(record["status"] != _REFUSED for record in records):
        write_atomically(out / TABLE_FILE, csv_bytes(csv_text(rows, ())))
        typer.echo(f"files: {out}", err=as_json)
