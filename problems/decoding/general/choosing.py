"""Changing modes within the totals. The workspace's `left` follows every change."""

import numpy as np

from problems.decoding.general.decoder import GeneralDecoder, Modes, work_of
from problems.jit.arrays import copy
from problems.jit.decorators import inline, routine, wide
from problems.jit.random import below

_PRICE_OF_LOAD = 0.2


@routine
def count_usage(modes: Modes, schedule: np.ndarray, left: np.ndarray) -> None:
    copy(modes.totals, left)
    for total in range(len(left)):
        used = 0
        for activity in range(len(modes.first_choice)):
            used += modes.usage[work_of(modes, schedule, activity), total]
        left[total] -= used


@inline
def switch(decoder: GeneralDecoder, schedule: np.ndarray, activity: int, work: int) -> None:
    modes, left = decoder.modes, decoder.space.left
    old = work_of(modes, schedule, activity)
    for total in range(len(left)):
        left[total] += modes.usage[old, total] - modes.usage[work, total]
    schedule[2 * len(decoder.duration) + activity] = work - modes.first[activity]


@inline
def another_work(modes: Modes, generator: np.ndarray, activity: int, work: int) -> int:
    """A random other option of the activity, or the same if it has only one."""
    first, count = modes.first[activity], modes.first[activity + 1] - modes.first[activity]
    other = work + 1 + below(generator, count - 1)
    return other - count if other >= first + count else other


@inline
def excess(decoder: GeneralDecoder, old: int, new: int) -> float:
    """How far the totals would be passed if one work took another's place, in usual spreads."""
    modes, left, passed = decoder.modes, decoder.space.left, 0.0
    for total in range(len(left)):
        beyond = modes.usage[new, total] - modes.usage[old, total] - left[total]
        passed += max(beyond, 0) / modes.spread[total]
    return passed


@inline
def extra_price(decoder: GeneralDecoder, old: int, new: int) -> float:
    """What one work costs more than another. A total is the dearer, the less is left of it."""
    modes, left = decoder.modes, decoder.space.left
    price = _PRICE_OF_LOAD * (modes.load[new] - modes.load[old])
    for total in range(len(left)):
        scale = modes.spread[total] + max(left[total], 0)
        price += (modes.usage[new, total] - modes.usage[old, total]) / scale
    return price


@routine
def restore_totals(
    decoder: GeneralDecoder, generator: np.ndarray, schedule: np.ndarray, free: np.ndarray
) -> bool:
    """Change modes of the `free` activities at random until the totals hold; say if they do."""
    passed = excess(decoder, 0, 0)
    for _ in range(4 * len(free)):
        if not passed:
            break
        activity = wide(free[below(generator, len(free))])
        old = work_of(decoder.modes, schedule, activity)
        new = another_work(decoder.modes, generator, activity, old)
        after = excess(decoder, old, new)
        if after < passed:
            switch(decoder, schedule, activity, new)
            passed = after
    return not passed
