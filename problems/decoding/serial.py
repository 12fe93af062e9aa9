"""The serial decoder, and forward-backward improvement."""

import numpy as np

from problems.decoding.decoder import Decoder, mirror, ready_time
from problems.decoding.ordering import sort_by_start
from problems.decoding.profiles.profile import book_and_fit, clear
from problems.jit.arrays import copy
from problems.jit.decorators import kernel, routine, wide

ABANDONED = 2**62
# A huge project goes on gaining a period here and there, for longer than a step of search may take.
_MOST_TURNS = 16


@routine
def place(
    decoder: Decoder, way: int, order: np.ndarray, start: np.ndarray, tail: np.ndarray, limit: int
) -> int:
    """Put each activity of `order` at its first possible time from `start[activity]` on.

    Activities that `order` leaves out keep their starts and use nothing. Returns the largest
    `start + tail`, or `ABANDONED` as soon as that passes `limit`. No tail may be shorter than the
    direction's own, and neither `limit` nor any start may lie beyond the horizon.
    """
    links, profile = decoder.directions[way].links, decoder.profile
    begin, end, reach, placed = limit, 0, 0, 0
    # Each booking is made with the next search, so the last never is.
    booking = (np.uint32(0), 0, 0)
    for activity in order:
        placed += 1
        duration = wide(decoder.duration[activity])
        time = ready_time(links, start, activity)
        if duration:
            time = book_and_fit(profile, booking, activity, duration, time)
            booking = (activity, duration, time)
        reach = max(reach, time + tail[activity])
        if reach > limit:
            reach = ABANDONED
            break
        start[activity] = time
        begin, end = min(begin, time), max(end, time + duration)
    clear(profile, begin, end)
    decoder.placed[0] += placed
    return reach


@kernel
def decode(decoder: Decoder, way: int, order: np.ndarray, start: np.ndarray) -> int:
    """Fill `start` with the schedule of a whole order, and return its makespan."""
    direction = decoder.directions[way]
    copy(direction.release, start)
    return place(decoder, way, order, start, direction.tail, decoder.horizon)


@routine
def turn(
    decoder: Decoder,
    way: int,
    order: np.ndarray,
    start: np.ndarray,
    makespan: int,
    turned_order: np.ndarray,
    turned_start: np.ndarray,
) -> int:
    """Justify a schedule of direction `way`: decode it the other way, the last to finish first.

    Returns the new makespan, which is no larger unless an activity overtakes a predecessor.
    """
    mirror(decoder, start, makespan, turned_start)
    copy(order[::-1], turned_order)
    sort_by_start(decoder, 1 - way, turned_order, turned_start)
    return decode(decoder, 1 - way, turned_order, turned_start)


@kernel
def improve(
    decoder: Decoder, way: int, orders: np.ndarray, starts: np.ndarray, makespan: int, hopeless: int
) -> int:
    """Justify the schedule in row `way` back and forth while that shortens it.

    `orders` and `starts` have a row for each direction. Both end as schedules of the makespan that
    is returned, unless it is `ABANDONED`, for a schedule that a pass left longer than `hopeless`.
    """
    for _ in range(_MOST_TURNS):
        back = 1 - way
        turned = turn(decoder, way, orders[way], starts[way], makespan, orders[back], starts[back])
        if turned > makespan:
            mirror(decoder, starts[way], makespan, starts[back])
        if turned >= makespan:
            return makespan
        if turned > hopeless:
            return ABANDONED
        way, makespan = back, turned
    mirror(decoder, starts[way], makespan, starts[1 - way])
    return makespan
