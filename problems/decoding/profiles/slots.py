"""Free capacity with a slot for each period, searched 64 periods at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from problems.decoding.groups import GROUP, Groups, entry, pack_groups
from problems.jit.arrays import fill
from problems.jit.bits import LONGEST_RUN, highest_bit, lowest_bit, starts_of_runs
from problems.jit.decorators import inline
from problems.jit.vectors import (
    CHANGED_LANES,
    COMPARED_LANES,
    add_to_lanes,
    lanes_at_least,
)

_LANE_TYPES = (np.int8, np.int16, np.int32, np.int64)


class Slots(NamedTuple):
    """`free` holds a row for each resource. `uses` gives each activity's rows and demands."""

    free: np.ndarray
    capacity: np.ndarray
    row_length: int
    uses: Groups


def slot_count(resources: int, horizon: int) -> int:
    return (resources + GROUP) * _row_length(horizon)


def narrowest_lane(capacity: np.ndarray) -> DTypeLike:
    return next(kind for kind in _LANE_TYPES if capacity.max(initial=0) <= np.iinfo(kind).max)


def new_slots(demand: np.ndarray, capacity: np.ndarray, horizon: int, lane: DTypeLike) -> Slots:
    length = _row_length(horizon)
    uses = [
        [(resource * length, amount) for resource, amount in enumerate(amounts) if amount]
        for amounts in demand.tolist()
    ]
    # Padding asks for nothing, of spare rows after the real ones.
    groups = pack_groups(uses, lambda _, place: ((len(capacity) + place) * length, 0), lane)
    free = np.repeat(np.append(capacity, [0] * GROUP).astype(lane), length)
    return Slots(free, capacity.astype(lane), length, groups)


def _row_length(horizon: int) -> int:
    return horizon + 3 * COMPARED_LANES


@inline
def first_fit(slots: Slots, activity: int, duration: int, start: int) -> int:
    run = min(duration, LONGEST_RUN)
    while True:
        fits = starts_of_runs(_open_periods(slots, activity, start), run)
        if not fits:
            start += COMPARED_LANES + 1 - run
            continue
        start += lowest_bit(fits)
        if duration == run:
            return start
        blocked = _blocked_period(slots, activity, start + run, start + duration)
        if blocked < 0:
            return start
        start = blocked + 1


@inline
def book(slots: Slots, activity: int, duration: int, start: int) -> None:
    while True:
        periods, group = min(duration, CHANGED_LANES), activity
        while True:
            for place in range(GROUP):
                row, amount = entry(slots.uses, group, place)
                add_to_lanes(slots.free, row + start, -amount, periods)
            group = slots.uses.following[group]
            if not group:
                break
        if duration == periods:
            return
        start, duration = start + periods, duration - periods


@inline
def clear(slots: Slots, begin: int, end: int) -> None:
    for resource in range(len(slots.capacity)):
        row = resource * slots.row_length
        fill(slots.free[row + begin : row + end], slots.capacity[resource])


@inline
def _open_periods(slots: Slots, activity: int, start: int) -> np.uint64:
    """A word whose bit `k` says whether period `start + k` has room for the activity."""
    periods, group = ~np.uint64(0), activity
    while True:
        for place in range(GROUP):
            row, amount = entry(slots.uses, group, place)
            periods &= lanes_at_least(slots.free, row + start, amount)
        group = slots.uses.following[group]
        if not group:
            return periods


@inline
def _blocked_period(slots: Slots, activity: int, begin: int, end: int) -> int:
    """A period from `begin` up to `end` that has no room for the activity, or -1."""
    while begin < end:
        beyond = np.uint64(max(begin + COMPARED_LANES - end, 0))
        blocked = ~_open_periods(slots, activity, begin) & (~np.uint64(0) >> beyond)
        if blocked:
            return begin + highest_bit(blocked)
        begin += COMPARED_LANES
    return -1
