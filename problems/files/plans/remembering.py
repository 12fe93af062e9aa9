"""What the output needs to know of a plan, once it has become a project."""

from datetime import date
from typing import Any

from problems.files.plans.axis import TimeAxis
from problems.files.plans.loads import Stock, planned_start
from problems.files.plans.plan import Plan, Task
from problems.files.plans.work import Work
from problems.model.original import Original, OriginalTask


def remember(
    plan: Plan, works: list[Work], stocks: dict[str, Stock], axis: TimeAxis
) -> Original | None:
    """None for a plan that has neither dates nor progress, such as a plain table of tasks."""
    tasks = {work.task.id: _remembered(work, axis) for work in works}
    original = Original(
        tasks={id: task for id, task in tasks.items() if task},
        status=None
        if plan.status is None
        else max(0, axis.time(plan.status)) / axis.ticks_per_unit,
        overloaded=[name for name, stock in stocks.items() if stock.was_overloaded] or (),
        still_overloaded=[name for name, stock in stocks.items() if stock.stays_overloaded] or (),
        above_max_units=[name for name, stock in stocks.items() if stock.is_capped] or (),
        source=plan.source,
    )
    return None if original == Original() else original


def _remembered(work: Work, axis: TimeAxis) -> OriginalTask | None:
    task = work.task
    start = task.start if task.actual_start is None else task.actual_start
    finish = task.finish if task.actual_finish is None else task.actual_finish
    fields: dict[str, Any] = {"state": _state(task, work.start is not None)}
    if start is not None:
        begins = planned_start(work, axis) if fields["state"] in (None, "fixed") else None
        begins = axis.time(start) if begins is None else begins
        ends = work.end("F", begins) if finish is None else axis.time(finish, evening=True)
        if task.is_ahead and not work.duration:
            ends = begins
        fields["start"] = begins / axis.ticks_per_unit
        fields["finish"] = max(begins, ends) / axis.ticks_per_unit
        fields["start_date"] = axis.text(start)
    if finish is not None:
        fields["finish_date"] = axis.text(finish, evening=True)
    if task.is_ahead and not work.duration:
        held = (task.release, task.fixed_start, task.start if task.manual else None)
        texts = [axis.text(moment) or "" for moment in held if isinstance(moment, date)]
        fields["not_before"], fields["opens"] = max(texts, default=None), task.opens
    return OriginalTask(**fields) if any(fields.values()) or start is not None else None


def _state(task: Task, is_fixed: bool) -> str | None:
    if not task.is_ahead:
        return task.ignored or "finished"
    return "under way" if task.is_under_way else "fixed" if is_fixed else None
