"""Justifying a part of a schedule, while the rest stays exactly where it is."""

from typing import NamedTuple

import numpy as np

from problems.decoding.decoder import FORWARD, Decoder
from problems.decoding.ordering import sort_by_priority, sort_by_start
from problems.decoding.serial import ABANDONED, place
from problems.jit.arrays import copy
from problems.jit.decorators import compile_for, kernel


class Schedule(NamedTuple):
    """`order` is valid and follows `start`, unless the makespan is `ABANDONED`."""

    start: np.ndarray
    order: np.ndarray
    makespan: int


def settle(decoder: Decoder, way: int, start: np.ndarray, is_free: np.ndarray) -> Schedule:
    """Move the free activities as early as they go, but not past those that start before them all.

    The others keep their starts, unless a link or a resource forces them later.
    """
    start = np.minimum(start, decoder.horizon)
    first_free = start[is_free].min(initial=decoder.horizon)
    floor = start[~is_free & (start <= first_free)].max(initial=0)
    keys, settled = decoder.new_times(2)
    keys[:] = start
    settled[:] = np.maximum(np.where(is_free, floor, start), decoder.directions[way].release)
    order = decoder.new_order()
    makespan = _settle(decoder, way, order, keys, settled)
    return Schedule(settled.astype(np.int64), order, makespan)


def compile_settling(decoder: Decoder) -> None:
    """So that a machine's first project, even a small one, compiles all that a large one needs."""
    compile_for(_settle, decoder, FORWARD, decoder.new_order(), *decoder.new_times(2))


@kernel
def _settle(
    decoder: Decoder, way: int, order: np.ndarray, keys: np.ndarray, start: np.ndarray
) -> int:
    direction = decoder.directions[way]
    copy(direction.order, order)
    sort_by_priority(decoder, way, order, keys)
    makespan = place(decoder, way, order, start, direction.tail, decoder.horizon)
    if makespan != ABANDONED:
        copy(start, keys)
        sort_by_start(decoder, way, order, keys)
    return makespan
