"""Lower bounds on the makespan."""

from bisect import bisect_left
from itertools import product

import numpy as np

from problems.model.network import Network, build_network, why_infeasible
from problems.model.problem import Presolve
from problems.model.project import Project
from problems.objectives.makespan.refutation import Refuter
from problems.objectives.makespan.surrogates import Limits, with_surrogates

# Refutation works on tables of activities by activities, and by periods and resources.
_MOST_REFUTED_ACTIVITIES = 400
_MOST_REFUTED_CELLS = 2_000_000


def presolve(project: Project) -> Presolve:
    network = build_network(project)
    if reason := why_infeasible(project, network):
        return Presolve(infeasible=reason)
    bound = lower_bound(network)
    if project.deadline is not None and bound > project.deadline:
        return Presolve(
            infeasible=f"the resources need a time of at least {project.in_units(bound)}, "
            f"but the deadline is {project.in_units(project.deadline)}"
        )
    return Presolve(bound)


def lower_bound(network: Network) -> int:
    """The best of the critical path, the bounds by work, and the first deadline not refuted."""
    limits = with_surrogates(network)
    bound = max(network.critical_path, work_bound(network, limits), ramp_bound(network, limits))
    activities = len(network.duration)
    cells = activities * 2 * bound * len(limits.capacity)
    if activities > _MOST_REFUTED_ACTIVITIES or not 0 < cells <= _MOST_REFUTED_CELLS:
        return bound
    refuter = Refuter(network, limits)
    if not refuter.refutes(bound):
        return bound
    # Whatever bisection ends on, the deadline just below it has been refuted.
    deadlines = range(bound + 1, 2 * bound)
    return bound + 1 + bisect_left(deadlines, True, key=lambda end: not refuter.refutes(end))


def work_bound(network: Network, limits: Limits) -> int:
    """A set of activities needs its least head, its work over the capacity, and its least tail.

    The sets tried are those with the largest heads, and those with the largest tails.
    """
    head, tail = network.earliest, network.tail - network.duration
    bound = 0
    for demand, capacity in zip(limits.demand.T, limits.capacity.tolist(), strict=True):
        users = np.flatnonzero(demand)
        for sorted_by, other in ((head, tail), (tail, head)):
            order = users[np.argsort(-sorted_by[users])]
            # Work can pass 64 bits, so it is summed in Python's integers.
            work = np.cumsum(network.duration[order].astype(object) * demand[order].astype(object))
            ends = sorted_by[order] + np.minimum.accumulate(other[order]) - (-work // capacity)
            bound = max(bound, int(ends.max(initial=0)))
    return bound


def ramp_bound(network: Network, limits: Limits) -> int:
    """Links leave capacity idle in an opening and a closing, and the other work lies between."""
    bound = 0
    for column, capacity in zip(limits.demand.T, limits.capacity.tolist(), strict=True):
        users = np.flatnonzero(column)
        demand, duration = column[users], network.duration[users]
        margins = network.earliest[users], network.tail[users] - duration
        ramps = [{0, _idlest_time(margin, duration, demand, capacity)} for margin in margins]
        for opening, closing in product(*ramps):
            outside = np.maximum(opening - margins[0], 0) + np.maximum(closing - margins[1], 0)
            between = np.maximum(duration - outside, 0)
            if work := between.astype(object) @ demand.astype(object):
                bound = max(bound, opening + closing - (-work // capacity))
    return bound


def _idlest_time(start: np.ndarray, duration: np.ndarray, demand: np.ndarray, capacity: int) -> int:
    """The start by which the most capacity has gone unused, if each activity has its `start`."""
    times = np.concatenate([start, start + duration])
    order = np.argsort(times)
    change = np.concatenate([demand, -demand]).astype(float)[order]
    idle = np.cumsum((capacity - (np.cumsum(change) - change)) * np.diff(times[order], prepend=0))
    return int(times[order][np.argmax(np.where(change > 0, idle, -np.inf))]) if len(times) else 0
