"""What follows from each activity's earliest and latest start, whatever the modes."""

import numpy as np

from problems.model.arcs import FINISH
from problems.model.network import Links, why_infeasible
from problems.model.time_words import TimeWords
from problems.objectives.makespan import bounds as makespan
from problems.objectives.money.arrays import ProjectArrays


def link_owners(links: Links) -> np.ndarray:
    """The activity that each link belongs to."""
    return np.repeat(np.arange(len(links.first) - 1), np.diff(links.first))


def load_between(begins: np.ndarray, ends: np.ndarray, use: np.ndarray, periods: int) -> np.ndarray:
    """The load in each period, if each activity has its `use` from its begin up to its end."""
    ends = np.maximum(begins, ends)
    steps = np.bincount(begins, use, periods + 1) - np.bincount(ends, use, periods + 1)
    return steps.cumsum()[:periods]


def last_finishes(arrays: ProjectArrays) -> np.ndarray:
    """The time by which each activity has worked for the least duration of its modes."""
    unbroken = arrays.relaxed.latest + arrays.relaxed.duration
    if arrays.windows is None:
        return unbroken
    return np.where(arrays.may_pause, arrays.windows.latest[FINISH], unbroken)


def certain_load(arrays: ProjectArrays, use: np.ndarray) -> np.ndarray:
    """The load of the activities that work in a period wherever they start."""
    network = arrays.relaxed
    ends = network.earliest + network.duration
    return load_between(network.latest, ends, use * ~arrays.may_pause, arrays.deadline)


def possible_load(arrays: ProjectArrays, use: np.ndarray) -> np.ndarray:
    """The load of all the activities that can work in a period."""
    return load_between(arrays.relaxed.earliest, last_finishes(arrays), use, arrays.deadline)


def why_no_start(arrays: ProjectArrays) -> str | None:
    """A reason why the links and dates leave some activity no start."""
    project, network = arrays.project, arrays.relaxed
    if reason := why_infeasible(project, network):
        return reason
    if arrays.windows and arrays.windows.conflict:
        return "the links and dates cannot all be met"
    has_mode = np.logical_or.reduceat(arrays.is_usable, arrays.first_mode)
    for activity in np.flatnonzero(~has_mode | (network.earliest > network.latest)).tolist():
        return f"the links and dates leave activity {project.activities[activity].id!r} no start"
    return None


def why_no_schedule(arrays: ProjectArrays) -> str | None:
    """A reason that is plain from the links, the dates and the resources."""
    if reason := makespan.why_no_schedule(arrays.project) or why_no_start(arrays):
        return reason
    project, network = arrays.project, arrays.relaxed
    for index in network.scarce:
        resource, capacity = project.resources[index], network.capacity[index]
        use = network.demand[:, index].astype(float)
        overloaded = np.flatnonzero(certain_load(arrays, use) > capacity)
        if len(overloaded):
            return (
                f"to keep the deadline, {resource.name!r} must be used above its capacity "
                f"at time {TimeWords(project).start(int(overloaded[0]))}"
            )
        if use @ network.duration > np.minimum(possible_load(arrays, use), capacity).sum():
            return f"{resource.name!r} has more work than its capacity allows by the deadline"
    return None
