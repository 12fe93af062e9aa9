"""What a task table says about dates: constraints, due dates and manual scheduling."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date
from fractions import Fraction
from functools import partial
from reprlib import repr as brief

from problems.errors import InputError
from problems.files.plans.plan import Moment, Number, Task
from problems.files.tables.clock import Clock
from problems.files.tables.days_off import leave_in
from problems.files.tables.languages import Terms
from problems.files.tables.notation import as_real, not_negative
from problems.files.tables.sheet import Line
from problems.files.tables.table import Table
from problems.files.tables.vocabulary import MORE_TASK_COLUMNS

# The fields of a task that each type of constraint sets.
_CONSTRAINTS = {
    "As Soon As Possible": (),
    "As Late As Possible": (),
    "Start No Earlier Than": ("release",),
    "Finish No Earlier Than": ("finish_release",),
    "Must Start On": ("fixed_start",),
    "Must Finish On": ("fixed_finish",),
    "Start No Later Than": ("start_due",),
    "Finish No Later Than": ("due",),
    "Start On": ("release", "start_due"),
    "Finish On": ("finish_release", "due"),
}
_CONSTRAINT_TYPES = Terms(*_CONSTRAINTS)
_SCHEDULING = Terms("Auto Scheduled", "Manually Scheduled")
_LIMITS = ("release", "fixed_start", "fixed_finish", "due", "deadline")


def first_day(table: Table) -> date | None:
    """The earliest date on which the table has a task start."""
    days = []
    columns = [table.find(MORE_TASK_COLUMNS, key) for key in ("start", "actual_start")]
    for text in {table.text(row, n) for row in table.rows for n in columns if n is not None}:
        with suppress(InputError):
            days.append(table.notation.required_day(text))
    return min(filter(None, days), default=None)


def read_limits(task: Task, table: Table, row: Line, clock: Clock) -> None:
    """Give the task the dates that bind it."""

    def moment(key: str) -> Callable[[str], Moment]:
        return partial(clock.when, notation=table.notation, unit=table.unit(key))

    for key in _LIMITS:
        when = table.value(row, key, moment(key), None)
        if key != "due" and isinstance(when, int | Fraction) and when < 0:
            table.fault(row, key, f"a {key.replace('_', ' ')} must not be negative")
        else:
            setattr(task, key, when)
    for key in ("constraint", "second_constraint"):
        fields = table.value(row, key, partial(_fields_of, table), ())
        if fields and f"{key}_date" not in table.columns:
            remedy = f"add a Constraint Date column, or give --ignore-column {table.heading(key)!r}"
            table.fault(row, key, f"{table.text(row, key)!r} needs a date; {remedy}")
        elif fields:
            _tighten(task, fields, table.required(row, f"{key}_date", moment(key), 0), clock)
    task.leave = table.value(row, "leave", lambda text: leave_in(text, moment("leave")), ())
    task.weight = table.value(row, "weight", partial(_weight, table), 1)
    task.manual = table.value(row, "scheduling", _is_manual, False)
    # MS Project lets a manual task have any words in place of a date.
    if task.manual and re.search(r"\d", table.text(row, "start")):
        task.start = table.value(row, "start", moment("start"), None)


def read_planned_dates(task: Task, table: Table, row: Line) -> None:
    """Where the table has a task now, if its cells are dates. They bind only a manual task."""
    with suppress(InputError):
        if task.start is None:
            task.start = table.notation.required_day(table.text(row, "start"))
        task.finish = table.notation.required_day(table.text(row, "finish"))


def duration_between_dates(table: Table, row: Line, clock: Clock) -> Number:
    """From the morning of a row's start to the evening of its finish. One date is a milestone."""
    when = partial(clock.when, notation=table.notation)
    start, finish = (table.value(row, key, when, None) for key in ("start", "finish"))
    if start is None or finish is None:
        if not (table.has(row, "start") or table.has(row, "finish")):
            table.fault(row, "start", "a value is missing")
        return 0
    duration = clock.time_of(finish, evening=True) - clock.time_of(start)
    if duration < 0:
        table.fault(row, "finish", "the task finishes before it starts")
    return max(0, duration)


def is_late_as_possible(table: Table, row: Line) -> bool:
    return _CONSTRAINT_TYPES.meaning(table.text(row, "constraint")) == "As Late As Possible"


def _fields_of(table: Table, text: str) -> tuple[str, ...]:
    meaning = _CONSTRAINT_TYPES.meaning(text, table.notation.language)
    if meaning is None:
        raise InputError(f"unknown constraint {brief(text)}{table.suggestion(text, _CONSTRAINTS)}")
    return _CONSTRAINTS[meaning]


def _tighten(task: Task, fields: Iterable[str], when: Moment, clock: Clock) -> None:
    """Of two limits of one kind, the stricter holds."""
    for field in fields:
        moments = [moment for moment in (when, getattr(task, field)) if moment is not None]
        stricter = min if field.endswith("due") else max
        is_end = field == "due" or "finish" in field
        setattr(task, field, stricter(moments, key=partial(clock.time_of, evening=is_end)))


def _weight(table: Table, text: str) -> float:
    return as_real(not_negative(table.notation.share(text), text))


def _is_manual(text: str) -> bool:
    meaning = _SCHEDULING.meaning(text)
    if meaning is None:
        raise InputError(f"expected {' or '.join(_SCHEDULING.words)}, not {brief(text)}")
    return meaning == "Manually Scheduled"
