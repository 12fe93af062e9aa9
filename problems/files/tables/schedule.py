"""A schedule in a table, as Skerry wrote it or as a planner has edited it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from problems.errors import InputError
from problems.files.tables.sheet import Line
from problems.files.tables.table import Table
from problems.files.tables.vocabulary import YES
from problems.model.dates import WorkingDays
from problems.model.orders import Orders
from problems.model.problem import Problem
from problems.model.project import Project
from problems.model.rows import Row

# A spreadsheet saves CSV with the nine or ten digits that it shows.
_SHOWN_PRECISION = 2e-8


class EditedSchedule(NamedTuple):
    """`contradictions` are the dates that disagree with the times beside them."""

    rows: list[Row]
    contradictions: list[str]


def read_schedule_table(table: Table, problem: Problem | None) -> EditedSchedule:
    required = [["id"], ["start", "start_date"]] if problem else [["id"], ["start"], ["finish"]]
    if isinstance(problem, Orders):
        required.append(["machine"])
    table.require(*required, may_be_empty=True)
    reader = _RowReader(table, problem)
    schedule = EditedSchedule([], [])
    for line in table.rows:
        if row := reader.row(line):
            schedule.rows.append(row)
            schedule.contradictions.extend(reader.contradictions(line, row))
    table.raise_faults()
    if isinstance(problem, Orders):
        return schedule._replace(rows=_with_digits_restored(schedule.rows, problem))
    return schedule


class _RowReader:
    def __init__(self, table: Table, problem: Problem | None) -> None:
        self._table, self._problem = table, problem
        self._calendar = problem.calendar if problem else None
        self._days = WorkingDays(self._calendar) if self._calendar else None
        self._summaries: set[str] = set()
        self._work: dict[str, float] = {}
        self._speeds: dict[str | None, float] = {}
        if isinstance(problem, Project):
            self._summaries = {summary.id for summary in problem.summaries}
            self._work = {a.id: problem.in_units(a.duration) for a in problem.activities}
        elif problem:
            self._work = {job.id: job.work for job in problem.jobs}
            self._speeds = {machine.name: machine.speed for machine in problem.machines}
        if not self._days and {"start", "start_date"} <= table.columns.keys():
            table.notify("the dates are not checked without --start-date, only start and finish")

    def row(self, line: Line) -> Row | None:
        """None for a summary, and for a row without a start, which is not scheduled."""
        table = self._table
        id, machine = str(table.text(line, "id")), str(table.text(line, "machine")) or None
        is_summary = id not in self._work and table.text(line, "summary").casefold() in YES
        key = "start" if table.has(line, "start") else "start_date"
        by_date = key == "start_date" and ("start" not in table.columns or not self._speeds)
        if is_summary or id in self._summaries or not (key == "start" or by_date):
            return None
        start = table.value(line, key, lambda text: self._start(text, id), None)
        if start is None:
            return None
        if not id:
            table.fault(line, "id", "a value is missing")
        finish = start + self._work.get(id, 0) / self._speeds.get(machine, 1)
        if self._problem is None:
            finish = table.required(line, "finish", table.notation.real, finish)
        elif key == "start" and not self._is_date(line, "finish"):
            finish = table.value(line, "finish", table.notation.real, finish)
        return Row(id, start, finish, machine)

    def contradictions(self, line: Line, row: Row) -> Iterator[str]:
        if self._days is None:
            return
        table = self._table
        dates = self._days.span(row.start, row.finish)
        for end, time, expected in zip(
            ("start", "finish"), (row.start, row.finish), dates, strict=True
        ):
            key = end if self._is_date(line, end) else f"{end}_date"
            given = table.value(line, key, table.notation.required_day, expected)
            if given is None or given == expected:
                continue
            fault = f"its {end} at {time:.13g} falls on {expected}"
            if not self._days.is_working(given):
                fault = "that is not a working day"
            yield f"{row.id!r} has the {end} date {given}, but {fault}"

    def _is_date(self, line: Line, key: str) -> bool:
        return self._table.value(line, key, self._table.notation.day, None) is not None

    def _start(self, text: str, id: str) -> float:
        day = self._table.notation.day(text)
        if day is None:
            return self._table.notation.real(text)
        if self._days is None or self._calendar is None:
            raise InputError(f"the date {text!r} needs --start-date")
        # A milestone is dated by the day that has just ended.
        is_milestone = self._work.get(id) == 0
        days = self._days.days_through(day) if is_milestone else self._days.days_before(day)
        return days * self._calendar.units_per_day


def _with_digits_restored(rows: list[Row], orders: Orders) -> list[Row]:
    """Undo a spreadsheet's rounding, which would make jobs that meet exactly overlap."""
    jobs = {job.id: job for job in orders.jobs}
    speeds: dict[str | None, float] = {machine.name: machine.speed for machine in orders.machines}

    def restored(time: float, *exact: float) -> float:
        near = (other for other in exact if math.isclose(time, other, rel_tol=_SHOWN_PRECISION))
        return max(near, default=time)

    rows = list(rows)
    free_from = dict.fromkeys(speeds, 0.0)
    for index, row in sorted(enumerate(rows), key=lambda entry: entry[1].start):
        if row.id in jobs and row.machine in speeds:
            job = jobs[row.id]
            length = job.work / speeds[row.machine]
            start = restored(row.start, free_from[row.machine], job.release)
            if start + length > job.due:
                start = restored(start, job.due - length)
            rows[index] = replace(row, start=start, finish=restored(row.finish, start + length))
            free_from[row.machine] = start + length
    return rows
