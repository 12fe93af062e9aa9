"""The rules of a project that hold under every objective: times, links and capacities."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from problems.project import Project, Resource
from problems.rows import Row

Starts = Mapping[str, int]

# A third of a day has no exact decimal form, so times in the user's units are a little off.
_PERIOD_TOLERANCE = 1e-4


def read_starts(project: Project, schedule: Sequence[Row]) -> tuple[dict[str, int], list[str]]:
    """Each activity's start in periods, and what is wrong with the rows themselves."""
    durations = {activity.id: activity.duration for activity in project.activities}
    counts = Counter(row.id for row in schedule)
    broken = [f"activity {id!r} is not scheduled" for id in durations if id not in counts]
    broken += [f"activity {id!r} is scheduled {n} times" for id, n in counts.items() if n > 1]
    starts = {}
    for row in schedule:
        start, finish = _in_periods(project, row.start), _in_periods(project, row.finish)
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


def _in_periods(project: Project, time: float) -> int | None:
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


def load_steps(project: Project, starts: Starts, resource: Resource) -> list[tuple[int, int, int]]:
    """A resource's use over time, as `(from, until, amount)`."""
    changes: Counter[int] = Counter()
    for activity in project.activities:
        amount = activity.uses.get(resource.name)
        if amount and activity.id in starts:
            changes[starts[activity.id]] += amount
            changes[starts[activity.id] + activity.duration] -= amount
    steps, load = [], 0
    for begin, end in pairwise(sorted(time for time, change in changes.items() if change)):
        load += changes[begin]
        steps.append((begin, end, load))
    return steps


def broken_capacities(project: Project, starts: Starts) -> Iterator[str]:
    for resource in project.resources:
        if resource.capacity is None:
            continue
        for begin, end, load in load_steps(project, starts, resource):
            if load > resource.capacity:
                yield (
                    f"resource {resource.name!r} is used {load / resource.scale:.13g} from "
                    f"{project.in_units(begin)} to {project.in_units(end)}, "
                    f"above its capacity {resource.capacity / resource.scale:.13g}"
                )
