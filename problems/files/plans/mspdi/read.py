"""MS Project XML as a plan."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction

from problems.errors import InputError
from problems.files.plans.mspdi.calendars import Calendars
from problems.files.plans.mspdi.document import Fields
from problems.files.plans.notices import Notices
from problems.files.plans.plan import UNIQUE_ID, Availability, Measure, Plan, PlanLink, Supply, Task
from problems.model.calendar import Calendar
from problems.model.dates import with_hours
from problems.model.hours import DAY, WorkingHours

# The custom fields in which a plan that came from P6 has what MS Project has no place for.
ACTIVITY_ID, ACTIVITY_TYPE = "Activity ID", "Activity Type"
# By <ConstraintType>, the field of `Task` that takes the <ConstraintDate>.
CONSTRAINTS = {
    2: "fixed_start",
    3: "fixed_finish",
    4: "release",
    5: "start_due",
    6: "finish_release",
    7: "due",
}
AS_LATE_AS_POSSIBLE = 1
DEEPEST_OUTLINE = 100

_LINK_TYPES = {0: "FF", 1: "FS", 2: "SF", 3: "SS"}
# <DurationFormat> and <LagFormat>. An estimate has 32 added.
_ELAPSED_FORMATS, _SHARE_FORMATS = (4, 6, 8, 10, 12), (19, 20)
_SECONDS_IN_LAG = 6
_WORK_RESOURCE = 1
_USUAL_PRIORITY, _DO_NOT_LEVEL = 500, 1000
_PARTS_OF_UNIT = 10_000
# MS Project writes its first and its last date for an availability that has no end.
_EVER_SINCE, _EVER_AFTER = datetime(1984, 1, 2), datetime(2049, 12, 31)


@dataclass
class Source:
    """A plan beside the XML that it was read from. `rows` holds each task's element, by id."""

    plan: Plan
    project: Fields
    rows: dict[str, Fields]
    hours: WorkingHours


def read_source(
    project: Fields,
    name: str,
    notices: Notices,
    lag_calendar: str = "successor",
    status: date | None = None,
) -> Source:
    """Read the `Project` element.

    Args:
        project: Its fields.
        name: What to call the plan.
        notices: Takes what is left out, or read more simply than it is meant.
        lag_calendar: What lags count in: "successor", "predecessor", "project" or "24 hours".
        status: A status date that replaces the file's.
    """
    return _Reader(project, notices, lag_calendar, status).source(name)


class _Reader:
    def __init__(
        self, project: Fields, notices: Notices, lag_calendar: str, status: date | None
    ) -> None:
        self._project, self._notices, self._lag_calendar = project, notices, lag_calendar
        self._status = status or project.moment("StatusDate")
        self._rows = self._task_rows()
        starts = (start for row in self._rows.values() if (start := row.moment("Start")))
        start = project.moment("StartDate") or min(starts, default=None)
        if start is None:
            raise project.fault("StartDate", "the plan has no start date")
        self._start = start
        self._calendars = Calendars(project)
        minutes = project.whole("MinutesPerDay") or 480
        if not 0 < minutes * 60 <= DAY:
            raise project.fault("MinutesPerDay", f"must be from 1 to 1440, but is {minutes}")
        self._day = minutes * 60
        fields = project.each("ExtendedAttributes/ExtendedAttribute")
        self._aliases = {one.text("FieldID"): one.text("Alias") for one in fields}

    def source(self, name: str) -> Source:
        ids = self._ids()
        tasks = {uid: self._task(ids[uid], row) for uid, row in self._rows.items()}
        for uid, row in self._rows.items():
            tasks[uid].links += self._links(row, tasks[uid], tasks)
        supplies = self._supplies()
        self._assign(tasks, supplies)
        if not self._project.flag("ScheduleFromStart", default=True):
            self._notices.add("the plan is scheduled from its start date, not from its finish")
        listed = self._outlined(tasks)
        plan = Plan(
            name,
            listed,
            list(supplies.values()),
            calendar=self._calendar(listed),
            start=self._start,
            status=self._status,
        )
        rows = {task.id: self._rows[uid] for uid, task in tasks.items()}
        return Source(plan, self._project, rows, self._calendars.own)

    def _task_rows(self) -> dict[int, Fields]:
        rows: dict[int, Fields] = {}
        for row in self._project.each("Tasks/Task", "task"):
            if not row.flag("IsNull"):
                if not row.text("UID") or row.whole("UID") in rows:
                    raise row.fault("UID", "each task needs a UID that no other has")
                rows[row.whole("UID")] = row
        if not rows:
            raise InputError("the plan has no tasks")
        return rows

    def _ids(self) -> dict[int, str]:
        """P6's Activity ID, or else the row's number. A second one of the same gets its UID."""
        ids: dict[str, int] = {}
        for uid, row in self._rows.items():
            id = self._custom(row, ACTIVITY_ID) or row.text("ID") or str(uid)
            while id in ids:
                id += f" ({uid})"
            ids[id] = uid
        return {uid: id for id, uid in ids.items()}

    def _custom(self, row: Fields, alias: str) -> str:
        values = row.each("ExtendedAttribute") if alias in self._aliases.values() else ()
        own = (x for x in values if self._aliases.get(x.text("FieldID")) == alias)
        return next((value.text("Value") for value in own), "")

    def _task(self, id: str, row: Fields) -> Task:
        kind = self._custom(row, ACTIVITY_TYPE)
        task = Task(
            id,
            name=row.text("Name") or None,
            columns={UNIQUE_ID: row.text("UID")},
            elapsed=row.whole("DurationFormat") % 32 in _ELAPSED_FORMATS,
            calendar=self._calendars.get(row.whole("CalendarUID", -1)),
            ignores_resource_calendars=row.flag("IgnoreResourceCalendar"),
            start=row.moment("Start"),
            finish=row.moment("Finish"),
            manual=row.flag("Manual"),
            opens=kind == "START_MILESTONE",
            due=row.moment("Deadline"),
        )
        if kind in ("LEVEL_OF_EFFORT", "HAMMOCK", "WBS_SUMMARY"):
            task.ignored = "level of effort"
        elif not row.flag("Active", default=True):
            task.ignored = "inactive"
        if task.calendar and not task.calendar.per_week:
            task.calendar = None
            self._notices.add("tasks whose calendar has no working week keep to the plan's", id)
        self._read_progress(task, row)
        self._read_constraint(task, row)
        return task

    def _read_progress(self, task: Task, row: Fields) -> None:
        whole, left = row.seconds("Duration"), row.seconds("RemainingDuration")
        spent = row.seconds("ActualDuration")
        if whole is None:
            worked = (task.calendar or self._calendars.own).worked
            start, finish = row.moment("Start"), row.moment("Finish")
            whole = worked(finish) - worked(start) if start and finish else 0
        if min(whole, left or 0) < 0:
            raise row.fault("Duration", "a duration must not be negative")
        task.done = min(Fraction(1), row.number("PercentComplete") / 100)
        task.actual_start, task.actual_finish = (
            row.moment("ActualStart"),
            row.moment("ActualFinish"),
        )
        if task.is_finished:
            task.actual_finish = task.actual_finish or task.finish
        elif task.done or task.actual_start:
            # The percentage is rounded, and the remaining duration is not.
            if left is None and spent:
                left = max(0, whole - spent)
            if whole and left is not None and (spent is not None or 0 < left != whole):
                whole = max(whole, left)
                task.done = 1 - Fraction(left, whole)
            # A status date says when work goes on, unless work was done even after it.
            resume = None if self._status else row.moment("Resume")
            task.resume = resume or row.moment("Stop")
            task.actual_start = task.actual_start or task.start
        task.duration = Fraction(whole, DAY if task.elapsed else self._day)

    def _read_constraint(self, task: Task, row: Fields) -> None:
        kind, day = row.whole("ConstraintType"), row.moment("ConstraintDate")
        if kind in CONSTRAINTS and day:
            setattr(task, CONSTRAINTS[kind], min(day, getattr(task, CONSTRAINTS[kind]) or day))
        if not task.is_ahead or task.is_under_way or row.flag("Summary"):
            return
        priority = row.whole("Priority", _USUAL_PRIORITY)
        if kind == AS_LATE_AS_POSSIBLE:
            self._notices.add(
                "As Late As Possible tasks may lie anywhere their links allow", task.id
            )
        if priority == _DO_NOT_LEVEL or row.flag("ExternalTask"):
            task.fixed_start = task.start
            self._notices.add("external tasks, and those of priority 1000, stay put", task.id)
        elif priority != _USUAL_PRIORITY:
            self._notices.add("priorities below 1000 have no effect", task.id)
        if row.flag("IsSubproject"):
            self._notices.add(
                "an inserted project counts as one task, without its resources", task.id
            )

    def _links(self, row: Fields, task: Task, tasks: dict[int, Task]) -> Iterator[PlanLink]:
        for link in row.each("PredecessorLink"):
            leader = tasks.get(link.whole("PredecessorUID", -1))
            if leader is None:
                self._notices.add("links from tasks that are not in the file are left out", task.id)
                continue
            if link.whole("Type", 1) not in _LINK_TYPES:
                raise link.fault("Type", "a link's type must be 0, 1, 2 or 3")
            lag, format = link.number("LinkLag", least=None), link.whole("LagFormat") % 32
            measure: Measure = "working"
            if format in _SHARE_FORMATS:
                lag, measure = lag / 100, "share"
            elif format in _ELAPSED_FORMATS or self._lag_calendar == "24 hours":
                lag, measure = Fraction(round(lag * _SECONDS_IN_LAG), DAY), "elapsed"
            else:
                lag = Fraction(round(lag * _SECONDS_IN_LAG), self._day)
            calendar = {"predecessor": leader.calendar, "successor": task.calendar}
            kind = _LINK_TYPES[link.whole("Type", 1)]
            yield PlanLink(leader.id, kind, lag, measure, calendar.get(self._lag_calendar))

    def _supplies(self) -> dict[int, Supply]:
        supplies, names = {}, set()
        for row in self._project.each("Resources/Resource", "resource"):
            uid = row.whole("UID")
            if row.flag("IsNull") or not (uid or row.text("Name")):
                continue
            name = row.text("Name") or f"resource {row.text('ID') or uid}"
            while name in names:
                name += f" ({row.text('ID') or uid})"
            names.add(name)
            is_work = row.whole("Type", _WORK_RESOURCE) == _WORK_RESOURCE
            supply = supplies[uid] = Supply(
                name, is_work=is_work and not row.flag("IsCostResource")
            )
            if supply.is_work:
                supply.capacity = _units(row, "MaxUnits")
                supply.rate, supply.overtime_rate = (  # the file has them for an hour
                    max(row.number(tag, least=None), Fraction(0)) * Fraction(self._day, 3600)
                    for tag in ("StandardRate", "OvertimeRate")
                )
                supply.calendar = self._calendars.get(row.whole("CalendarUID", -1))
                periods = row.each("AvailabilityPeriods/AvailabilityPeriod")
                supply.availability = [_availability(period) for period in periods]
        return supplies

    def _assign(self, tasks: dict[int, Task], supplies: dict[int, Supply]) -> None:
        for row in self._project.each("Assignments/Assignment", "assignment"):
            task, supply = (
                tasks.get(row.whole("TaskUID", -1)),
                supplies.get(row.whole("ResourceUID")),
            )
            if not task or not supply or not supply.is_work or row.moment("ActualFinish"):
                continue
            task.uses[supply.name] = task.uses.get(supply.name, 0) + _units(row, "Units")
            span = (row.moment("Start") or task.start, row.moment("Finish") or task.finish)
            if task.is_ahead and (span != (task.start, task.finish) or row.whole("WorkContour")):
                self._notices.add(
                    "an assignment that is uneven, or covers part of a task, counts for all of it",
                    task.id,
                )

    def _outlined(self, tasks: dict[int, Task]) -> list[Task]:
        """The tasks with their members, without empty headings and the project's own summary."""
        linked = {link.id for task in tasks.values() for link in task.links}
        open_rows: list[tuple[int, Task]] = []
        for uid, task in tasks.items():
            level = self._rows[uid].whole("OutlineLevel", 1 if uid else 0)
            while open_rows and open_rows[-1][0] >= level:
                open_rows.pop()
            if len(open_rows) >= DEEPEST_OUTLINE:
                cause = f"the outline is deeper than the limit of {DEEPEST_OUTLINE} levels"
                raise self._rows[uid].fault("OutlineLevel", cause)
            if open_rows:
                open_rows[-1][1].members.append(task.id)
            open_rows.append((level, task))
        kept: dict[str, Task] = {}
        for uid, task in reversed(tasks.items()):
            row, is_own = self._rows[uid], uid == 0 and bool(task.members)
            is_heading = (
                task.members or row.flag("Summary") or self._custom(row, ACTIVITY_TYPE) == "WBS"
            )
            task.members = [id for id in task.members if id in kept]
            has_effect = task.links or task.uses or task.due or task.id in linked
            is_idle = is_own or (is_heading and not task.members and not row.flag("IsSubproject"))
            if has_effect or not is_idle:
                kept[task.id] = task
        if not kept:
            self._notices.add("the plan has no tasks, so there is nothing to schedule")
            return [Task(task.id, name=task.name, start=self._start)]
        return list(reversed(kept.values()))

    def _calendar(self, tasks: list[Task]) -> Calendar:
        """Time 0 is the plan's start, unless unfinished work has been put before it."""
        own_dates = [
            moment
            for task in tasks
            if task.is_ahead
            for moment in (task.start if task.manual else None, task.fixed_start, task.resume)
            if isinstance(moment, datetime)
        ]
        start = min([self._start, *own_dates])
        calendar = Calendar(start.date(), hours_per_day=self._day / 3600)
        return with_hours(calendar, self._calendars.own, start)


def _units(row: Fields, tag: str) -> Fraction:
    """Rounded down to a hundredth of a percent, so that three thirds never exceed the whole."""
    units = row.number(tag, default=1)
    parts = math.floor(units * _PARTS_OF_UNIT + Fraction(1, 100))
    return Fraction(max(parts, bool(units)), _PARTS_OF_UNIT)


def _availability(period: Fields) -> Availability:
    first, last = period.moment("AvailableFrom"), period.moment("AvailableTo")
    if last and last.minute == 59:
        last = last.replace(second=0) + timedelta(minutes=1)
    return Availability(
        first if first and first > _EVER_SINCE else None,
        last if last and last < _EVER_AFTER else None,
        _units(period, "AvailableUnits"),
    )
