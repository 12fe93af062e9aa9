"""The project model, which the makespan, npv and cost objectives share."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from graphlib import CycleError, TopologicalSorter

from problems.model.breaks import Break, Breaks, Change
from problems.model.calendar import Calendar, inspect_time
from problems.model.validation import LARGEST_NUMBER, Inspector
from problems.objectives import OBJECTIVES
from problems.objectives.record import Objective

LINK_TYPES = ("FS", "SS", "FF", "SF")
PROJECT_OBJECTIVES = tuple(name for name, aim in OBJECTIVES.items() if not aim.takes_orders)
# Cash and purchases are accounted period by period.
LONGEST_ACCOUNTED_DEADLINE = 1_000_000
_CYCLE_MEMBERS_SHOWN = 50


@dataclass(frozen=True)
class Link:
    """A minimum lag from the start (S) or finish (F) of activity `id` to that of its follower."""

    id: str
    type: str = "FS"
    lag: int = 0
    _: KW_ONLY
    max_lag: int | None = None
    breaks: Breaks = ()


@dataclass(frozen=True)
class Mode:
    """One way of doing an activity."""

    duration: int
    _: KW_ONLY
    name: str | None = None
    uses: Mapping[str, int] = field(default_factory=dict)
    cash: Sequence[float] = ()


@dataclass(frozen=True)
class Activity:
    """Uninterrupted work. `name` and `columns` are carried through to the output."""

    id: str
    duration: int = 0
    _: KW_ONLY
    after: Sequence[str | Link] = ()
    uses: Mapping[str, int] = field(default_factory=dict)
    release: int = 0
    cash: Sequence[float] = ()
    name: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    breaks: Breaks = ()
    start: int | None = None
    deadline: int | None = None
    due: int | None = None
    weight: float = 1
    modes: Sequence[Mode] = ()

    @property
    def alternatives(self) -> list[Mode]:
        """Its modes, each with a name; or, where it has none, its own work as one unnamed mode."""
        if not self.modes:
            return [Mode(self.duration, uses=self.uses, cash=self.cash)]
        return [replace(m, name=m.name or str(n)) for n, m in enumerate(self.modes, 1)]

    @property
    def links(self) -> list[Link]:
        return [link if isinstance(link, Link) else Link(link) for link in self.after]


@dataclass(frozen=True)
class Summary:
    """A heading over `members`, which are activities or later summaries. It is not work."""

    id: str
    members: Sequence[str]
    _: KW_ONLY
    name: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Resource:
    """Something that activities use in every period of their work.

    Amounts are whole numbers. `scale` of them make one of the user's own units, so that half an
    electrician is 1 at scale 2. Prices are for an amount of 1.
    """

    name: str
    capacity: int | None = None
    _: KW_ONLY
    norm: int | None = None
    price: float = 0
    over_price: float | None = None
    storable: bool = False
    scale: int = 1
    changes: Sequence[Change] = ()
    breaks: Breaks = ()
    total: int | None = None

    @property
    def price_above_norm(self) -> float:
        return self.price if self.over_price is None else self.over_price


@dataclass(frozen=True)
class Project:
    """Linked activities and what they use. Building one that is not valid raises `InputError`.

    Time is whole periods. `periods_per_unit` of them make one of the user's own units of time, in
    which results are given and which `time_unit` names. `summaries` and `calendar` shape the
    output only.
    """

    activities: Sequence[Activity]
    resources: Sequence[Resource] = ()
    _: KW_ONLY
    name: str = "project"
    objective: str = "makespan"
    deadline: int | None = None
    discount_rate: float = 0
    budget: Sequence[float] | None = None
    credit_rate: float | None = None
    periods_per_unit: int = 1
    time_unit: str | None = None
    calendar: Calendar | None = None
    summaries: Sequence[Summary] = ()
    breaks: Mapping[str, Sequence[Break]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        inspector = Inspector()
        inspector.members("activities", self.activities, Activity)
        inspector.members("resources", self.resources, Resource)
        inspector.members("summaries", self.summaries, Summary)
        inspector.raise_faults()
        _inspect_terms(self, inspector)
        resources = _inspect_resources(self.resources, inspector)
        _inspect_activities(self.activities, resources, inspector)
        inspector.raise_faults()
        _inspect_cycles(self.activities, inspector)
        _inspect_summaries(self, inspector)
        inspector.raise_faults()

    def __repr__(self) -> str:
        size = f"{len(self.activities)} activities, {len(self.resources)} resources"
        return f"<Project {self.name!r}: {self.objective}, {size}>"

    @property
    def aim(self) -> Objective:
        """The record of the objective."""
        return OBJECTIVES[self.objective]

    @property
    def maximise(self) -> bool:
        return self.aim.maximise

    @property
    def value_scale(self) -> int:
        """What the search's values are divided by to give the user's."""
        return self.periods_per_unit if self.aim.is_time else 1

    def in_units(self, periods: int) -> float:
        """A time in the user's own units, as an `int` where it is whole."""
        whole, rest = divmod(periods, self.periods_per_unit)
        return periods / self.periods_per_unit if rest else whole


def _inspect_terms(project: Project, inspector: Inspector) -> None:
    inspector.text("name", project.name)
    if project.objective not in PROJECT_OBJECTIVES:
        inspector.unknown("objective", "objective", project.objective, PROJECT_OBJECTIVES)
    if not project.activities:
        inspector.fault("activities", "the project has no activities")
    if project.deadline is not None:
        inspector.whole("deadline", project.deadline)
    if project.objective in PROJECT_OBJECTIVES and project.aim.needs_deadline:
        if project.deadline is None:
            inspector.fault("deadline", f"the {project.objective} objective needs a deadline")
        elif not inspector.faults and project.deadline > LONGEST_ACCOUNTED_DEADLINE:
            limit = f"{LONGEST_ACCOUNTED_DEADLINE:,} periods under {project.objective}"
            inspector.fault("deadline", f"deadline must be at most {limit}")
    inspector.real("discount_rate", project.discount_rate)
    if project.credit_rate is not None:
        inspector.real("credit_rate", project.credit_rate)
    if project.budget is not None:
        inspector.amounts("budget", project.budget)
    inspector.whole("periods_per_unit", project.periods_per_unit, least=1)
    inspect_time(project.calendar, project.time_unit, inspector)


def _inspect_resources(resources: Sequence[Resource], inspector: Inspector) -> set[str]:
    names: set[str] = set()
    for index, resource in enumerate(resources):
        item = inspector.item("resource", "resources", index, resource.name)
        item.unique_name("name", resource.name, names)
        for key, amount in (("capacity", resource.capacity), ("norm", resource.norm)):
            if amount is not None:
                item.whole(key, amount)
        item.real("price", resource.price)
        if resource.over_price is not None:
            item.real("over_price", resource.over_price)
            if resource.norm is None:
                item.fault("over_price", "over_price needs a norm")
        if not isinstance(resource.storable, bool):
            item.fault("storable", "storable must be true or false")
        item.whole("scale", resource.scale, least=1)
    return names


def _inspect_activities(
    activities: Sequence[Activity], resources: set[str], inspector: Inspector
) -> None:
    items = [inspector.item("activity", "activities", n, a.id) for n, a in enumerate(activities)]
    ids: set[str] = set()
    for item, activity in zip(items, activities, strict=True):
        item.unique_name("id", activity.id, ids)
    for item, activity in zip(items, activities, strict=True):
        _inspect_work(activity, item)
        _inspect_uses(activity, resources, item)
        if item.sequence("after", activity.after):
            for link in activity.links:
                _inspect_link(link, ids, item)


def _inspect_work(activity: Activity, item: Inspector) -> None:
    faults_before = len(item.faults)
    item.whole("duration", activity.duration)
    item.amounts("cash", activity.cash)
    if len(item.faults) == faults_before and len(activity.cash) > activity.duration + 1:
        room = f"a duration of {activity.duration} has room for {activity.duration + 1}"
        item.fault("cash", f"cash has {len(activity.cash)} entries, but {room}")
    item.whole("release", activity.release)
    item.labels(activity.name, activity.columns)


def _inspect_uses(activity: Activity, resources: set[str], item: Inspector) -> None:
    if not isinstance(activity.uses, Mapping):
        item.fault("uses", "uses must map resource names to amounts")
        return
    for name, amount in activity.uses.items():
        if name not in resources:
            item.unknown("uses", "resource", name, resources)
        item.whole("uses", amount, label=f"the use of {name!r}")


def _inspect_link(link: Link, ids: set[str], item: Inspector) -> None:
    if not isinstance(link.id, str) or link.id not in ids:
        item.unknown("after", "activity", link.id, ids)
    if link.type not in LINK_TYPES:
        item.fault("after", f"a link's type must be FS, SS, FF or SF, not {link.type!r}")
    item.whole("after", link.lag, least=-LARGEST_NUMBER, label="lag")


def _inspect_summaries(project: Project, inspector: Inspector) -> None:
    ids = {activity.id for activity in project.activities}
    taken: set[str] = set()
    for index, summary in reversed(list(enumerate(project.summaries))):
        item = inspector.item("summary", "summaries", index, summary.id)
        item.labels(summary.name, summary.columns)
        if item.sequence("members", summary.members):
            if not summary.members:
                item.fault("members", "a summary needs members")
            for member in summary.members:
                if not isinstance(member, str) or member not in ids:
                    item.unknown("members", "activity or later summary", member, ids)
                elif member in taken:
                    item.fault("members", f"{member!r} is under two summaries")
                else:
                    taken.add(member)
        item.unique_name("id", summary.id, ids)


def _inspect_cycles(activities: Sequence[Activity], inspector: Inspector) -> None:
    try:
        TopologicalSorter({a.id: [link.id for link in a.links] for a in activities}).prepare()
    except CycleError as error:
        members: list[str] = error.args[1]
        if len(members) > _CYCLE_MEMBERS_SHOWN:
            members = [*members[:_CYCLE_MEMBERS_SHOWN], "...", members[0]]
        index = next(n for n, activity in enumerate(activities) if activity.id == members[0])
        item = inspector.item("activity", "activities", index, members[0])
        item.fault("after", f"the links form a cycle: {' -> '.join(members)}")
