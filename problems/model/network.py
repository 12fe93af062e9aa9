"""A project as arrays, with every link turned into `start[j] >= start[i] + lag`."""

from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from problems.model.project import Project

# The latest start of an activity in a project that has no deadline.
NO_DEADLINE = 2**62


class Links(NamedTuple):
    """The links of activity `j` are those from `first[j]` up to `first[j + 1]`."""

    first: np.ndarray
    other: np.ndarray
    lag: np.ndarray

    def of(self, activity: int) -> Iterator[tuple[int, int]]:
        """The activity at the other end and the lag, for each link of one activity."""
        span = slice(self.first[activity], self.first[activity + 1])
        return zip(self.other[span].tolist(), self.lag[span].tolist(), strict=True)


class Network(NamedTuple):
    """All int64, indexed as the project's activities and resources are."""

    duration: np.ndarray
    predecessors: Links
    successors: Links
    order: np.ndarray  # every activity after its predecessors
    earliest: np.ndarray  # start, by links and releases
    tail: np.ndarray  # the least time from an activity's start to the project's end
    latest: np.ndarray  # start, by links and the deadline
    demand: np.ndarray  # [activity, resource]; 0 for an activity of duration 0
    capacity: np.ndarray  # the total demand, where none is given or that is less

    @property
    def critical_path(self) -> int:
        return int((self.earliest + self.duration).max())


def build_network(project: Project) -> Network:
    demand = _demands(project)
    capacity = [
        total if resource.capacity is None else min(total, resource.capacity)
        for resource, total in zip(project.resources, demand.sum(axis=0).tolist(), strict=True)
    ]
    return assemble_network(
        duration=[int(activity.duration) for activity in project.activities],
        release=[int(activity.release) for activity in project.activities],
        before=_lags_from_predecessors(project),
        demand=demand,
        capacity=np.array(capacity, np.int64),
        deadline=NO_DEADLINE if project.deadline is None else project.deadline,
    )


def assemble_network(
    *,
    duration: list[int],
    release: list[int],
    before: list[dict[int, int]],
    demand: np.ndarray,
    capacity: np.ndarray,
    deadline: int = NO_DEADLINE,
) -> Network:
    """The network in which `before[j]` maps each predecessor of `j` to its lag."""
    after: list[dict[int, int]] = [{} for _ in before]
    for follower, lags in enumerate(before):
        for leader, lag in lags.items():
            after[leader][follower] = lag
    order = list(TopologicalSorter(dict(enumerate(before))).static_order())
    tail = _longest_paths(order[::-1], after, duration)
    return Network(
        duration=np.array(duration, np.int64),
        predecessors=pack_links(before),
        successors=pack_links(after),
        order=np.array(order, np.int64),
        earliest=_longest_paths(order, before, release),
        tail=tail,
        latest=deadline - tail,
        demand=demand,
        capacity=capacity,
    )


def pack_links(lags: Sequence[dict[int, int]]) -> Links:
    return Links(
        first=np.cumsum([0, *map(len, lags)], dtype=np.int64),
        other=np.array([other for links in lags for other in links], np.int64),
        lag=np.array([lag for links in lags for lag in links.values()], np.int64),
    )


def why_infeasible(project: Project, network: Network) -> str | None:
    """A reason that is plain from one activity or from the links alone."""
    excesses = np.argwhere(network.demand > network.capacity)
    if len(excesses):
        activity, resource = project.activities[excesses[0, 0]], project.resources[excesses[0, 1]]
        need, capacity = activity.uses[resource.name], resource.capacity or 0
        return (
            f"activity {activity.id!r} needs {need / resource.scale:.13g} of {resource.name!r}, "
            f"whose capacity is {capacity / resource.scale:.13g}"
        )
    if project.deadline is not None and network.critical_path > project.deadline:
        return (
            f"the critical path takes {project.in_units(network.critical_path)}, "
            f"but the deadline is {project.in_units(project.deadline)}"
        )
    return None


def _lags_from_predecessors(project: Project) -> list[dict[int, int]]:
    number = {activity.id: index for index, activity in enumerate(project.activities)}
    before = []
    for activity in project.activities:
        lags: dict[int, int] = {}
        for link in activity.links:
            leader = number[link.id]
            lag = int(link.lag)
            if link.type[0] == "F":
                lag += int(project.activities[leader].duration)
            if link.type[1] == "F":
                lag -= int(activity.duration)
            lags[leader] = max(lag, lags.get(leader, lag))
        before.append(lags)
    return before


def _longest_paths(order: list[int], links: list[dict[int, int]], least: list[int]) -> np.ndarray:
    length = list(least)
    for activity in order:
        for other, lag in links[activity].items():
            length[activity] = max(length[activity], length[other] + lag)
    return np.array(length, np.int64)


def _demands(project: Project) -> np.ndarray:
    column = {resource.name: index for index, resource in enumerate(project.resources)}
    demand = np.zeros((len(project.activities), len(column)), np.int64)
    for row, activity in enumerate(project.activities):
        if activity.duration:
            for name, amount in activity.uses.items():
                demand[row, column[name]] = amount
    return demand
