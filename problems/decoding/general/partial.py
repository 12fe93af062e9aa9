"""Justifying a part of a schedule, while the rest stays exactly where it is."""

from typing import NamedTuple

import numpy as np

from problems.decoding.decoder import BACKWARD, FORWARD
from problems.decoding.general.choosing import count_usage
from problems.decoding.general.decoder import GeneralDecoder
from problems.decoding.general.justification import mirror, score_of, set_floors, sort_by_starts
from problems.decoding.general.placement import Pass, place
from problems.decoding.serial import ABANDONED
from problems.jit.decorators import kernel


class Settled(NamedTuple):
    """`order` is valid and follows the starts, unless the score is `ABANDONED`."""

    schedule: np.ndarray
    order: np.ndarray
    score: float


def settle(decoder: GeneralDecoder, schedule: np.ndarray, is_free: np.ndarray) -> Settled:
    """Move the free activities as early as they go. The others move only if they are forced."""
    return _settled(decoder, FORWARD, schedule, is_free)


def settle_late(decoder: GeneralDecoder, schedule: np.ndarray, is_free: np.ndarray) -> np.ndarray:
    """The schedule with the free activities as late as they go without making it worse."""
    late, _, score = _settled(decoder, BACKWARD, schedule, is_free)
    return schedule if score == ABANDONED else late


def _settled(
    decoder: GeneralDecoder, way: int, schedule: np.ndarray, is_free: np.ndarray
) -> Settled:
    schedules, order = decoder.new_schedules(2), decoder.new_order()
    schedules[FORWARD] = np.clip(schedule, 0, decoder.horizon)
    score = _settle(decoder, way, schedules, order, is_free, np.zeros(1, np.uint64), np.zeros(0))
    return Settled(schedules[FORWARD].astype(np.int64), order, score)


@kernel
def _settle(
    decoder: GeneralDecoder,
    way: int,
    schedules: np.ndarray,
    order: np.ndarray,
    is_free: np.ndarray,
    generator: np.ndarray,
    weights: np.ndarray,
) -> float:
    """Free activities do not pass those that start before them all. Backward, the score is 0."""
    forward, schedule, floor = schedules[FORWARD], schedules[way], decoder.space.floor
    mirror(decoder, forward, schedules[BACKWARD])
    sort_by_starts(decoder, way, schedule, order)
    set_floors(decoder, way, forward)
    least, is_inside = 0, False
    for activity in order:
        is_inside |= is_free[activity]
        least = least if is_inside else schedule[activity]
        floor[activity] = max(floor[activity], least if is_free[activity] else schedule[activity])
    count_usage(decoder.modes, schedule, decoder.space.left)
    how = Pass(way, decoder.horizon, way == BACKWARD, 0, 0.0)
    if place(decoder, generator, order, schedule, how) == ABANDONED:
        return float(ABANDONED)
    if way == BACKWARD:
        mirror(decoder, schedule, forward)
        return 0.0
    sort_by_starts(decoder, FORWARD, forward, order)
    return score_of(decoder, forward, weights)
