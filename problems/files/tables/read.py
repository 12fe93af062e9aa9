"""A problem from a main table and, from a second sheet or file, its resources or machines."""

from problems.errors import InputError
from problems.files.options import flag
from problems.files.tables.jobs import read_machines, read_orders
from problems.files.tables.resources import read_supplies
from problems.files.tables.settings import Settings
from problems.files.tables.source import Source
from problems.files.tables.table import Table
from problems.files.tables.tasks import read_project
from problems.files.tables.vocabulary import (
    JOB_COLUMNS,
    MACHINE_COLUMNS,
    MACHINE_SHEETS,
    RESOURCE_COLUMNS,
    RESOURCE_SHEETS,
    TASK_COLUMNS,
    Vocabulary,
)
from problems.files.text import read_bytes
from problems.model.problem import Problem


def read_tables(source: Source, settings: Settings) -> Problem:
    is_orders = _is_orders(source, settings)
    stray = "resources" if is_orders else "machines"
    if settings.path(stray):
        kind = "jobs" if is_orders else "tasks"
        raise InputError(f"{flag(stray)} does not apply to a table of {kind}")
    problem = _orders(source, settings) if is_orders else _project(source, settings)
    if source.sheets:
        source.notify(f"sheets not read: {', '.join(repr(s.title) for s in source.sheets)}")
    return settings.applied_to(problem)


def _is_orders(source: Source, settings: Settings) -> bool:
    if settings.objective:
        return settings.aim.takes_orders
    if settings.path("machines") or settings.path("resources"):
        return settings.path("resources") is None
    has_links = source.holds(TASK_COLUMNS, "after")
    return source.holds(JOB_COLUMNS, "work", "due", "profit") and not has_links


def _project(source: Source, settings: Settings) -> Problem:
    tasks = source.main_table(TASK_COLUMNS, "duration", settings.sheet)
    resources = _side_table(source, settings, "resources", RESOURCE_COLUMNS, RESOURCE_SHEETS)
    if settings.aim.counts_purchases:
        if resources is None:
            raise InputError("cost needs resources with a Price, in --resources or a second sheet")
        resources.require(["price"])
    return read_project(tasks, read_supplies(resources) if resources else [], settings.clock())


def _orders(source: Source, settings: Settings) -> Problem:
    jobs = source.main_table(JOB_COLUMNS, "due", settings.sheet)
    machines = _side_table(source, settings, "machines", MACHINE_COLUMNS, MACHINE_SHEETS)
    if machines is None:
        raise InputError("jobs need machines, in --machines or a second sheet")
    return read_orders(jobs, read_machines(machines), settings.clock())


def _side_table(
    source: Source, settings: Settings, option: str, vocabulary: Vocabulary, titles: tuple[str, ...]
) -> Table | None:
    path = settings.path(option)
    if path is None:
        return source.side_table(vocabulary, titles)
    side = Source(path, read_bytes(path), settings)
    return side.best_table(vocabulary, titles)
