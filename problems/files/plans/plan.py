"""A plan as its planner left it, whatever the file. `settle` makes a strict project of it."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from fractions import Fraction
from typing import Literal, NamedTuple

from problems.model.calendar import Calendar
from problems.model.hours import WorkingHours

Number = int | Fraction
# Working time from time 0 in the plan's unit, a `datetime`, or a day. A day means its morning
# where something begins, and its evening where something ends.
Moment = Number | date
# The plan's unit of working time, days of 24 hours, or a share of the leader's duration.
Measure = Literal["working", "elapsed", "share"]
# Gives a task's cash by period, from the number of periods in a unit of time.
Cash = Callable[[int], Sequence[float]]

PLAN_FILE = "schedule.xml"
# The column with what identifies a task for good, while its row's number may change.
UNIQUE_ID = "Unique ID"
# The most periods in a unit of time, and the most parts in a unit of a resource.
FINEST_DIVISION = 1_000_000


class PlanLink(NamedTuple):
    """A link from the task or summary `id`. Lags count in `calendar`, else in the plan's."""

    id: str
    type: str = "FS"
    lag: Number = 0
    measure: Measure = "working"
    calendar: WorkingHours | None = None
    max_lag: Number | None = None


class PlanMode(NamedTuple):
    """One way of doing a task. The fields mean what the task's own do."""

    name: str | None
    duration: Number
    uses: dict[str, Number]
    cash: Cash | None = None


@dataclass
class Task:
    """A row of a plan. One with `members` is a summary.

    Args:
        id: What the planner calls it by.
        name: Carried through to the output.
        columns: Carried through to the output.
        members: The ids of the rows directly under it, which come later in the plan.
        duration: The whole of it, with the part that is done, in the plan's unit.
        elapsed: The duration is in days of 24 hours, and knows no calendar.
        links: The links that lead to it.
        uses: The units of each resource, by name; 1 is 100%.
        cash: What it earns and pays.
        modes: If given, alternatives that replace `duration`, `uses` and `cash`.
        calendar: Its own working hours, if it has any.
        ignores_resource_calendars: It goes on when its resources have time off.
        leave: From when until when it pauses, whatever its calendar.
        start: Where the plan has it. This binds only a manual task.
        finish: Likewise.
        manual: It is manually scheduled.
        opens: As a milestone it begins a working day, like P6's start milestones.
        ignored: Why it constrains nothing, if so.
        done: The share of it that is complete, from 0 to 1.
        actual_start: When it began. It is under way then, even with nothing done.
        actual_finish: When it ended. It is finished then.
        resume: When the rest of it can begin; by default, when the part that is done ended.
        release: Start No Earlier Than.
        finish_release: Finish No Earlier Than.
        fixed_start: Must Start On.
        fixed_finish: Must Finish On.
        start_due: Start No Later Than.
        due: A Deadline, or Finish No Later Than.
        weight: What each unit of time after `due` costs.
        deadline: When it must be finished, whatever that costs.
    """

    id: str
    _: KW_ONLY
    name: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    members: list[str] = field(default_factory=list)
    duration: Number = 0
    elapsed: bool = False
    links: list[PlanLink] = field(default_factory=list)
    uses: dict[str, Number] = field(default_factory=dict)
    cash: Cash | None = None
    modes: Sequence[PlanMode] = ()
    calendar: WorkingHours | None = None
    ignores_resource_calendars: bool = False
    leave: Sequence[tuple[Moment, Moment]] = ()
    start: Moment | None = None
    finish: Moment | None = None
    manual: bool = False
    opens: bool = False
    ignored: Literal["inactive", "level of effort"] | None = None
    done: Number = 0
    actual_start: Moment | None = None
    actual_finish: Moment | None = None
    resume: Moment | None = None
    release: Moment | None = None
    finish_release: Moment | None = None
    fixed_start: Moment | None = None
    fixed_finish: Moment | None = None
    start_due: Moment | None = None
    due: Moment | None = None
    weight: float = 1
    deadline: Moment | None = None

    @property
    def alternatives(self) -> Sequence[PlanMode]:
        return self.modes or [PlanMode(None, self.duration, self.uses, self.cash)]

    @property
    def moments(self) -> tuple[Moment | None, ...]:
        dates = (self.start, self.finish, self.actual_start, self.actual_finish, self.resume)
        limits = (self.release, self.finish_release, self.start_due, self.due)
        away = (end for span in self.leave for end in span)
        return *dates, *limits, *away, self.fixed_start, self.fixed_finish, self.deadline

    @property
    def is_finished(self) -> bool:
        return self.done >= 1 or self.actual_finish is not None

    @property
    def is_ahead(self) -> bool:
        """Whether it is work of which some is still to be scheduled."""
        return not (self.members or self.ignored or self.is_finished)

    @property
    def is_under_way(self) -> bool:
        return self.is_ahead and (self.done > 0 or self.actual_start is not None)


class Availability(NamedTuple):
    """So many units from `first` until `last`. None leaves that end open."""

    first: Moment | None
    last: Moment | None
    units: Number


@dataclass
class Supply:
    """A resource, in the planner's units.

    Args:
        name: What the tasks' `uses` call it by.
        capacity: Its Max Units, or None for no limit.
        availability: If given, this replaces `capacity`, and there is none at other times.
        calendar: Its own working hours, if it has any.
        leave: From when until when it is away. Work that uses it pauses then.
        is_work: False for materials and costs, which limit nothing.
        total: If given, it is nonrenewable, and all tasks together may use this much.
        norm: As in `Resource`, like `price`, `over_price`, `storable` and `stock_limit`, but for
            one whole unit.
        rate: What one unit costs for one of the plan's units of time. Like `overtime_rate`, it
            counts only when the plan is levelled.
    """

    name: str
    capacity: Number | None = None
    _: KW_ONLY
    availability: list[Availability] = field(default_factory=list)
    calendar: WorkingHours | None = None
    leave: list[tuple[Moment, Moment]] = field(default_factory=list)
    is_work: bool = True
    total: Number | None = None
    norm: Number | None = None
    price: Number = 0
    over_price: Number | None = None
    storable: bool = False
    stock_limit: Number | None = None
    rate: Number = 0
    overtime_rate: Number = 0


@dataclass
class Plan:
    """Tasks in the order of their outline, and the resources that they use.

    Args:
        name: The project's name.
        tasks: Ids are unique, and links and members name only these.
        supplies: Names are unique, and tasks use only these.
        time_unit: The name of the unit of durations and lags.
        calendar: Time 0 and the plan's own working time. Without it no moment may be a date.
        start: When tasks that have no date of their own may begin.
        status: The status date.
        source: The plan as MS Project XML, packed, if it is to be written back.
        is_levelled: Whether prices are for a unit of time, however many periods that has.
    """

    name: str
    tasks: Sequence[Task]
    supplies: Sequence[Supply] = ()
    _: KW_ONLY
    time_unit: str = "days"
    calendar: Calendar | None = None
    start: Moment = 0
    status: Moment | None = None
    source: str | None = None
    is_levelled: bool = False
