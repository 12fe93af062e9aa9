"""Changing modes within the totals. The workspace's `left` follows every change."""

import numpy as np

from problems.decoding.general.decoder import GeneralDecoder, Modes, work_of
from problems.jit.arrays import copy
from problems.jit.decorators import inline, routine, wide
from problems.jit.random import below, uniform

_PRICE_OF_LOAD = 0.2
_TRUST_IN_PRICES = 3
_EVEN_ODDS = 0.1  # the share of tries that ignore regret, so that every mode stays within reach
# A regret that makes a work e times less likely to be tried.
_TELLING_REGRET = 0.15
# How much more regret a repair accepts, for each time that it has been through the activities.
_REPAIR_REGRET = 0.1


def set_prices(modes: Modes, price: np.ndarray, regret: np.ndarray) -> None:
    """The unit is an activity's mean share of the makespan. Each activity's least regret is 0."""
    counts, appeal = np.diff(modes.first), np.exp(-regret / _TELLING_REGRET)
    shares = appeal / np.repeat(np.add.reduceat(appeal, modes.first[:-1]), counts)
    modes.price[:], modes.regret[:] = price, regret
    odds = (1 - _EVEN_ODDS) * shares + _EVEN_ODDS / np.repeat(counts, counts)
    modes.odds_before[1:] = odds.cumsum()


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
    """Another option of the activity, drawn by its odds, or the same if it has only one."""
    before, other = modes.odds_before, modes.first[activity]
    own = before[work + 1] - before[work]
    drawn = before[other] + uniform(generator) * (1 - own)
    drawn += own * (drawn >= before[work])
    for option in range(other + 1, modes.first[activity + 1]):
        other += drawn >= before[option]  # counted, since a branch would often be mispredicted
    return other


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
    price += _TRUST_IN_PRICES * (modes.price[new] - modes.price[old])
    for total in range(len(left)):
        scale = modes.spread[total] + max(left[total], 0)
        price += (modes.usage[new, total] - modes.usage[old, total]) / scale
    return price


@routine
def restore_totals(
    decoder: GeneralDecoder, generator: np.ndarray, schedule: np.ndarray, free: np.ndarray
) -> bool:
    """Change modes of the `free` activities at random until the totals hold; say if they do.

    At first only changes that add little regret are taken.
    """
    modes, passed = decoder.modes, excess(decoder, 0, 0)
    for attempt in range(1, 4 * len(free) + 1):
        if not passed:
            break
        activity = wide(free[below(generator, len(free))])
        old = work_of(modes, schedule, activity)
        new = another_work(modes, generator, activity, old)
        after, regret = excess(decoder, old, new), modes.regret[new] - modes.regret[old]
        if after < passed and regret * len(free) <= _REPAIR_REGRET * attempt:
            switch(decoder, schedule, activity, new)
            passed = after
    return not passed
