"""What the pictures of a result show, whichever library draws them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from problems.checker.cash import balances
from problems.checker.timing import Starts, load_steps, read_starts
from problems.model.orders import Job, Orders
from problems.model.project import Activity, Project, Resource
from problems.model.result import Result

BLUE, PALE_BLUE, ORANGE, RED, GREEN = "#3274a1", "#a9c9e0", "#e8963a", "#c23b3b", "#3f9468"
INK, GREY = "#26323c", "#7b8791"

_MOST_STEPS = 6_000


class Bar(NamedTuple):
    label: str
    lane: int
    start: float
    finish: float


class Steps(NamedTuple):
    """Each value holds from its time until the next."""

    times: list[float]
    values: list[float]


@dataclass(frozen=True)
class Panel:
    """A quantity over time. It is stressed where it is above the `norm`, or below 0."""

    title: str
    steps: Steps
    capacity: float | None = None
    norm: float | None = None
    used: Steps | None = None
    money: bool = False

    @property
    def within(self) -> list[float]:
        """The part of each value that is not stressed."""
        most = float("inf") if self.norm is None else self.norm
        return [min(max(value, 0), most) for value in self.steps.values]


@dataclass(frozen=True)
class Chart:
    """Bars in lanes, above panels on the same time axis. `left_out` counts panels with no room."""

    lanes: list[str]
    bars: list[Bar]
    end: float
    panels: list[Panel] = field(default_factory=list)
    left_out: int = 0
    deadline: float | None = None
    by_machine: bool = False
    declined: list[Job] = field(default_factory=list)


def chart_of(result: Result, most_panels: int) -> Chart:
    """The chart of a result that has a schedule and knows its problem."""
    if isinstance(result.problem, Orders):
        return _machine_chart(result.problem, result)
    if isinstance(result.problem, Project):
        return _project_chart(result.problem, result, most_panels)
    raise ValueError("the result does not know its problem, so it cannot be drawn")


def time_label(result: Result) -> str:
    unit = result.problem and result.problem.time_unit
    return f"time ({unit})" if unit else "time"


def label_of(item: Activity | Job) -> str:
    return f"{item.id} · {item.name}" if item.name and item.name != item.id else item.id


def _machine_chart(orders: Orders, result: Result) -> Chart:
    jobs = {job.id: job for job in orders.jobs}
    lanes = {machine.name: lane for lane, machine in enumerate(orders.machines)}
    bars = [
        Bar(label_of(jobs.pop(row.id)), lanes[str(row.machine)], row.start, row.finish)
        for row in sorted(result.schedule, key=lambda row: (row.machine, row.start))
    ]
    end = max((bar.finish for bar in bars), default=0) or 1
    declined = sorted(jobs.values(), key=lambda job: -job.profit)
    return Chart(list(lanes), bars, end, by_machine=True, declined=declined)


def _project_chart(project: Project, result: Result, most_panels: int) -> Chart:
    by_id = {activity.id: activity for activity in project.activities}
    rows = sorted(result.schedule, key=lambda row: (row.start, row.finish))
    bars = [Bar(label_of(by_id[r.id]), lane, r.start, r.finish) for lane, r in enumerate(rows)]
    starts, _ = read_starts(project, rows)
    resources = _busiest_first(project)
    shown = {resource.name for resource in resources[:most_panels]}
    panels = [_cash_panel(project, starts)] if project.objective == "npv" else []
    panels += [
        _resource_panel(project, starts, resource, result)
        for resource in project.resources
        if resource.name in shown
    ]
    end = max(bar.finish for bar in bars) or 1
    deadline = None if project.deadline is None else project.in_units(project.deadline)
    if deadline is not None and project.objective == "makespan" and deadline > 1.5 * end:
        deadline = None  # So far off that it would squeeze the schedule into a corner.
    lanes = [by_id[row.id].name or row.id for row in rows]
    return Chart(
        lanes, bars, max(end, deadline or 0), panels, len(resources) - len(shown), deadline
    )


def _busiest_first(project: Project) -> list[Resource]:
    """The resources in use, by their work for each unit of their norm or capacity."""
    work: Counter[str] = Counter()
    for activity in project.activities:
        for name, amount in activity.uses.items():
            work[name] += amount * activity.duration

    def pressure(resource: Resource) -> float:
        limit = (project.objective == "cost" and resource.norm) or resource.capacity
        return work[resource.name] / limit if limit else 0

    return sorted((r for r in project.resources if work[r.name]), key=pressure, reverse=True)


def _cash_panel(project: Project, starts: Starts) -> Panel:
    points = [(project.in_units(t), cash) for t, cash in enumerate(balances(project, starts))]
    # One more period gives the last balance a width.
    points.append((project.in_units(len(points)), points[-1][1]))
    return Panel("cash balance (present value)", _steps(points), money=True)


def _resource_panel(project: Project, starts: Starts, resource: Resource, result: Result) -> Panel:
    def scaled(amount: int | None) -> float | None:
        return None if amount is None else amount / resource.scale

    def steps(spans: Iterable[tuple[int, int, float]]) -> Steps:
        levels: dict[int, float] = {0: 0}
        for begin, end, level in spans:
            levels[begin], levels[end] = level, 0
        return _steps([(project.in_units(time), level) for time, level in levels.items()])

    load = load_steps(project, starts, resource)
    used = steps((begin, end, amount / resource.scale) for begin, end, amount in load)
    if project.objective != "cost":
        return Panel(resource.name, used, scaled(resource.capacity))
    bought = steps(
        (period, period + 1, purchase.units)
        for purchase in result.purchases
        if purchase.resource == resource.name
        for period in [round(purchase.period * project.periods_per_unit)]
    )
    title = f"{resource.name} bought"
    if resource.storable:  # Its capacity limits what is used, not what is bought.
        return Panel(title, bought, norm=scaled(resource.norm), used=used)
    return Panel(title, bought, scaled(resource.capacity), scaled(resource.norm))


def _steps(points: Sequence[tuple[float, float]]) -> Steps:
    """The points where the value changes. Of too many, each stretch keeps its extremes."""
    inner = [points[n] for n in range(1, len(points) - 1) if points[n][1] != points[n - 1][1]]
    if len(inner) > _MOST_STEPS:
        size = -(-3 * len(inner) // _MOST_STEPS)
        stretches = (inner[first : first + size] for first in range(0, len(inner), size))
        inner = [point for stretch in stretches for point in _extremes_and_last(stretch)]
    kept = [points[0], *inner, points[-1]]
    return Steps([time for time, _ in kept], [value for _, value in kept])


def _extremes_and_last(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    by_value = sorted(points, key=lambda point: point[1])
    return sorted({by_value[0], by_value[-1], points[-1]})
