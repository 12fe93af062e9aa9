"""A problem as the tables that `problems.files.tables.read` takes back."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from problems.errors import InputError
from problems.files.tables.unsupported import JOB_RULES, TASK_RULES
from problems.files.tables.vocabulary import JOB_COLUMNS, TASK_COLUMNS, heading_key
from problems.model.orders import Job, Orders, Weights
from problems.model.outline import in_outline_order
from problems.model.problem import Problem
from problems.model.project import Activity, Link, Project, Resource, Summary

Record = dict[str, Any]

_SEPARATOR = re.compile(r"[,;\[\]\n]|^\s|\s$")
_PROJECT_HEADINGS = [*TASK_COLUMNS.values(), *(rule.headings for rule in TASK_RULES)]
_ORDERS_HEADINGS = [*JOB_COLUMNS.values(), *(rule.headings for rule in JOB_RULES)]


def tables_of(problem: Problem) -> dict[str, list[Record]]:
    """The main table and then its resources or machines, by title."""
    if isinstance(problem, Orders):
        jobs = [_job(job) for job in problem.jobs]
        machines = [{"Machine Name": m.name, "Speed": m.speed} for m in problem.machines]
        return {"Jobs": _completed(jobs, problem.jobs, _ORDERS_HEADINGS), "Machines": machines}
    _refuse_separators(problem)
    scales = {resource.name: resource.scale for resource in problem.resources}
    outline = list(in_outline_order(problem))
    tasks = [_task(problem, item, level, scales) for item, level in outline]
    return {
        "Tasks": _completed(tasks, [item for item, _ in outline], _PROJECT_HEADINGS),
        "Resources": _without_empty_columns([_resource(r) for r in problem.resources]),
    }


def options_of(problem: Problem) -> Iterator[str]:
    """The terms that a table has no place for, as the options that restore them."""
    if problem.objective != Project.objective:
        yield f"--objective {problem.objective}"
    if isinstance(problem, Project):
        yield from _project_options(problem)
    elif problem.weights != Weights():
        yield f"--profit-weight {problem.weights.profit} --count-weight {problem.weights.count}"
    if problem.time_unit not in (None, "days"):
        yield f"--time-unit {problem.time_unit}"
    if calendar := problem.calendar:
        yield f"--start-date {calendar.start} --working-days {','.join(calendar.working_days)}"
        if calendar.holidays:
            yield f"--holidays {','.join(map(str, calendar.holidays))}"
        if problem.time_unit in ("hours", "minutes"):
            hours = calendar.units_per_day / (60 if problem.time_unit == "minutes" else 1)
            yield f"--hours-per-day {hours:.13g}"


def _project_options(project: Project) -> Iterator[str]:
    periods = project.periods_per_unit
    if project.deadline is not None:
        yield f"--deadline {project.in_units(project.deadline)}"
    for name, rate in (
        ("discount", project.discount_rate or None),
        ("credit", project.credit_rate),
    ):
        if rate is not None:
            yield f"--{name}-rate {rate if periods == 1 else f'{(1 + rate) ** periods - 1:.13g}'}"
    if project.budget is not None:
        paid = [
            f"{project.in_units(t)}:{amount}" for t, amount in enumerate(project.budget) if amount
        ]
        yield f"--budget {','.join(paid) or 0} --decimal point"


def _refuse_separators(project: Project) -> None:
    names = [link.id for activity in project.activities for link in activity.links]
    for name in names + [resource.name for resource in project.resources]:
        if _SEPARATOR.search(name):
            raise InputError(
                f"a table cannot hold the name {name!r}: in its cells, commas, semicolons, "
                "brackets and outer spaces set names apart"
            )


def _task(project: Project, item: Activity | Summary, level: int, scales: dict[str, int]) -> Record:
    record: Record = {"ID": item.id, "Task Name": item.name, "Duration": None, "Predecessors": ""}
    record |= {"Resource Names": "", "Outline Level": level if project.summaries else None}
    if isinstance(item, Summary):
        return record
    record["Duration"] = project.in_units(item.duration)
    record["Predecessors"] = "; ".join(_link(project, link) for link in item.links)
    record["Resource Names"] = "; ".join(
        name if amount == scales[name] else f"{name}[{_share(100 * amount, scales[name])}%]"
        for name, amount in item.uses.items()
    )
    record["Release"] = project.in_units(item.release) or None
    return record | _cash(project, item)


def _cash(project: Project, activity: Activity) -> Record:
    periods, cash = project.periods_per_unit, activity.cash
    between = {time: amount for time, amount in enumerate(cash) if amount and time % periods}
    at_finish = between.pop(activity.duration, None)
    if between:
        raise InputError(f"a table cannot hold the cash of {activity.id!r} between whole times")
    return {"Cash": "; ".join(map(str, cash[::periods])) or None, "Cash at Finish": at_finish}


def _link(project: Project, link: Link) -> str:
    if link == Link(link.id):
        return link.id
    return f"{link.id} {link.type}" + (f"{project.in_units(link.lag):+}" if link.lag else "")


def _share(amount: float, scale: int) -> float:
    return amount // scale if amount % scale == 0 else amount / scale


def _resource(resource: Resource) -> Record:
    scale, capacity, over_price = resource.scale, resource.capacity, resource.over_price
    return {
        "Resource Name": resource.name,
        "Max. Units": "unlimited" if capacity is None else _share(capacity, scale),
        "Norm": None if resource.norm is None else _share(resource.norm, scale),
        "Price": resource.price * scale if resource.price or over_price else None,
        "Over Price": None if over_price is None else over_price * scale,
        "Storable": "yes" if resource.storable else None,
    }


def _job(job: Job) -> Record:
    terms = {"Work": job.work, "Release": job.release, "Due": job.due, "Profit": job.profit}
    return {"ID": job.id, "Name": job.name} | terms


def _completed(
    records: list[Record], items: Sequence[Activity | Summary | Job], ours: Sequence[Sequence[str]]
) -> list[Record]:
    """Add the carried columns, under headings that will not be read as ours."""
    taken = {heading_key(name) for names in ours for name in names}
    owns = {own for item in items for own in item.columns}
    headings = {own: f"{own} (input)" if heading_key(own) in taken else own for own in owns}
    return [
        record | {headings[own]: text for own, text in item.columns.items()}
        for record, item in zip(_without_empty_columns(records), items, strict=True)
    ]


def _without_empty_columns(records: list[Record]) -> list[Record]:
    filled = {key: None for record in records for key, value in record.items() if value is not None}
    order = {key: None for record in records for key in record if key in filled}
    return [{key: record.get(key) for key in order} for record in records]
