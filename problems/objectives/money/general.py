"""The network of a project with modes, breaks, maximum lags or cycles, and its arithmetic.

The functions here are the general versions of those in `timing`, which documents them.
"""

from typing import NamedTuple

import numpy as np

from problems.decoding.calendars import (
    BEGIN,
    END,
    Calendars,
    first_after,
    period,
    stretch_at,
    worked,
)
from problems.decoding.profiles.soft import Loads, book, rebook
from problems.jit.decorators import inline, routine

# The calendar that has no breaks. Work of duration 0 has it too, since that may lie anywhere.
ALWAYS_WORKING = 0
# Around breaks, a cycle of links may need this many sweeps more than it has activities.
_SPARE_SWEEPS = 1_000


class Arcs(NamedTuple):
    """`Links` whose lags run from an end of the source to an end of the target, on a calendar."""

    first: np.ndarray
    other: np.ndarray
    lag: np.ndarray
    from_finish: np.ndarray
    to_finish: np.ndarray
    calendar: np.ndarray


class GeneralNetwork(NamedTuple):
    """As a `Network`, but with a duration and a window of starts for each mode.

    Modes are numbered through the whole project, and an activity without modes has one. A window
    allows for the most favourable modes of the other activities, so links may fail within it.
    """

    predecessors: Arcs
    successors: Arcs
    order: np.ndarray  # every activity after its predecessors, except on cycles
    duration: np.ndarray  # [mode]
    earliest: np.ndarray  # [mode]
    latest: np.ndarray  # [mode]
    calendar: np.ndarray  # [mode]
    calendars: Calendars
    deadline: int


@inline
def mode_of(network: GeneralNetwork, genes: np.ndarray, activity: int) -> int:
    return genes[len(network.order) + activity]


@inline
def worked_by(network: GeneralNetwork, mode: int, time: int) -> int:
    calendar = network.calendar[mode]
    return time if calendar == ALWAYS_WORKING else _worked(network.calendars, calendar, time)


@inline
def period_of(network: GeneralNetwork, mode: int, number: int) -> int:
    calendar = network.calendar[mode]
    return number if calendar == ALWAYS_WORKING else _period(network.calendars, calendar, number)


# Not inlined: they have so many callers that this would double the time to compile.
@routine
def _worked(calendars: Calendars, calendar: int, time: int) -> int:
    return worked(calendars, calendar, time)


@routine
def _period(calendars: Calendars, calendar: int, number: int) -> int:
    return period(calendars, calendar, number)


@inline
def finish_of(network: GeneralNetwork, mode: int, start: int) -> int:
    last = worked_by(network, mode, start) + network.duration[mode] - 1
    return period_of(network, mode, last) + 1


@inline
def aligned(network: GeneralNetwork, mode: int, time: int, direction: int) -> int:
    back = direction < 0
    return period_of(network, mode, worked_by(network, mode, time + back) - back)


@inline
def earliest_by(
    network: GeneralNetwork, arcs: Arcs, arc: int, genes: np.ndarray, source: int, target: int
) -> int:
    time, calendar, lag = genes[source], arcs.calendar[arc], arcs.lag[arc]
    if arcs.from_finish[arc]:
        time = finish_of(network, mode_of(network, genes, source), time)
    if calendar == ALWAYS_WORKING:
        time += lag
    else:
        time = first_after(network.calendars, calendar, time, lag)
    mode = mode_of(network, genes, target)
    to_finish = arcs.to_finish[arc]
    number = worked_by(network, mode, time - to_finish) + to_finish * (1 - network.duration[mode])
    start = period_of(network, mode, number)
    # A link of an activity to itself says nothing of its other starts.
    return max(start, genes[target]) if source == target else start


@inline
def latest_by(
    network: GeneralNetwork, arcs: Arcs, arc: int, genes: np.ndarray, source: int, target: int
) -> int:
    time, calendar, lag = genes[target], arcs.calendar[arc], arcs.lag[arc]
    if arcs.to_finish[arc]:
        time = finish_of(network, mode_of(network, genes, target), time)
    if calendar == ALWAYS_WORKING:
        time -= lag
    else:
        calendars = network.calendars
        time = _period(calendars, calendar, _worked(calendars, calendar, time) - lag)
    mode = mode_of(network, genes, source)
    time, before = (time, network.duration[mode]) if arcs.from_finish[arc] else (time + 1, 1)
    start = period_of(network, mode, worked_by(network, mode, time) - before)
    return min(start, genes[source]) if source == target else start


@routine
def first_start(network: GeneralNetwork, genes: np.ndarray, activity: int) -> int:
    arcs, start = network.predecessors, network.earliest[mode_of(network, genes, activity)]
    for arc in range(arcs.first[activity], arcs.first[activity + 1]):
        start = max(start, earliest_by(network, arcs, arc, genes, arcs.other[arc], activity))
    return start


@routine
def last_start(network: GeneralNetwork, genes: np.ndarray, activity: int) -> int:
    arcs, start = network.successors, network.latest[mode_of(network, genes, activity)]
    for arc in range(arcs.first[activity], arcs.first[activity + 1]):
        start = min(start, latest_by(network, arcs, arc, genes, activity, arcs.other[arc]))
    return start


@inline
def gives_up(network: GeneralNetwork, mode: int, start: int, patience: int) -> bool:
    return patience < 0 or not network.earliest[mode] <= start <= network.latest[mode]


@routine
def broken_links(network: GeneralNetwork, genes: np.ndarray) -> int:
    broken = 0
    for activity in network.order:
        broken += first_start(network, genes, activity) > genes[activity]
    return broken


@inline
def open_pass(network: GeneralNetwork, wishes: np.ndarray, genes: np.ndarray, late: bool) -> None:
    size = len(network.order)
    for activity in range(size):
        genes[size + activity] = mode = wishes[size + activity]
        genes[activity] = network.latest[mode] if late else network.earliest[mode]


@inline
def close_pass(network: GeneralNetwork, genes: np.ndarray) -> bool:
    return mend(network, genes, True)


@routine
def mend(network: GeneralNetwork, genes: np.ndarray, by_delay: bool) -> bool:
    """Push one way as far as the windows allow, and then back where that is not enough.

    After the first push every start is at or beyond the first that the links allow in these modes.
    So the push back finds a schedule if there is one.
    """
    direction = 1 if by_delay else -1
    for activity in network.order:
        mode = mode_of(network, genes, activity)
        start = min(max(genes[activity], network.earliest[mode]), network.latest[mode])
        genes[activity] = aligned(network, mode, start, direction)
    return _settle(network, genes, by_delay) or _settle(network, genes, not by_delay)


@routine
def _settle(network: GeneralNetwork, genes: np.ndarray, by_delay: bool) -> bool:
    """Move starts one way within their windows until none moves, and say whether all links hold."""
    size = len(network.order)
    for _ in range(size + _SPARE_SWEEPS):
        moved, holds = False, True
        for position in range(size):
            activity = network.order[position if by_delay else size - 1 - position]
            mode = mode_of(network, genes, activity)
            if by_delay:
                needed = max(genes[activity], first_start(network, genes, activity))
            else:
                needed = min(genes[activity], last_start(network, genes, activity))
            start = min(max(needed, network.earliest[mode]), network.latest[mode])
            moved, holds = moved or start != genes[activity], holds and start == needed
            genes[activity] = start
        if not moved:
            return holds
    return False


@routine
def book_work(network: GeneralNetwork, loads: Loads, mode: int, start: int, sign: float) -> None:
    calendars, left = network.calendars, network.duration[mode]
    stretch = stretch_at(calendars, network.calendar[mode], start)
    while left:
        periods = min(left, calendars.stretches[stretch, END] - start)
        book(loads, mode, start, periods, sign)
        left -= periods
        if left:
            stretch += 1
            start = calendars.stretches[stretch, BEGIN]


@inline
def rebook_work(
    network: GeneralNetwork, loads: Loads, activity: int, old: np.ndarray, new: np.ndarray
) -> None:
    mode, new_mode = mode_of(network, old, activity), mode_of(network, new, activity)
    if mode == new_mode and network.calendar[mode] == ALWAYS_WORKING:
        rebook(loads, mode, old[activity], new[activity], network.duration[mode])
    else:
        book_work(network, loads, mode, old[activity], -1.0)
        book_work(network, loads, new_mode, new[activity], 1.0)
