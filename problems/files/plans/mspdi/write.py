"""The planner's own XML with the new dates, held so that they survive a recalculation."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

from problems.files.plans.links import summaries_above
from problems.files.plans.mspdi.document import Fields, parse, serialised, unpacked
from problems.files.plans.mspdi.read import AS_LATE_AS_POSSIBLE, CONSTRAINTS, read_source
from problems.files.plans.notices import Notices
from problems.files.plans.plan import Number, PlanLink, Task
from problems.files.plans.work import working_hours
from problems.model.comparison import OutlineRow, dated_outline
from problems.model.dates import WorkingDays
from problems.model.hours import DAY, HOUR, ROUND_THE_CLOCK, WorkingHours
from problems.model.project import Project
from problems.model.rows import Row

_CONSTRAINT_TYPES = {field: number for number, field in CONSTRAINTS.items()}
_REMAINING_WORK, _CONTOURED = "1", 8
# MS Project wants elements in its schema's order. These are the ones that may have to be added,
# among enough of their neighbours to find their places.
_ORDER = {
    "Project": """ScheduleFromStart StartDate FinishDate FYStartDate CalendarUID MinutesPerDay
        HonorConstraints EarnedValueMethod StatusDate CurrentDate MicrosoftProjectServerURL Autolink
        NewTaskStartDate NewTasksAreManual DefaultTaskEVMethod ProjectExternallyEdited
        ExtendedCreationDate ActualsInSync RemoveFileProperties AdminProject OutlineCodes WBSMasks
        ExtendedAttributes Calendars Tasks""",
    "Task": """UID ID Name Active Manual Type OutlineLevel Priority Start Finish Duration
        DurationFormat Work Stop Resume ResumeValid EffortDriven Milestone Summary PercentComplete
        ActualStart ActualDuration ActualCost ActualWork RegularWork RemainingDuration RemainingCost
        RemainingWork ConstraintType CalendarUID ConstraintDate Deadline LevelAssignments
        LevelingCanSplit LevelingDelay LevelingDelayFormat PreleveledStart Hyperlink
        IgnoreResourceCalendar Notes HideBar Rollup BCWS BCWP PhysicalPercentComplete
        EarnedValueMethod PredecessorLink ExtendedAttribute Baseline OutlineCode IsPublished
        TimephasedData""",
    "Assignment": """ActualWork ACWP Confirmed Cost Delay Finish HasFixedRateUnits
        LevelingDelayFormat RemainingWork ResponsePending Start Stop Resume StartVariance Units
        Work""",
}


def levelled_xml(project: Project, rows: Sequence[Row]) -> bytes | None:
    """`schedule.xml` for a checked schedule, if the project was read from a native plan."""
    if not (project.original and project.original.source and project.calendar):
        return None
    root = parse(unpacked(project.original.source))
    writer = _Writer(root, project, rows)
    writer.write()
    if (status := project.original.status) is not None:
        days, stated = WorkingDays(project.calendar), Fields(root).moment("StatusDate")
        moment = days.moment(status)
        if moment and (not stated or days.days_before(stated) != days.days_before(moment)):
            _set(root, "StatusDate", moment)
    return serialised(root)


class _Writer:
    """Adds a constraint only where links alone would put a task somewhere else."""

    def __init__(self, root: Element, project: Project, rows: Sequence[Row]) -> None:
        self._root = root
        self._source = source = read_source(Fields(root), project.name, Notices())
        self._tasks = {task.id: task for task in source.plan.tasks}
        self._above = summaries_above(source.plan)
        self._hours = working_hours(source.plan, source.hours, Notices())
        self._day = (source.plan.calendar.hours_per_day if source.plan.calendar else 8) * HOUR
        self._placed: dict[str, OutlineRow] = {}
        self._spans: dict[str, tuple[datetime, datetime]] = {}
        for row in dated_outline(project, rows):
            start, finish = row.now.start_date, row.now.finish_date
            if row.item.id in self._tasks and type(start) is datetime and type(finish) is datetime:
                self._placed[row.item.id], self._spans[row.item.id] = row, (start, finish)
        self._assignments: dict[str, list[Fields]] = {}
        for assignment in source.project.each("Assignments/Assignment"):
            self._assignments.setdefault(assignment.text("TaskUID"), []).append(assignment)

    def write(self) -> None:
        for id, row in self._source.rows.items():
            if not row.flag("Summary"):
                self._state_durations(self._tasks.get(id) or Task(id), row)
        for id, (start, finish) in self._spans.items():
            task, row = self._tasks[id], self._source.rows[id]
            if task.members:
                self._write_summary(task, row, start, finish)
            elif task.is_under_way:
                self._write_remainder(task, row, finish)
            elif task.is_ahead:
                self._write_unstarted(task, row, start, finish)
        counted = [span for id, span in self._spans.items() if not self._tasks[id].ignored]
        if counted:
            last = max(finish for _, finish in counted)
            _set(self._root, "FinishDate", last)
            for whole in self._root.iterfind("Tasks/Task[UID='0'][Summary='1']"):
                _set(whole, "Finish", last)
        _replace(self._root, "ScheduleFromStart", 1)

    def _state_durations(self, task: Task, row: Fields) -> None:
        """Some programs leave out a duration that follows from the others, and some need it."""
        whole = self._seconds(task, task.duration)
        done = whole if task.is_finished else self._seconds(task, task.duration * task.done)
        durations = {"Duration": whole, "ActualDuration": done, "RemainingDuration": whole - done}
        for tag, seconds in durations.items():
            if not row.text(tag):
                _set(row.element, tag, _duration_text(seconds))
        for assignment in self._assignments.get(row.text("UID"), ()):
            work, done = assignment.seconds("Work"), assignment.seconds("ActualWork") or 0
            # Where a program dated the assignment, a missing work is 0. Elsewhere it is unknown.
            if work is None and whole and not assignment.text("Start"):
                continue
            left = max(0, (work or 0) - done)
            for tag, seconds in (("Work", 0), ("ActualWork", 0), ("RemainingWork", left)):
                if not assignment.text(tag):
                    _set(assignment.element, tag, _duration_text(seconds))

    def _write_summary(self, task: Task, row: Fields, start: datetime, finish: datetime) -> None:
        if self._placed[task.id].state is None and not self._has_dates(task, start, finish):
            self._write_dates(task, row, start, finish)
            seconds = self._source.hours.worked(finish) - self._source.hours.worked(start)
            for tag in ("Duration", "ManualDuration"):
                _replace(row.element, tag, _duration_text(seconds))

    def _write_remainder(self, task: Task, row: Fields, finish: datetime) -> None:
        hours, left = self._hours_of(task), self._seconds(task, task.duration * (1 - task.done))
        start = row.moment("ActualStart") or row.moment("Start")
        if start is None:
            return
        resume = hours.moment(hours.worked(finish) - left) or finish
        if not self._has_dates(task, start, finish):
            self._write_dates(task, row, start, finish)
            stop = hours.moment(
                hours.worked(start) + self._seconds(task, task.duration) - left, True
            )
            _set(row.element, "Stop", row.moment("Stop") or max(start, stop or start))
            _set(row.element, "Resume", resume)
            _set(row.element, "ResumeValid", 1)
            for assignment in self._assignments.get(row.text("UID"), ()):
                _replace(assignment.element, "Resume", resume)
        unbroken = hours.worked(start) + self._seconds(task, task.duration)
        if hours.worked(finish) > unbroken and not task.manual:
            self._constrain(task, row, "finish_release", finish)

    def _write_unstarted(self, task: Task, row: Fields, start: datetime, finish: datetime) -> None:
        if not self._has_dates(task, start, finish):
            self._write_dates(task, row, start, finish)
        _replace(row.element, "LevelingDelay", 0)
        if task.manual:
            return
        if not (task.fixed_start or task.fixed_finish):
            if kind := self._constraint_needed(task, row, start, finish):
                self._constrain(task, row, kind, start)
        elif self._placed[task.id].is_moved or row.whole("ConstraintType") not in CONSTRAINTS:
            self._constrain(task, row, "fixed_start", start)

    def _constraint_needed(
        self, task: Task, row: Fields, start: datetime, finish: datetime
    ) -> str | None:
        hours, holds = self._hours_of(task), list(self._holds(task))
        duration = self._seconds(task, task.duration)
        recalculated = max(hours.worked(moment) - duration * (end == "F") for end, moment in holds)
        if recalculated != hours.worked(start):
            return "release" if recalculated < hours.worked(start) else "fixed_start"
        # An evening and the next morning are one working time, but not one date.
        latest = max(moment for _, moment in holds)
        if latest < start and (latest == task.release or (task.links and not duration)):
            return "release"
        # MS Project lets a latest date overrule the links, so one that is missed must go.
        number, limit = row.whole("ConstraintType"), row.moment("ConstraintDate")
        end = {"start_due": start, "due": finish}.get(CONSTRAINTS.get(number, ""))
        is_missed = end and limit and hours.worked(end) > hours.worked(limit)
        return "release" if is_missed or number == AS_LATE_AS_POSSIBLE else None

    def _holds(self, task: Task) -> Iterator[tuple[str, datetime]]:
        """The moments before which MS Project puts neither a task's start (S) nor finish (F)."""
        links = [
            link
            for row in (task, *self._above[task.id])
            for link in row.links
            if link.id in self._spans and not self._tasks[link.id].ignored
        ]
        for link in links:
            yield link.type[1], self._after_lag(link, task)
        if isinstance(task.release, datetime):
            yield "S", task.release
        elif isinstance(task.finish_release, datetime):
            yield "F", task.finish_release
        elif not links and isinstance(self._source.plan.start, datetime):
            yield "S", self._source.plan.start

    def _after_lag(self, link: PlanLink, follower: Task) -> datetime:
        leader, moment = self._tasks[link.id], self._spans[link.id][link.type[0] == "F"]
        lag = link.lag * leader.duration if link.measure == "share" else link.lag
        if link.measure == "elapsed" or (link.measure == "share" and leader.elapsed):
            return moment + timedelta(float(lag))
        hours = follower.calendar or self._source.hours
        later = hours.worked(moment) + round(lag * self._day)
        return (hours.moment(later, evening=lag > 0) or moment) if lag else moment

    def _constrain(self, task: Task, row: Fields, kind: str, moment: datetime) -> None:
        """A task has room for one constraint. A latest date that gives way becomes its deadline."""
        dues = [task.due]
        if isinstance(task.start_due, datetime):
            hours = self._hours_of(task)
            latest = hours.worked(task.start_due) + self._seconds(task, task.duration)
            dues.append(hours.moment(latest, evening=True))
        if deadline := min((due for due in dues if isinstance(due, datetime)), default=None):
            _set(row.element, "Deadline", deadline)
        _set(row.element, "ConstraintType", _CONSTRAINT_TYPES[kind])
        _set(row.element, "ConstraintDate", moment)
        if kind == "fixed_start":
            _replace(self._root, "HonorConstraints", 1)

    def _has_dates(self, task: Task, start: datetime, finish: datetime) -> bool:
        return (task.start, task.finish) == (start, finish)

    def _write_dates(self, task: Task, row: Fields, start: datetime, finish: datetime) -> None:
        for tag, moment in (("Start", start), ("Finish", finish)):
            _set(row.element, tag, moment)
            for prefix in ("Manual", "Early"):
                _replace(row.element, prefix + tag, moment)
            _remove(row.element, f"{tag}Text")
        for assignment in self._assignments.get(row.text("UID"), ()):
            if not assignment.moment("ActualFinish"):
                self._move(assignment, task, start, finish)

    def _move(self, assignment: Fields, task: Task, start: datetime, finish: datetime) -> None:
        """An assignment keeps its place within its task, and its work is spread anew."""
        hours = self._hours_of(task)
        for tag, old, new in (("Start", task.start, start), ("Finish", task.finish, finish)):
            own = assignment.moment(tag)
            if own and own != old and isinstance(old, datetime):
                moved = hours.worked(own) - hours.worked(old) + hours.worked(new)
                own = hours.moment(moved, evening=tag == "Finish") or new
                _replace(assignment.element, tag, min(max(own, start), finish))
            else:
                _replace(assignment.element, tag, new)
        _replace(assignment.element, "LevelingDelay", 0)
        _remove(assignment.element, f"TimephasedData[Type='{_REMAINING_WORK}']")
        if assignment.whole("WorkContour") == _CONTOURED:
            _replace(assignment.element, "WorkContour", 0)

    def _hours_of(self, task: Task) -> WorkingHours:
        return ROUND_THE_CLOCK if task.elapsed else self._hours.get(task.id, self._source.hours)

    def _seconds(self, task: Task, duration: Number) -> int:
        return round(duration * (DAY if task.elapsed else self._day))


def _duration_text(seconds: int) -> str:
    return f"PT{seconds // HOUR}H{seconds // 60 % 60}M{seconds % 60}S"


def _set(parent: Element, tag: str, value: datetime | int | str) -> None:
    if parent.find(tag) is None:
        order = _ORDER[parent.tag].split()
        later = set(order[order.index(tag) + 1 :])
        place = next((n for n, child in enumerate(parent) if child.tag in later), len(parent))
        added = Element(tag)
        added.tail = parent.text
        parent.insert(place, added)
    _replace(parent, tag, value)


def _replace(parent: Element, tag: str, value: datetime | int | str) -> None:
    """Change a value, if the element has it."""
    if (child := parent.find(tag)) is not None:
        child.text = value.isoformat() if isinstance(value, datetime) else str(value)


def _remove(parent: Element, path: str) -> None:
    for child in parent.findall(path):
        parent.remove(child)
