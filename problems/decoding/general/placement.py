"""Serial placement that can go back on itself.

An activity may come too late for one that is already placed, as when a maximum lag is exceeded.
That one is then delayed, and all from it on are placed again. The order of a best schedule thus
always leads to a best schedule. Other orders may go round in circles, so an activity retreats only
a few times, and then its arc is left broken.
"""

from typing import NamedTuple

import numpy as np

from problems.decoding.calendars import first_after
from problems.decoding.decoder import ready_time
from problems.decoding.general.choosing import another_work, excess, extra_price, switch
from problems.decoding.general.decoder import (
    ARC_CALENDAR,
    DURATION,
    ENTERING,
    LAG,
    LEAVING,
    OTHER,
    OTHER_END,
    OWN_END,
    GeneralDecoder,
    Timing,
    finishes,
    work_of,
)
from problems.decoding.general.fitting import add_span, first_span, start_finishing_from
from problems.decoding.profiles.profile import clear
from problems.decoding.serial import ABANDONED
from problems.jit.arrays import fill
from problems.jit.decorators import inline, routine, wide
from problems.jit.random import chance

_MOST_RETREATS = 6


class Pass(NamedTuple):
    """How to place an order.

    The pass is abandoned once the end must lie beyond `limit`, and, if it `is_strict`, once an arc
    is left broken. From the place `kept` on, an activity tries another mode with the chance
    `switching`.
    """

    way: int
    limit: int
    is_strict: bool
    kept: int
    switching: float


@routine
def place(
    decoder: GeneralDecoder,
    generator: np.ndarray,
    order: np.ndarray,
    schedule: np.ndarray,
    how: Pass,
) -> int:
    """Put each activity of `order` at its first possible time from its floor on.

    Activities that `order` leaves out keep their times and use nothing; with loose arcs it must
    leave none out. Returns the least end that the tails allow, or `ABANDONED`.
    """
    timing, modes, space = decoder.timings[how.way], decoder.modes, decoder.space
    count, finish_of = len(decoder.duration), schedule[finishes(schedule)]
    if len(timing.arcs):
        _prepare(decoder, order)
    begin, end, reach, position, placed = how.limit, 0, 0, 0, 0
    while position < len(order):
        activity = wide(order[position])
        schedule[activity] = space.floor[activity]
        ready, least_finish = ready_time(timing.firm, schedule, activity), 0
        if len(timing.arcs):
            ready, least_finish = _ready_by_arcs(decoder, timing, schedule, activity, ready)
        if max(ready, least_finish) > how.limit:
            reach = ABANDONED
            break
        work = rival = work_of(modes, schedule, activity)
        if how.switching and position >= how.kept and chance(generator, how.switching):
            rival = another_work(modes, generator, activity, work)
        work, start, finish, tried = _best_span(
            decoder, timing, activity, work, rival, ready, least_finish
        )
        if tried > 1:
            switch(decoder, schedule, activity, work)
        placed += tried
        reach = max(reach, start + timing.tail[activity], finish + timing.tail[count + activity])
        if reach > how.limit:
            reach = ABANDONED
            break
        schedule[activity], finish_of[activity] = start, finish
        add_span(timing, modes, work, start, finish, 1)
        begin, end, position = min(begin, start), max(end, finish), position + 1
        if timing.has_loose_arcs and _lateness(decoder, timing, schedule, activity, False):
            position = _retreat(decoder, order, schedule, how, position)
            if position < 0:
                reach = ABANDONED
                break
    clear(timing.profile, begin, end)
    decoder.placed[0] += max(placed, 1)
    return reach


@inline
def _prepare(decoder: GeneralDecoder, order: np.ndarray) -> None:
    space = decoder.space
    fill(space.rank, -1)
    fill(space.retreats, 0)
    for position, activity in enumerate(order):
        space.rank[activity] = position


@inline
def _ready_by_arcs(
    decoder: GeneralDecoder, timing: Timing, schedule: np.ndarray, activity: int, ready: int
) -> tuple[int, int]:
    """The first start and the first finish that the listed arcs from those placed allow."""
    rank, least_finish = decoder.space.rank, 0
    for arc in range(
        timing.first_arc[ENTERING, activity], timing.first_arc[ENTERING, activity + 1]
    ):
        row = timing.arcs[arc]
        if rank[row[OTHER]] < rank[activity]:
            time = _after(timing, row, schedule[row[OTHER_END] * len(rank) + row[OTHER]])
            if row[OWN_END]:
                least_finish = max(least_finish, time)
            else:
                ready = max(ready, time)
    return ready, least_finish


@inline
def _after(timing: Timing, arc: np.ndarray, time: int) -> int:
    if arc[ARC_CALENDAR]:
        return first_after(timing.calendars, arc[ARC_CALENDAR], wide(time), arc[LAG])
    return time + arc[LAG]


@inline
def _best_span(
    decoder: GeneralDecoder,
    timing: Timing,
    activity: int,
    work: int,
    rival: int,
    ready: int,
    least_finish: int,
) -> tuple[int, int, int, int]:
    """The better of two options, with its start and finish, and how many were tried.

    The better one is that which misses the activity's target by less, or else the cheaper.
    """
    modes, target = decoder.modes, decoder.space.target[activity]
    start, finish, tried, option = 0, 0, 0, work
    while True:
        earliest = ready
        if least_finish > ready:
            earliest = max(ready, start_finishing_from(timing, modes, option, least_finish))
        span = first_span(timing, modes, option, earliest)
        tried += 1
        if tried == 2:
            lost = max(span[1], target) - max(finish, target)
            if lost < 0 or (lost == 0 and extra_price(decoder, work, rival) < 0):
                return rival, span[0], span[1], tried
            return work, start, finish, tried
        start, finish, option = span[0], span[1], rival
        if (
            rival == work
            or ready + modes.table[rival, DURATION] > max(finish, target)
            or excess(decoder, work, rival)
            or (finish <= target and extra_price(decoder, work, rival) >= 0)
        ):
            return work, start, finish, tried


@inline
def _lateness(
    decoder: GeneralDecoder, timing: Timing, schedule: np.ndarray, activity: int, delay: bool
) -> int:
    """By how much an activity comes too late for those placed, which it may `delay`."""
    space, count, late = decoder.space, len(decoder.duration), 0
    for arc in range(timing.first_arc[LEAVING, activity], timing.first_arc[LEAVING, activity + 1]):
        row = timing.arcs[arc]
        other = row[OTHER]
        if space.rank[other] <= space.rank[activity]:
            time = _after(timing, row, schedule[row[OWN_END] * count + activity])
            short = time - schedule[row[OTHER_END] * count + other]
            late += max(short, 0)
            if delay and short > 0:
                if row[OTHER_END]:
                    work = work_of(decoder.modes, schedule, other)
                    time = start_finishing_from(timing, decoder.modes, work, time)
                space.floor[other] = max(space.floor[other], min(time, 2 * decoder.horizon))
    space.broken[activity] = late
    return late


@routine
def _retreat(
    decoder: GeneralDecoder, order: np.ndarray, schedule: np.ndarray, how: Pass, position: int
) -> int:
    """Delay those for which the activity before `position` came too late, and undo all from there.

    Returns the position to go on from, or -1 to abandon the pass.
    """
    timing, space, back = decoder.timings[how.way], decoder.space, position - 1
    activity, finish = wide(order[back]), schedule[finishes(schedule)]
    space.retreats[activity] += 1
    if space.retreats[activity] > _MOST_RETREATS:
        return -1 if how.is_strict else position
    _lateness(decoder, timing, schedule, activity, True)
    for arc in range(timing.first_arc[LEAVING, activity], timing.first_arc[LEAVING, activity + 1]):
        other = timing.arcs[arc, OTHER]
        if space.floor[other] > schedule[other]:
            back = min(back, space.rank[other])
    for undone in order[back:position]:
        work = work_of(decoder.modes, schedule, undone)
        add_span(timing, decoder.modes, work, wide(schedule[undone]), wide(finish[undone]), -1)
    return back
