"""The use of resources in each period against a limit, be it a capacity or a norm.

Resources are taken in groups of four, so that one vector operation books a period for a group.
A mode visits only the groups that it uses. An activity without modes has one.
"""

from typing import NamedTuple

import numpy as np

from problems.jit.decorators import inline, routine
from problems.jit.float_vectors import LANES, add_row, overflows, try_row


class Loads(NamedTuple):
    """The entries of mode `j`, one for each group, are from `first[j]` up to `first[j + 1]`."""

    periods: int
    first: np.ndarray
    group: np.ndarray  # [entry]
    amounts: np.ndarray  # [2 * entry, lane]; the next row holds the same amounts negated
    limits: np.ndarray  # [group, lane]
    changes: np.ndarray  # as `levels`: what is added to the limit; empty if no limit changes
    weights: np.ndarray  # [group, lane]
    levels: np.ndarray  # [group * periods + period, lane]: the use less the limit
    excess: np.ndarray  # one number: the weighted sum of all use above the limits


def new_loads(
    demand: np.ndarray,
    limits: np.ndarray,
    weights: np.ndarray,
    periods: int,
    changes: np.ndarray | None = None,
) -> Loads:
    """Loads that `clear` must start.

    Args:
        demand: A row for each mode, with a column for each resource.
        limits: Of each resource.
        weights: What a unit of each resource above its limit adds to the excess.
        periods: How many are tracked.
        changes: A row for each period, with what is added to each limit in it.
    """
    groups = -(-len(limits) // LANES)

    def in_groups(values: np.ndarray) -> np.ndarray:
        padded = np.zeros((*values.shape[:-1], groups * LANES))
        padded[..., : len(limits)] = values
        return padded.reshape(*values.shape[:-1], groups, LANES)

    amounts = in_groups(demand)
    used = amounts.any(axis=2)
    by_group = np.zeros(0) if changes is None else in_groups(changes).swapaxes(0, 1).copy()
    return Loads(
        periods=periods,
        first=np.concatenate([[0], used.sum(axis=1).cumsum()]),
        group=np.nonzero(used)[1].copy(),
        amounts=np.stack([amounts[used], -amounts[used]], axis=1).reshape(-1, LANES),
        limits=in_groups(limits),
        changes=by_group.reshape(-1, LANES),
        weights=in_groups(weights),
        levels=np.zeros((groups * periods, LANES)),
        excess=np.zeros(1),
    )


@routine
def clear(loads: Loads) -> None:
    loads.excess[0] = 0
    for group in range(len(loads.limits)):
        for row in range(group * loads.periods, (group + 1) * loads.periods):
            for lane in range(LANES):
                loads.levels[row, lane] = -loads.limits[group, lane]
    for row in range(len(loads.changes)):
        for lane in range(LANES):
            loads.levels[row, lane] -= loads.changes[row, lane]


@inline
def book(loads: Loads, mode: int, start: int, periods: int, sign: float) -> None:
    """Add a mode's use for some periods on end, or take it away if `sign` is negative."""
    growth = 0.0
    for entry in range(loads.first[mode], loads.first[mode + 1]):
        group, amount = loads.group[entry], 2 * entry + (sign < 0)
        begin = group * loads.periods + start
        for row in range(begin, begin + periods):
            growth += add_row(loads.levels, row, loads.amounts, amount, loads.weights, group)
    loads.excess[0] += growth


@inline
def rebook(loads: Loads, mode: int, old: int, new: int, duration: int) -> None:
    """Move unbroken work, touching only the periods that it leaves and those that it enters."""
    levels, amounts, weights = loads.levels, loads.amounts, loads.weights
    changed = min(abs(new - old), duration)
    left = old if new > old else old + duration - changed
    entered = new + duration - changed if new > old else new
    growth = 0.0
    for entry in range(loads.first[mode], loads.first[mode + 1]):
        group = loads.group[entry]
        for row in range(group * loads.periods, group * loads.periods + changed):
            gained = add_row(levels, row + entered, amounts, 2 * entry, weights, group)
            growth += gained + add_row(levels, row + left, amounts, 2 * entry + 1, weights, group)
    loads.excess[0] += growth


@inline
def add_growths(loads: Loads, mode: int, begin: int, price: float, growths: np.ndarray) -> None:
    """For each period from `begin` on, add `price` times the excess that a mode would cause."""
    for entry in range(loads.first[mode], loads.first[mode + 1]):
        group = loads.group[entry]
        first = group * loads.periods + begin
        for at in range(len(growths)):
            growth = try_row(
                loads.levels, first + at, loads.amounts, 2 * entry, loads.weights, group
            )
            growths[at] += price * growth


@inline
def is_blocked(loads: Loads, mode: int, period: int) -> bool:
    """Whether a mode that is not booked would pass a limit by working in `period`."""
    blocked = False
    for entry in range(loads.first[mode], loads.first[mode + 1]):
        row = loads.group[entry] * loads.periods + period
        blocked |= overflows(loads.levels, row, loads.amounts, 2 * entry)
    return blocked
