"""The use of resources in each period against a limit, be it a capacity or a norm.

Resources are taken in groups of four, so that one vector operation books a period for a group.
An activity visits only the groups that it uses.
"""

from typing import NamedTuple

import numpy as np

from problems.jit.decorators import inline, routine
from problems.jit.float_vectors import LANES, add_row, overflows
from problems.model.network import Network


class Loads(NamedTuple):
    """The entries of activity `j`, one for each group, are from `first[j]` up to `first[j + 1]`."""

    periods: int
    duration: np.ndarray
    first: np.ndarray
    group: np.ndarray  # [entry]
    amounts: np.ndarray  # [2 * entry, lane]; the next row holds the same amounts negated
    limits: np.ndarray  # [group, lane]
    weights: np.ndarray  # [group, lane]
    levels: np.ndarray  # [group * periods + period, lane]: the use less the limit
    excess: np.ndarray  # one number: the weighted sum of all use above the limits


def new_loads(
    duration: np.ndarray, demand: np.ndarray, limits: np.ndarray, weights: np.ndarray, periods: int
) -> Loads:
    """Loads of the resources in the columns of `demand`, which `clear` or `book_all` must start."""
    groups = -(-len(limits) // LANES)

    def in_groups(values: np.ndarray) -> np.ndarray:
        padded = np.zeros((*values.shape[:-1], groups * LANES))
        padded[..., : len(limits)] = values
        return padded.reshape(*values.shape[:-1], groups, LANES)

    amounts = in_groups(demand)
    used = amounts.any(axis=2)
    return Loads(
        periods=periods,
        duration=duration,
        first=np.concatenate([[0], used.sum(axis=1).cumsum()]),
        group=np.nonzero(used)[1].copy(),
        amounts=np.stack([amounts[used], -amounts[used]], axis=1).reshape(-1, LANES),
        limits=in_groups(limits),
        weights=in_groups(weights),
        levels=np.zeros((groups * periods, LANES)),
        excess=np.zeros(1),
    )


def scarce_resources(network: Network) -> np.ndarray:
    """The resources whose capacity is less than all the activities together would use."""
    return np.flatnonzero(network.capacity < network.demand.sum(axis=0))


def capacity_loads(network: Network, periods: int) -> Loads:
    """Loads whose excess is the overload. Whole weights, which stay exact, even out the units."""
    scarce = scarce_resources(network)
    demand = network.demand[:, scarce]
    largest = demand.max(axis=0)
    weights = np.round(largest.max(initial=1) / largest)
    return new_loads(network.duration, demand, network.capacity[scarce], weights, periods)


@routine
def clear(loads: Loads) -> None:
    loads.excess[0] = 0
    for group in range(len(loads.limits)):
        for row in range(group * loads.periods, (group + 1) * loads.periods):
            for lane in range(LANES):
                loads.levels[row, lane] = -loads.limits[group, lane]


@inline
def book(loads: Loads, activity: int, start: int, sign: float) -> None:
    """Add an activity's use, or take it away if `sign` is negative."""
    growth = 0.0
    for entry in range(loads.first[activity], loads.first[activity + 1]):
        group, amount = loads.group[entry], 2 * entry + (sign < 0)
        begin = group * loads.periods + start
        for row in range(begin, begin + loads.duration[activity]):
            growth += add_row(loads.levels, row, loads.amounts, amount, loads.weights, group)
    loads.excess[0] += growth


@routine
def book_all(loads: Loads, starts: np.ndarray) -> None:
    clear(loads)
    for activity in range(len(starts)):
        book(loads, activity, starts[activity], 1.0)


@inline
def rebook(loads: Loads, activity: int, old: int, new: int) -> None:
    """Move an activity, touching only the periods that it leaves and those that it enters."""
    levels, amounts, weights = loads.levels, loads.amounts, loads.weights
    duration = loads.duration[activity]
    changed = min(abs(new - old), duration)
    left = old if new > old else old + duration - changed
    entered = new + duration - changed if new > old else new
    growth = 0.0
    for entry in range(loads.first[activity], loads.first[activity + 1]):
        group = loads.group[entry]
        for row in range(group * loads.periods, group * loads.periods + changed):
            gained = add_row(levels, row + entered, amounts, 2 * entry, weights, group)
            growth += gained + add_row(levels, row + left, amounts, 2 * entry + 1, weights, group)
    loads.excess[0] += growth


@inline
def is_blocked(loads: Loads, activity: int, period: int) -> bool:
    """Whether an activity that is not booked would pass a limit by working in `period`."""
    blocked = False
    for entry in range(loads.first[activity], loads.first[activity + 1]):
        row = loads.group[entry] * loads.periods + period
        blocked |= overflows(loads.levels, row, loads.amounts, 2 * entry)
    return blocked
