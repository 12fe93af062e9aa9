"""Loads in one word for each period, for short activities on a few small resources.

A word has a field for each resource, with an alarm bit on top. A field starts so high that a load
above the capacity carries into its alarm, so one addition tries all of an activity's demands.
"""

from typing import NamedTuple

import numpy as np

from problems.jit.arrays import fill
from problems.jit.bits import LONGEST_RUN, lowest_bit, shifted, starts_of_runs
from problems.jit.decorators import inline
from problems.jit.vectors import CHANGED_LANES, COMPARED_LANES, add_to_lanes, lanes_raising

_WORD_BITS = 32
_LONGEST_DURATION = min(LONGEST_RUN, CHANGED_LANES)


class Packed(NamedTuple):
    """`alarms` has every alarm bit set, and `empty` is the word of a period with no load."""

    loads: np.ndarray
    demand: np.ndarray
    alarms: int
    empty: int


def can_pack(capacity: np.ndarray, duration: np.ndarray) -> bool:
    return sum(_widths(capacity)) <= _WORD_BITS and duration.max() <= _LONGEST_DURATION


def new_packed(demand: np.ndarray, capacity: np.ndarray, horizon: int) -> Packed:
    edges = 2 ** np.cumsum([0, *_widths(capacity)])
    units, alarms = edges[:-1], int(edges[1:].sum()) // 2
    empty = alarms - int((capacity + 1) @ units)
    loads = np.full(horizon + 2 * COMPARED_LANES, empty, np.uint32)
    return Packed(loads, (demand @ units).astype(np.uint32), alarms, empty)


def _widths(capacity: np.ndarray) -> list[int]:
    return [amount.bit_length() + 1 for amount in capacity.tolist()]


@inline
def first_fit(packed: Packed, activity: int, duration: int, start: int) -> int:
    blocked = _blocked_periods(packed, activity, start)
    return _first_fit_from(packed, activity, duration, start, blocked)


@inline
def book(packed: Packed, activity: int, duration: int, start: int) -> None:
    add_to_lanes(packed.loads, start, packed.demand[activity], duration)


@inline
def book_and_fit(
    packed: Packed, booking: tuple[int, int, int], activity: int, duration: int, start: int
) -> int:
    """Reads the periods before it writes the booking, and then only what that changed.

    A processor would have to wait to read a stretch of which a part is still being written.
    """
    blocked = _blocked_periods(packed, activity, start)
    book(packed, *booking)
    changed, demand = booking[2], packed.demand[activity]
    newly = lanes_raising(packed.loads, changed, demand, packed.alarms, CHANGED_LANES)
    blocked |= shifted(newly, changed - start)
    return _first_fit_from(packed, activity, duration, start, blocked)


@inline
def clear(packed: Packed, begin: int, end: int) -> None:
    fill(packed.loads[begin:end], packed.empty)


@inline
def _first_fit_from(
    packed: Packed, activity: int, duration: int, start: int, blocked: np.uint64
) -> int:
    """The last period of `blocked` may be marked wrongly, so a further search reads it again."""
    fits = starts_of_runs(~blocked, duration)
    while not fits:
        start += COMPARED_LANES - duration
        fits = starts_of_runs(~_blocked_periods(packed, activity, start), duration)
    return start + lowest_bit(fits)


@inline
def _blocked_periods(packed: Packed, activity: int, start: int) -> np.uint64:
    demand = packed.demand[activity]
    return lanes_raising(packed.loads, start, demand, packed.alarms, COMPARED_LANES)
