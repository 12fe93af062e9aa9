"""Why each activity of a levelled schedule is where it is, and how far it could slip."""

from bisect import bisect_right
from collections import OrderedDict
from collections.abc import Iterator
from graphlib import TopologicalSorter
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from problems.checker.timing import Starts, Use, steps_of, users_by_resource
from problems.model.project import Activity, Project

# For each activity, the least time from each of its leaders' starts to its own.
Lags = dict[str, dict[str, int]]

_UNFORCED = {"makespan": "nothing", "npv": "cash", "cost": "prices"}


class Explanation(NamedTuple):
    """Times are in periods.

    `slack` respects links and capacities, and `link_slack` links alone. Both run to the end of
    the schedule or, where money is the objective, to the deadline.
    """

    earliest: int
    held_by: str
    slack: int
    link_slack: int


def explain(project: Project, starts: Starts) -> dict[str, Explanation]:
    """Explain a schedule that the checker has passed."""
    lags = _lags(project)
    users = users_by_resource(project, starts)
    steps = {name: steps_of(uses) for name, uses in users.items()}
    capacities = {r.name: r.capacity for r in project.resources if r.capacity is not None}
    earliest = _earliest_starts(project, lags)

    levelled = {id: dict(leaders) for id, leaders in lags.items()}
    for name, capacity in capacities.items():
        for giver, taker in _handovers(users[name], capacity, lags):
            leaders, duration = levelled[taker.id], giver.finish - giver.start
            leaders[giver.id] = max(duration, leaders.get(giver.id, duration))
    slack, link_slack = _slack(project, starts, levelled), _slack(project, starts, lags)

    def held_by(activity: Activity) -> str:
        start = starts[activity.id]
        for leader, lag in lags[activity.id].items():
            if starts[leader] + lag == start:
                return f"predecessor {leader}"
        if start == activity.release:
            return "release" if start else ""
        full = [
            name
            for name, amount in activity.uses.items()
            if activity.duration
            and name in capacities
            and _load_at(steps[name], start - 1) + amount > capacities[name]
        ]
        return f"resource {', '.join(full)}" if full else _UNFORCED[project.objective]

    return {
        a.id: Explanation(earliest[a.id], held_by(a), slack[a.id], link_slack[a.id])
        for a in project.activities
    }


def _lags(project: Project) -> Lags:
    durations = {activity.id: activity.duration for activity in project.activities}
    lags: Lags = {}
    for activity in project.activities:
        leaders = lags[activity.id] = {}
        for link in activity.links:
            lag = link.lag + (durations[link.id] if link.type[0] == "F" else 0)
            lag -= activity.duration if link.type[1] == "F" else 0
            leaders[link.id] = max(lag, leaders.get(link.id, lag))
    return lags


def _earliest_starts(project: Project, lags: Lags) -> dict[str, int]:
    earliest = {activity.id: activity.release for activity in project.activities}
    for id in TopologicalSorter(lags).static_order():
        for leader, lag in lags[id].items():
            earliest[id] = max(earliest[id], earliest[leader] + lag)
    return earliest


def _load_at(steps: list[tuple[int, int, int]], period: int) -> int:
    index = bisect_right(steps, period, key=lambda step: step[0]) - 1
    return steps[index][2] if index >= 0 and period < steps[index][1] else 0


def _handovers(uses: list[Use], capacity: int, lags: Lags) -> Iterator[tuple[Use, Use]]:
    """Who passes units of one resource to whom. Any timing that keeps these keeps the capacity.

    An activity takes from its own predecessors first, which ties down nothing new, then units
    never used, then those that have been idle longest.
    """
    by_id = {use.id: use for use in uses}
    to_finish = sorted(uses, key=lambda use: -use.finish)
    idle: OrderedDict[str, int] = OrderedDict()
    unused = capacity

    def take(giver: str, wanted: int) -> int:
        taken = min(wanted, idle[giver])
        idle[giver] -= taken
        if not idle[giver]:
            del idle[giver]
        return taken

    for use in sorted(uses):
        while to_finish and to_finish[-1].finish <= use.start:
            finished = to_finish.pop()
            idle[finished.id] = finished.amount
        wanted = use.amount
        for leader, lag in lags[use.id].items():
            if wanted and leader in idle and lag >= by_id[leader].finish - by_id[leader].start:
                wanted -= take(leader, wanted)
        fresh = min(wanted, unused)
        wanted, unused = wanted - fresh, unused - fresh
        while wanted and idle:
            giver = next(iter(idle))
            wanted -= take(giver, wanted)
            yield by_id[giver], use


def _slack(project: Project, starts: Starts, lags: Lags) -> dict[str, int]:
    """The shortest way to the end, over the gaps that the schedule leaves.

    This is Dijkstra's search, since handovers against negative lags can close a cycle.
    """
    finishes = {a.id: starts[a.id] + a.duration for a in project.activities}
    end = max(finishes.values())
    if project.objective != "makespan" and project.deadline is not None:
        end = project.deadline
    queue = [(end - finish, id) for id, finish in finishes.items()]
    heapify(queue)
    slack: dict[str, int] = {}
    while queue:
        room, id = heappop(queue)
        if id not in slack:
            slack[id] = room
            for leader, lag in lags[id].items():
                if leader not in slack:
                    heappush(queue, (room + starts[id] - starts[leader] - lag, leader))
    return slack
