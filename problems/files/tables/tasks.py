"""A task table as a project."""

import math
from collections.abc import Sequence
from functools import partial

from problems.errors import InputError
from problems.files.tables.cash import CashReader
from problems.files.tables.clock import Clock
from problems.files.tables.links import LinkReader, Tie
from problems.files.tables.notation import FINEST_DIVISION, Number
from problems.files.tables.resources import Supply, UseReader
from problems.files.tables.sheet import Line
from problems.files.tables.summaries import Task, arrange, refuse_inner_links, spread_over_work
from problems.files.tables.table import Table
from problems.files.tables.unsupported import FLAT_TASK_RULES, TASK_RULES, name_unsupported
from problems.files.tables.vocabulary import AS_SOON_AS_POSSIBLE, START_NO_EARLIER_THAN, plain
from problems.model.project import Activity, Link, Project, Summary


def read_project(table: Table, supplies: Sequence[Supply], clock: Clock) -> Project:
    """The project under the makespan objective; `Settings` puts it on the user's terms."""
    uses, cash = UseReader(table, supplies), CashReader(table)
    table.require(["id", "name"], ["duration"])
    name_unsupported(
        table, TASK_RULES if "level" in table.columns else TASK_RULES + FLAT_TASK_RULES
    )
    tasks = _outlined_tasks(table, clock)
    flows = {}
    for task in tasks:
        task.release = _release(table, task.row, clock)
        if not task.members:
            task.duration = _duration(table, task.row, clock)
            task.uses = uses.read(task.row)
            flows[task.id] = cash.read(task)
    periods = _periods_per_unit(tasks, table)
    table.raise_faults()
    _point_out_omissions(table, tasks, cash.keys)
    work = spread_over_work(tasks, table)
    resources = uses.resources(work, None if table.settings.aim.counts_purchases else 1)
    scales = {resource.name: resource.scale for resource in resources}
    activities = [
        Activity(
            task.id,
            int(task.duration * periods),
            after=[_link(tie, periods) for tie in dict.fromkeys(task.ties)],
            uses={name: int(amount * scales[name]) for name, amount in task.uses.items()},
            release=int(task.release * periods),
            cash=cash.by_period(task, flows.get(task.id, []), periods) or (),
            name=task.name,
            columns=task.columns,
        )
        for task in work
    ]
    summaries = [
        Summary(t.id, t.members, name=t.name, columns=t.columns) for t in tasks if t.members
    ]
    try:
        return Project(
            activities,
            resources,
            name=table.problem_name,
            periods_per_unit=periods,
            time_unit=clock.unit,
            calendar=clock.calendar,
            summaries=summaries or (),
        )
    except InputError as error:
        raise table.placed(error, {"activities": [task.row for task in work]}) from None


def _outlined_tasks(table: Table, clock: Clock) -> list[Task]:
    """Every row with its place in the outline and its links."""
    # MS Project numbers its empty rows too.
    table.rows = [
        row
        for row in table.rows
        if sum(map(bool, row.cells)) > 1 or not table.text(row, "id").isdigit()
    ]
    rows = table.identified("id", "name")
    tasks = {
        id: Task(id, row, str(table.text(row, "name")) or None, table.carried(row))
        for id, row in rows.items()
    }
    links = LinkReader(table, rows, clock)
    for task in tasks.values():
        task.ties += links.read(task.row, "after")
        for tie in links.read(task.row, "successors"):
            tasks[tie.id].ties.append(tie._replace(id=task.id))
    arrange(list(tasks.values()), table)
    refuse_inner_links(list(tasks.values()), table)
    return list(tasks.values())


def _duration(table: Table, row: Line, clock: Clock) -> Number:
    span = partial(clock.span, notation=table.notation, unit=table.unit("duration"))
    duration = table.required(row, "duration", span, 0)
    if duration < 0:
        cause = f"a duration must not be negative, but is {table.text(row, 'duration')}"
        table.fault(row, "duration", cause)
    return max(0, duration)


def _release(table: Table, row: Line, clock: Clock) -> Number:
    moment = partial(clock.moment, notation=table.notation, unit=table.unit("release"))
    release = table.value(row, "release", moment, 0)
    if release < 0:
        table.fault(row, "release", "a release must not be negative")
    if table.has(row, "constraint"):
        constraint = table.text(row, "constraint")
        if plain(constraint) in START_NO_EARLIER_THAN and "constraint_date" in table.columns:
            day: Number = table.required(row, "constraint_date", moment, 0)
            return max(release, day)
        if plain(constraint) not in AS_SOON_AS_POSSIBLE:
            heading = table.headings[table.columns["constraint"]]
            table.fault(
                row,
                "constraint",
                f"the constraint {constraint!r} is not supported: only As Soon As Possible is, "
                "and Start No Earlier Than with a Constraint Date; to schedule without "
                f"constraints, give --ignore-column {heading!r}",
            )
    return release


def _periods_per_unit(tasks: Sequence[Task], table: Table) -> int:
    """The fewest periods to a unit that make every time whole."""
    periods = 1
    for task in tasks:
        times = [("duration", task.duration), ("release", task.release)]
        for key, time in times + [("after", tie.lag) for tie in task.ties]:
            periods = math.lcm(periods, time.denominator)
            if periods > FINEST_DIVISION:
                cause = f"the times need over {FINEST_DIVISION:,} parts to a unit"
                table.fault(task.row, key, f"{cause}; round them, or write a fraction such as 1/3")
                return 1
    return periods


def _link(tie: Tie, periods: int) -> str | Link:
    return tie.id if tie == Tie(tie.id) else Link(tie.id, tie.type, int(tie.lag * periods))


def _point_out_omissions(table: Table, tasks: Sequence[Task], cash_keys: Sequence[str]) -> None:
    settings = table.settings
    use_keys = [key for key in table.columns if key.startswith("uses")]
    if settings.aim.counts_cash and not cash_keys:
        table.fault(table.header, None, "the column 'Cash' is missing, which npv needs")
        table.raise_faults()
    if settings.objective is None and cash_keys:
        table.notify("cash counts only with --objective npv")
    if not table.columns.keys() & {"after", "successors"}:
        table.notify("there is no Predecessors column, so the tasks are not linked")
    if not use_keys and not settings.aim.counts_cash:
        table.notify(
            "no task uses a resource: there is no Resource Names column, and no column is named "
            "after a resource of --resources or of a second sheet"
        )
    if "level" not in table.columns:
        for _, heading in table.free_columns():
            if plain(heading) in ("wbs", "outlinenumber"):
                table.notify(f"{heading!r} makes no summary rows; an Outline Level column does")
    loaded = [
        task
        for task in tasks
        if task.members and any(table.has(task.row, key) for key in (*use_keys, *cash_keys))
    ]
    if loaded:
        others = f" (and on {len(loaded) - 1} more)" if len(loaded) > 1 else ""
        cause = f"a summary is not work, so the resources or cash on it{others} are left out"
        table.notify(f"{table.place(loaded[0].row)}: {cause}")
