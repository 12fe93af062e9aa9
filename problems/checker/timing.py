"""The rules of a project that hold under every objective: times, links and capacities."""

import math
from collections import Counter, OrderedDict, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from problems.model.project import Project, Resource
from problems.model.rows import Row

Starts = Mapping[str, int]

# A third of a day has no exact decimal form, so times in the user's units are a little off.
_PERIOD_TOLERANCE = 1e-4
_USERS_NAMED = 8


class Use(NamedTuple):
    """An amount of one resource that the activity `id` holds."""

    start: int
    finish: int
    amount: int
    id: str


def read_starts(project: Project, schedule: Sequence[Row]) -> tuple[dict[str, int], list[str]]:
    """Each activity's start in periods, and what is wrong with the rows themselves."""
    durations = {activity.id: activity.duration for activity in project.activities}
    headings = {summary.id for summary in project.summaries}
    schedule = [row for row in schedule if row.id not in headings]
    counts = Counter(row.id for row in schedule)
    broken = [f"activity {id!r} is not scheduled" for id in durations if id not in counts]
    broken += [f"activity {id!r} is scheduled {n} times" for id, n in counts.items() if n > 1]
    starts = {}
    for row in schedule:
        start, finish = in_periods(project, row.start), in_periods(project, row.finish)
        if row.id not in durations:
            broken.append(f"the project has no activity {row.id!r}")
        elif start is None:
            broken.append(f"activity {row.id!r} starts at {row.start}, between two periods")
        else:
            starts[row.id] = start
            if finish != start + durations[row.id]:
                broken.append(
                    f"activity {row.id!r} runs from {row.start} to {row.finish}, "
                    f"but its duration is {project.in_units(durations[row.id])}"
                )
    return starts, broken


def in_periods(project: Project, time: float) -> int | None:
    periods = time * project.periods_per_unit
    if math.isfinite(periods) and abs(periods - round(periods)) <= _PERIOD_TOLERANCE:
        return round(periods)
    return None


def broken_timing(project: Project, starts: Starts) -> Iterator[str]:
    """Releases, the deadline and links."""
    shown = project.in_units
    scheduled = [activity for activity in project.activities if activity.id in starts]
    times = {"S": starts, "F": {a.id: starts[a.id] + a.duration for a in scheduled}}
    verbs = {"S": "starts", "F": "finishes"}
    for activity in scheduled:
        start, finish = times["S"][activity.id], times["F"][activity.id]
        if start < activity.release:
            yield (
                f"activity {activity.id!r} starts at {shown(start)}, "
                f"before its release at {shown(activity.release)}"
            )
        if project.deadline is not None and finish > project.deadline:
            yield (
                f"activity {activity.id!r} finishes at {shown(finish)}, "
                f"after the deadline {shown(project.deadline)}"
            )
        for link in activity.links:
            if link.id not in starts:
                continue
            its_end, own_end = link.type[0], link.type[1]
            allowed, actual = times[its_end][link.id] + link.lag, times[own_end][activity.id]
            if actual < allowed:
                yield (
                    f"activity {activity.id!r} {verbs[own_end]} at {shown(actual)}, but its "
                    f"{link.type} link from {link.id!r} allows {shown(allowed)} at the earliest"
                )


def users_by_resource(project: Project, starts: Starts) -> dict[str, list[Use]]:
    """The scheduled activities that use each resource."""
    users: dict[str, list[Use]] = {resource.name: [] for resource in project.resources}
    for activity in project.activities:
        if activity.duration and activity.id in starts:
            start = starts[activity.id]
            for name, amount in activity.uses.items():
                if amount:
                    users[name].append(Use(start, start + activity.duration, amount, activity.id))
    return users


def load_steps(project: Project, starts: Starts, resource: Resource) -> list[tuple[int, int, int]]:
    """One resource's use over time, as `(from, until, amount)`."""
    return steps_of(users_by_resource(project, starts)[resource.name])


def steps_of(uses: Sequence[Use]) -> list[tuple[int, int, int]]:
    """The sum of `uses` over time, as `(from, until, amount)`."""
    changes: defaultdict[int, int] = defaultdict(int)
    for use in uses:
        changes[use.start] += use.amount
        changes[use.finish] -= use.amount
    steps, load = [], 0
    for begin, end in pairwise(sorted(time for time, change in changes.items() if change)):
        load += changes[begin]
        steps.append((begin, end, load))
    return steps


def broken_capacities(project: Project, starts: Starts) -> Iterator[str]:
    users = users_by_resource(project, starts)
    for resource in project.resources:
        if resource.capacity is None:
            continue
        uses = users[resource.name]
        excesses = [step for step in steps_of(uses) if step[2] > resource.capacity]
        for (begin, end, load), names in zip(excesses, _users_during(excesses, uses), strict=False):
            yield (
                f"resource {resource.name!r} is used {load / resource.scale:.13g} from "
                f"{project.in_units(begin)} to {project.in_units(end)}, "
                f"above its capacity {resource.capacity / resource.scale:.13g}, by {names}"
            )


def _users_during(steps: list[tuple[int, int, int]], uses: list[Use]) -> Iterator[str]:
    """For each of `steps`, which are in order of time, the activities at work in it."""
    to_start = sorted(uses, reverse=True)
    to_finish = sorted(uses, key=lambda use: -use.finish)
    working: OrderedDict[str, None] = OrderedDict()
    for begin, end, _ in steps:
        while to_start and to_start[-1].start < end:
            working[to_start.pop().id] = None
        while to_finish and to_finish[-1].finish <= begin:
            del working[to_finish.pop().id]
        names = ", ".join(map(repr, islice(working, _USERS_NAMED)))
        unnamed = len(working) - _USERS_NAMED
        yield f"{names} and {unnamed} more" if unnamed > 0 else names
