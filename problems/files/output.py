"""The files of a result: `result.json`, `schedule.csv`, `schedule.xlsx` and `purchases.csv`."""

from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from problems.checker.timing import read_starts
from problems.explanation import explain
from problems.files.atomic import write_atomically
from problems.files.json.result import RESULT_FILE, result_to_document
from problems.files.json.text import json_text
from problems.files.tables.spreadsheet_output import (
    MOST_SHEET_ROWS,
    csv_bytes,
    csv_text,
    workbook_bytes,
)
from problems.files.tables.vocabulary import SCHEDULE_COLUMNS, plain
from problems.model.dates import WorkingDays
from problems.model.orders import Job, Orders
from problems.model.outline import in_outline_order
from problems.model.problem import Problem
from problems.model.project import Activity, Project, Summary
from problems.model.result import Result
from problems.model.rows import Row

Record = dict[str, Any]

_PURCHASE_HEADINGS = ("resource", "period", "units", "cost")
_SCHEDULE_NAMES = {plain(name) for names in SCHEDULE_COLUMNS.values() for name in names}


def schedule_table(problem: Problem, rows: Sequence[Row]) -> list[Record]:
    """A checked schedule as the planner reads it. Every record has the same keys.

    Summary rows stand among the activities, with `"yes"` under `summary`. Dates are `date`s.
    """
    if isinstance(problem, Orders):
        jobs = {job.id: job for job in problem.jobs}
        entries = [(jobs[row.id], _job_record(jobs[row.id], row)) for row in rows]
        return _with_labels(problem, entries)
    return _with_labels(problem, _project_records(problem, rows)) if rows else []


def schedule_csv(problem: Problem, rows: Sequence[Row]) -> str:
    return _schedule_text(schedule_table(problem, rows))


def save_result(result: Result, folder: str | PathLike[str]) -> None:
    """Write a result's files, `result.json` first, and remove those that it no longer has."""
    folder = Path(folder)
    write_atomically(folder / RESULT_FILE, json_text(result_to_document(result)))
    files = _spreadsheets(result) if result.value is not None else {}
    for name in ("schedule.csv", "schedule.xlsx", "purchases.csv"):
        if name in files:
            write_atomically(folder / name, files[name])
        else:
            with suppress(OSError):
                (folder / name).unlink()


def _schedule_text(table: Sequence[Record]) -> str:
    # Only a schedule of orders can be empty, when every job is declined.
    return csv_text(table, () if table else ("id", "start", "finish", "machine"))


def _spreadsheets(result: Result) -> dict[str, bytes]:
    problem = result.problem
    if problem is None:
        table = [{k: v for k, v in vars(row).items() if v is not None} for row in result.schedule]
    else:
        table = schedule_table(problem, result.schedule)
    purchases = [dict(vars(purchase)) for purchase in result.purchases]
    if problem and problem.calendar:
        days = WorkingDays(problem.calendar)
        for purchase in purchases:
            purchase["date"] = days.span(purchase["period"], purchase["period"] + 1)[0]
    names = {job.id: job.name for job in problem.jobs} if isinstance(problem, Orders) else {}
    sheets = {
        "Schedule": table,
        "Declined": [{"id": id, "name": names.get(id)} for id in result.declined],
        "Purchases": purchases if len(purchases) < MOST_SHEET_ROWS else [],
    }
    files = {
        "schedule.csv": csv_bytes(_schedule_text(table)),
        "schedule.xlsx": workbook_bytes(sheets),
    }
    if result.objective == "cost":
        headings = () if purchases else _PURCHASE_HEADINGS
        files["purchases.csv"] = csv_bytes(csv_text(purchases, headings))
    return files


def _job_record(job: Job, row: Row) -> Record:
    times = {"start": row.start, "finish": row.finish, "machine": row.machine}
    return times | {"release": job.release, "due": job.due, "profit": job.profit}


def _project_records(
    project: Project, rows: Sequence[Row]
) -> list[tuple[Activity | Summary, Record]]:
    starts, _ = read_starts(project, rows)
    explanations = explain(project, starts)
    spans = {a.id: (starts[a.id], starts[a.id] + a.duration) for a in project.activities}
    for summary in reversed(project.summaries):
        begins, ends = zip(*(spans[member] for member in summary.members), strict=True)
        spans[summary.id] = min(begins), max(ends)
    shown, entries = project.in_units, []
    for item, level in in_outline_order(project):
        start, finish = spans[item.id]
        record: Record = {"start": shown(start), "finish": shown(finish)}
        record["duration"] = shown(finish - start)
        if isinstance(item, Activity):
            why = explanations[item.id]
            record["earliest_start"] = shown(why.earliest)
            record["moved"] = shown(start - why.earliest)
            record["held_by"] = why.held_by
            record["slack"] = shown(why.slack)
            record["link_slack"] = shown(why.link_slack)
        else:
            record |= dict.fromkeys(("earliest_start", "moved", "held_by", "slack", "link_slack"))
        if project.summaries:
            record["outline_level"] = level
            record["summary"] = "yes" if isinstance(item, Summary) else "no"
        entries.append((item, record))
    return entries


def _with_labels(
    problem: Problem, entries: Sequence[tuple[Activity | Summary | Job, Record]]
) -> list[Record]:
    """Put ids, names, dates and the user's own columns around the figures."""
    if not entries:
        return []
    named = any(item.name for item, _ in entries)
    days = WorkingDays(problem.calendar) if problem.calendar else None
    carried = _carried_headings([item for item, _ in entries], entries[0][1])
    table = []
    for item, figures in entries:
        record: Record = {"id": item.id, "name": item.name or ""} if named else {"id": item.id}
        record["start"], record["finish"] = figures["start"], figures["finish"]
        if days:
            dates = days.span(figures["start"], figures["finish"])
            record["start_date"], record["finish_date"] = dates
        record |= figures
        record |= {heading: item.columns.get(own, "") for own, heading in carried.items()}
        table.append(record)
    return table


def _carried_headings(items: Sequence[Activity | Summary | Job], ours: Record) -> dict[str, str]:
    """The output's heading for each of the user's, whose old `Start` must not pass for ours."""
    taken = _SCHEDULE_NAMES | {plain(heading) for heading in ("name", *ours)}
    headings = {own: own for item in items for own in item.columns}
    for own in headings:
        if plain(own) in taken:
            heading = f"{own} (input)"
            while heading in headings:
                heading += " (input)"
            headings[own] = heading
    return headings
