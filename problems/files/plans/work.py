"""One task as work to schedule: what is left of it, its working time and its limits."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import reduce
from operator import and_

from problems.errors import Fault, InputError, suggestion
from problems.files.plans.axis import TimeAxis
from problems.files.plans.notices import Notices
from problems.files.plans.plan import Moment, Plan, PlanMode, Task
from problems.model.breaks import Break
from problems.model.hours import WorkingHours, merged
from problems.model.project import Link
from problems.model.working_time import ALWAYS, WorkingTime

MANUAL_RULES = {
    "delay": "manually scheduled tasks may be delayed but not brought forward (see --manual)",
    "fixed": "manually scheduled tasks keep their dates",
    "free": "manually scheduled tasks move as freely as the others",
}


@dataclass(eq=False)
class Work:
    """An activity in the making. Times are ticks, and amounts are still in the planner's units.

    `duration` is that of the shortest of `modes`, and `start` is the fixed start, if it has one.
    """

    task: Task
    modes: list[PlanMode]
    duration: int = 0
    breaks: str | None = None
    time: WorkingTime = ALWAYS
    links: list[Link] = field(default_factory=list)
    release: int = 0
    start: int | None = None
    due: int | None = None
    deadline: int | None = None

    def end(self, which: str, start: int) -> int:
        """Its start (S) or its finish (F), if it starts at `start`."""
        return start if which == "S" else self.time.finish(start, self.duration)

    def first_start(self, which: str, time: int) -> int:
        """The first start that puts its start (S) or its finish (F) at `time` or later."""
        if which == "S":
            return self.time.first_start(time, self.duration)
        return self.time.first_start_finishing_from(time, self.duration)

    def start_to_finish_at(self, time: int) -> int:
        return self.time.last_start_finishing_by(time, self.duration)


def working_hours(
    plan: Plan, own: WorkingHours | None, notices: Notices
) -> dict[str, WorkingHours]:
    """By task, the hours in which it works, where they are not the plan's `own`.

    As in MS Project, a task keeps to its resources' calendars, and to its own if it has one.
    """
    of_resource = {s.name: s.calendar for s in plan.supplies if s.calendar and s.is_work}
    shared: dict[tuple[WorkingHours, ...], WorkingHours] = {}
    hours = {}
    for task in plan.tasks:
        if own is None or not task.is_ahead or task.elapsed:
            continue
        calendars = [task.calendar] if task.calendar else []
        if of_resource and task.duration and not task.ignores_resource_calendars:
            names = [name for name in sorted(task.uses) if name in of_resource]
            calendars += [of_resource[name] for name in names]
        if key := tuple(dict.fromkeys(calendars)):
            if key not in shared:
                shared[key] = reduce(and_, key)
            if shared[key].per_week:
                hours[task.id] = shared[key]
                continue
            notices.add(
                "tasks whose calendars and resources share no working time keep to the plan's "
                "calendar",
                task.id,
            )
    return hours


class WorkMaker:
    """Applies progress, manual scheduling and date constraints."""

    def __init__(self, plan: Plan, axis: TimeAxis, manual: str | None, notices: Notices) -> None:
        self._axis, self._notices = axis, notices
        self._manual = str(manual or "delay").strip().casefold()
        if self._manual not in MANUAL_RULES:
            cause = f"expected one of {', '.join(MANUAL_RULES)}, not {manual!r}"
            raise InputError(Fault(cause + suggestion(self._manual, MANUAL_RULES), "--manual"), "")
        self.status = 0 if plan.status is None else max(0, axis.time(plan.status))
        self._start = max(self.status, axis.time(plan.start))
        self.leave = {
            supply.name: self._away(supply.leave)
            for supply in plan.supplies
            if supply.leave and supply.is_work
        }
        self._times: dict[tuple[str | None, ...], WorkingTime] = {(None,): ALWAYS}

    def work(self, task: Task, hours: WorkingHours | None, summaries: list[Task]) -> Work:
        """The work of a task that lies under these summaries."""
        if not task.is_ahead:
            what = f"{task.ignored} tasks constrain nothing" if task.ignored else None
            self._notices.add(what or "finished tasks keep their dates and take no time", task.id)
            return Work(task, [PlanMode(None, 0, {})])
        modes = [self._remainder(task, mode, summaries) for mode in task.alternatives]
        work = Work(task, modes, int(min(mode.duration for mode in modes)))
        if any(mode.duration for mode in modes):
            work.breaks = None if task.elapsed else self._axis.name_of(hours)
            if pauses := self._away(task.leave):
                work.breaks = self._axis.name_with(work.breaks, pauses, f"task {task.id}")
            away = [] if task.modes else [name for name in modes[0].uses if name in self.leave]
            work.time = self.time_outside(work.breaks, *away)
        self._note_misfit(work)
        work.due = self.due(task, work)
        limits = [row.deadline for row in (task, *summaries) if row.deadline is not None]
        work.deadline = min(
            (max(0, self._axis.time(x, evening=True)) for x in limits), default=None
        )
        if task.is_under_way:
            self._fix(work, self._resumption(work))
            self._notices.add(
                "the rest of the work under way is fixed at the status date"
                if self.status
                else "there is no --status-date, so the rest of the work under way goes on at once",
                task.id,
            )
        elif (start := self._fixed_start(work)) is not None:
            self._fix(work, start)
        else:
            work.release = self._release(work, summaries)
            if not work.duration and work.release == self._start and not task.elapsed:
                # The plan's start is no date of the milestone's own, so it waits for working time.
                own = self.time_outside(self._axis.name_of(hours))
                work.release = own.first_start(work.release, 1)
        return work

    def time_outside(self, breaks: str | None, *resources: str) -> WorkingTime:
        """The working time of a named list of breaks, less the leave of these resources."""
        key = (breaks, *sorted(resources))
        if key not in self._times:
            leave = [one for name in resources for one in self.leave[name]]
            self._times[key] = WorkingTime([*self._axis.breaks.get(breaks or "", ()), *leave])
        return self._times[key]

    def due(self, task: Task, work: Work) -> int | None:
        """When `work`, which is the task's or ends it, should be finished."""
        dues = [self._axis.time(task.due, evening=True)] if task.due is not None else []
        if task.start_due is not None:
            start = work.time.last_start(self._axis.time(task.start_due), work.duration)
            dues.append(work.end("F", start))
        if dues:
            self._notices.add(
                "deadlines and latest dates may be missed, and their lateness is the tardiness",
                task.id,
            )
        return min(dues, default=None)

    def _note_misfit(self, work: Work) -> None:
        task, time = work.task, self._axis.time
        is_timed = isinstance(task.start, datetime) and isinstance(task.finish, datetime)
        if is_timed and not (task.is_under_way or task.modes):
            assert task.start is not None and task.finish is not None
            if (
                work.time.worked(time(task.finish)) - work.time.worked(time(task.start))
                != work.duration
            ):
                self._notices.add(
                    "tasks that are split, or lie in time that is not working time for all their "
                    "resources, are scheduled in one piece of working time",
                    task.id,
                )

    def _away(self, leave: Sequence[tuple[Moment, Moment]]) -> list[Break]:
        time = self._axis.time
        spans = merged((max(0, time(first)), time(last, evening=True)) for first, last in leave)
        return [Break(*span) for span in spans]

    def _remainder(self, task: Task, mode: PlanMode, summaries: list[Task]) -> PlanMode:
        uses = mode.uses
        for summary in summaries:
            if summary.uses:
                self._notices.add(
                    "a resource on a summary is busy with each task under it", summary.id
                )
                uses = uses | {name: max(n, uses.get(name, 0)) for name, n in summary.uses.items()}
        duration = self._axis.length(mode.duration * (1 - task.done), task.elapsed)
        return PlanMode(mode.name, duration, uses, mode.cash)

    def _resumption(self, work: Work) -> int:
        task = work.task
        if task.resume is not None:
            return self._axis.time(task.resume)
        if task.actual_start is None:
            return self._start
        done = self._axis.length(task.duration * task.done, task.elapsed)
        return work.time.finish(self._axis.time(task.actual_start), done)

    def _fixed_start(self, work: Work) -> int | None:
        task = work.task
        if task.manual and task.start is not None:
            self._notices.add(MANUAL_RULES[self._manual], task.id)
            if self._manual == "fixed":
                return self._axis.time(task.start)
        if task.fixed_start is not None:
            start = self._axis.time(task.fixed_start)
        elif task.fixed_finish is not None:
            start = work.start_to_finish_at(self._axis.time(task.fixed_finish, evening=True))
        else:
            return None
        self._notices.add("tasks that must start or finish on a date are fixed there", task.id)
        return start

    def _fix(self, work: Work, start: int) -> None:
        if start < self.status and not work.task.is_under_way:
            self._notices.add(
                "fixed dates that have passed move to the status date, or else to the plan's start",
                work.task.id,
            )
        work.start = work.first_start("S", max(start, self.status))

    def _release(self, work: Work, summaries: list[Task]) -> int:
        time, task = self._axis.time, work.task
        is_held = task.manual and task.start is not None and self._manual != "free"
        starts = [self.status if is_held else self._start]
        for row in (task, *summaries):
            starts += [time(start) for start in (row.release, row.fixed_start) if start is not None]
            # A summary's manual start holds back only the tasks that have no dates of their own.
            is_manual = row.manual and self._manual != "free" and (row is task or not is_held)
            if is_manual and row.start is not None:
                starts.append(time(row.start))
        if task.finish_release is not None:
            starts.append(work.start_to_finish_at(time(task.finish_release, evening=True)))
        return max(starts)


def milestone_for(summary: Task, id: str) -> Work:
    """A milestone of our own that stands for one end of a summary."""
    return Work(Task(id, weight=summary.weight), [PlanMode(None, 0, {})])
