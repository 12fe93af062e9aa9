"""The block neighbourhoods of early and late schedules (2.2.1).

A late schedule is an early one of the reversed project, so each function serves both: there,
predecessors are successors, and the outgoing network is the incoming one.
"""

import numpy as np

from islands.published.thesis.model import links_of
from islands.published.thesis.schedule import Schedule
from problems.jit.arrays import fill
from problems.jit.decorators import inline, kernel
from problems.model.network import Links


@kernel
def find_delayed(leaders: Links, release: np.ndarray, start: np.ndarray, found: np.ndarray) -> int:
    """List the activities that have a neighbour, and return their number.

    They start later than their links and releases ask. With plain links that is the thesis's
    condition, that an activity's block holds none of its predecessors.
    """
    count = 0
    for activity in range(len(start)):
        ready = release[activity]
        for link in links_of(leaders, activity):
            ready = max(ready, start[leaders.other[link]] + leaders.lag[link])
        if start[activity] > ready:
            found[count], count = activity, count + 1
    return count


@kernel
def block_segment(
    leaders: Links, duration: np.ndarray, schedule: Schedule, centre: int, marked: np.ndarray
) -> tuple[int, int]:
    """The part of the list that holds an activity's block and its outgoing network.

    The block is whatever runs beside the activity or touches it.
    """
    start = schedule.start
    fill(marked, False)
    marked[centre] = True
    _mark_outgoing(leaders, schedule, marked)
    begin, end = start[centre], start[centre] + duration[centre]
    for other in range(len(start)):
        marked[other] |= (start[other] <= end) & (start[other] + duration[other] >= begin)
    return _span(schedule.order, marked)


@kernel
def network_segment(
    leaders: Links, schedule: Schedule, activities: np.ndarray, marked: np.ndarray
) -> tuple[int, int]:
    """The part of the list that holds some activities and their outgoing networks (5.1)."""
    fill(marked, False)
    for activity in activities:
        marked[activity] = True
    _mark_outgoing(leaders, schedule, marked)
    return _span(schedule.order, marked)


@inline
def _mark_outgoing(leaders: Links, schedule: Schedule, marked: np.ndarray) -> None:
    """Mark whatever follows a marked activity along links that have no slack."""
    start = schedule.start
    for activity in schedule.order[_span(schedule.order, marked)[0] :]:
        for link in links_of(leaders, activity):
            leader = leaders.other[link]
            if marked[leader] and start[leader] + leaders.lag[link] == start[activity]:
                marked[activity] = True


@inline
def _span(order: np.ndarray, marked: np.ndarray) -> tuple[int, int]:
    begin, end = 0, len(order)
    while not marked[order[begin]]:
        begin += 1
    while not marked[order[end - 1]]:
        end -= 1
    return begin, end
