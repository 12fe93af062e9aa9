"""What follows from each activity's earliest and latest start."""

import numpy as np

from problems.decoding.profiles.soft import scarce_resources
from problems.jit.decorators import inline, kernel
from problems.model.network import Links, Network, why_infeasible
from problems.model.project import Project


def horizon(network: Network) -> int:
    """The deadline."""
    return int(network.latest[0] + network.tail[0])


def link_owners(links: Links) -> np.ndarray:
    """The activity that each link belongs to."""
    return np.repeat(np.arange(len(links.first) - 1), np.diff(links.first))


def load_between(begins: np.ndarray, ends: np.ndarray, use: np.ndarray, periods: int) -> np.ndarray:
    """The load in each period, if each activity has its `use` from its begin up to its end."""
    ends = np.maximum(begins, ends)
    steps = np.bincount(begins, use, periods + 1) - np.bincount(ends, use, periods + 1)
    return steps.cumsum()[:periods]


def certain_load(network: Network, use: np.ndarray) -> np.ndarray:
    """The load of the activities that work in a period wherever they start."""
    return load_between(network.latest, network.earliest + network.duration, use, horizon(network))


def possible_load(network: Network, use: np.ndarray) -> np.ndarray:
    """The load of all the activities that can work in a period."""
    return load_between(network.earliest, network.latest + network.duration, use, horizon(network))


def why_no_schedule(project: Project, network: Network) -> str | None:
    """A reason that is plain from the links, the deadline and the capacities."""
    if reason := why_infeasible(project, network):
        return reason
    for index in scarce_resources(network):
        resource, capacity = project.resources[index], network.capacity[index]
        use = network.demand[:, index].astype(float)
        overloaded = np.flatnonzero(certain_load(network, use) > capacity)
        if len(overloaded):
            return (
                f"to keep the deadline, {resource.name!r} must be used above its capacity "
                f"at time {project.in_units(int(overloaded[0]))}"
            )
        if use @ network.duration > np.minimum(possible_load(network, use), capacity).sum():
            return f"{resource.name!r} has more work than its capacity allows by the deadline"
    return None


@inline
def first_start(network: Network, starts: np.ndarray, activity: int) -> int:
    """The earliest start that an activity's release and its predecessors' starts allow."""
    links, start = network.predecessors, network.earliest[activity]
    for link in range(links.first[activity], links.first[activity + 1]):
        start = max(start, starts[links.other[link]] + links.lag[link])
    return start


@inline
def last_start(network: Network, starts: np.ndarray, activity: int) -> int:
    """The latest start that the deadline and its successors' starts allow an activity."""
    links, start = network.successors, network.latest[activity]
    for link in range(links.first[activity], links.first[activity + 1]):
        start = min(start, starts[links.other[link]] - links.lag[link])
    return start


@kernel
def keep_links(network: Network, starts: np.ndarray, by_delay: bool) -> None:
    """Turn any starts into some that keep links, releases and the deadline, changing few."""
    for position in range(len(starts)):
        if by_delay:
            activity = network.order[position]
            wanted = min(starts[activity], network.latest[activity])
            starts[activity] = max(wanted, first_start(network, starts, activity))
        else:
            activity = network.order[len(starts) - 1 - position]
            wanted = max(starts[activity], network.earliest[activity])
            starts[activity] = min(wanted, last_start(network, starts, activity))
