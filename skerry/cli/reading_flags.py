"""The options of every command that reads a problem."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from problems.errors import Fault, InputError, suggestion
from problems.files.options import OPTION_NAMES, Notify, ReadOptions

if TYPE_CHECKING:
    from problems.model.problem import Problem


def _option(panel: str, metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel=panel, show_default=False)


_TERMS, _TIME, _FILE = "The problem", "Working time", "Reading the file"
Text = str | None
ConfigFile = Annotated[
    Path | None, typer.Option(metavar="FILE.toml", help="Take options from its reading table.")
]


@dataclass(frozen=True)
class Reading:
    resources: Annotated[Path | None, _option(_TERMS, "FILE", "The resources of a task table.")] = (
        None
    )
    machines: Annotated[Path | None, _option(_TERMS, "FILE", "The machines of a job table.")] = None
    objective: Annotated[Text, _option(_TERMS, "NAME", "makespan, npv, cost or profit.")] = None
    deadline: Annotated[Text, _option(_TERMS, "TIME", "Such as 40, 8wks or 2027-04-30.")] = None
    discount_rate: Annotated[Text, _option(_TERMS, "RATE", "Per unit of time: 0.02 or 2%.")] = None
    credit_rate: Annotated[Text, _option(_TERMS, "RATE", "Allow debt, at this rate.")] = None
    budget: Annotated[
        Text, _option(_TERMS, "AMOUNTS", "Money from time 0 on: 100,0,50 or 0:100,2:50.")
    ] = None
    profit_weight: Annotated[Text, _option(_TERMS, "NUMBER", "The weight of profit.")] = None
    count_weight: Annotated[Text, _option(_TERMS, "NUMBER", "The weight of each job done.")] = None
    start_date: Annotated[Text, _option(_TIME, "DATE", "Add real dates, from this day.")] = None
    working_days: Annotated[Text, _option(_TIME, "DAYS", "Mon-Fri unless given.")] = None
    holidays: Annotated[
        Text, _option(_TIME, "DATES", "Dates, ranges FIRST..LAST, or a file of them.")
    ] = None
    time_unit: Annotated[
        Text, _option(_TIME, "UNIT", "Of a table's plain numbers and results; days unless given.")
    ] = None
    hours_per_day: Annotated[Text, _option(_TIME, "NUMBER", "8 unless given.")] = None
    days_per_week: Annotated[Text, _option(_TIME, "NUMBER", "5 unless given.")] = None
    days_per_month: Annotated[Text, _option(_TIME, "NUMBER", "20 unless given.")] = None
    encoding: Annotated[Text, _option(_FILE, "NAME", "Such as cp1251; else detected.")] = None
    decimal: Annotated[Text, _option(_FILE, "MARK", "point or comma; else detected.")] = None
    date_order: Annotated[Text, _option(_FILE, "ORDER", "dmy or mdy, for 01/02/2027.")] = None
    sheet: Annotated[Text, _option(_FILE, "NAME", "The sheet of tasks or jobs.")] = None
    column: Annotated[
        list[str] | None, _option(_FILE, "OURS=YOURS", "Name a column, as in Duration=Dauer.")
    ] = None
    ignore_column: Annotated[
        list[str] | None, _option(_FILE, "NAME", "Carry a column through without reading it.")
    ] = None


def load(
    path: Path, reading: Reading, config_table: dict[str, Any], notify: Notify | None
) -> "Problem":
    """Read a problem. The command line's options come before the config file's."""
    from problems.files.read import read

    return read(path, read_options(reading, config_table), notify)


def read_options(reading: Reading, config_table: dict[str, Any]) -> ReadOptions:
    options = {key.replace("-", "_"): value for key, value in config_table.items()}
    faults = [
        Fault(f"unknown option {key!r}{suggestion(key, OPTION_NAMES)}", "the config file")
        for key in options
        if key not in OPTION_NAMES
    ]
    if faults:
        raise InputError(faults)
    options |= {key: value for key, value in asdict(reading).items() if value not in (None, [])}
    return ReadOptions(**options)


def reading_table(config: Path | None) -> dict[str, Any]:
    """The part of a config file that a command without a search needs."""
    from skerry.config import configured

    return configured(config, {}).reading


def print_notice(notice: str) -> None:
    typer.echo(f"notice: {notice}", err=True)
