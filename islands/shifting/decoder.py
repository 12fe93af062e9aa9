"""An order-based decoder, which turns wished starts into a schedule within cash and capacities.

A forward pass starts the activities in the order of the wishes, as early as they fit. A second pass
then delays those that lose money. One change early in a project thus carries all the later work
with it, which single shifts would take many unrewarded steps to do. Activities keep their wished
modes. Links that run against the order, as maximum lags do, are left for `close_pass` to mend.
"""

from typing import NamedTuple

import numpy as np

from problems.decoding.profiles.soft import Loads, clear, is_blocked
from problems.jit.arrays import copy, fill
from problems.jit.decorators import inline, kernel, routine
from problems.jit.random import below
from problems.objectives.money.arrays import ProjectArrays
from problems.objectives.money.timing import (
    AnyNetwork,
    book_work,
    close_pass,
    first_start,
    last_start,
    mode_of,
    open_pass,
    period_of,
    worked_by,
)
from problems.objectives.npv.flows import Flows
from problems.objectives.npv.payments import running_totals

_RANKS_PER_PERIOD = 2
_ROUNDING = 1e-12
# A serial pass that breaks its limits is packed late and made again, up to this many times.
_MOST_REPEATS = 6


class CashProfile(NamedTuple):
    """The cash as the decoder sees it. Without a limit, `opening` and `balance` are empty."""

    flows: Flows
    paused: np.ndarray  # room for the running totals of work that pauses
    opening: np.ndarray  # [time]: the discounted budget so far
    balance: np.ndarray


class Ordering(NamedTuple):
    members: np.ndarray  # the activities that are decoded, each after its predecessors
    order: np.ndarray
    ranks: np.ndarray
    buckets: np.ndarray


class Decoder(NamedTuple):
    crews: Loads
    cash: CashProfile
    ordering: Ordering
    burden: np.ndarray  # an activity's present value, with the losses of the work that leads to it
    starts: np.ndarray  # the result


def new_decoder(
    arrays: ProjectArrays, flows: Flows | None = None, limited: bool = False
) -> Decoder:
    size, times, nothing = len(arrays.first_mode), arrays.deadline + 1, np.zeros(0)
    if flows is None:
        first, gain = np.zeros(len(arrays.modes) + 1, np.int64), np.zeros(len(arrays.modes))
        flows = Flows(first, nothing, nothing, gain, np.ones(times), nothing)
    opening = (flows.budget * flows.discount).cumsum() if limited else nothing
    opening += _ROUNDING * np.abs(flows.payments).sum()
    order, ranks = np.zeros((2, size), np.int64)
    buckets = np.zeros(_RANKS_PER_PERIOD * times + 1, np.int64)
    return Decoder(
        crews=arrays.capacity_loads(),
        cash=CashProfile(flows, opening.copy(), opening, opening.copy()),
        ordering=Ordering(arrays.network.order, order, ranks, buckets),
        burden=np.zeros(size),
        starts=np.zeros(arrays.genes, np.int64),
    )


@kernel
def place_early(
    network: AnyNetwork,
    decoder: Decoder,
    priority: np.ndarray,
    earliest: np.ndarray,
    generator: np.ndarray,
) -> float:
    """Start all work as early as it fits, then delay what loses money. Gives the passes made."""
    passes = 0
    while True:
        arrange(network, decoder.ordering, decoder.starts if passes else priority, 0.0, generator)
        decode_forward(network, decoder, earliest, 0, -1)
        passes += 1
        if not decoder.crews.excess[0] or passes > 2 * _MOST_REPEATS:
            break
        place_late(network, decoder, decoder.starts, generator)
        passes += 1
    placed = passes * len(decoder.ordering.members) + decode_backward(network, decoder, earliest)
    close_pass(network, decoder.starts)
    return placed / len(network.order)


@kernel
def place_late(
    network: AnyNetwork, decoder: Decoder, wishes: np.ndarray, generator: np.ndarray
) -> None:
    """Start every activity as late as capacities allow, the last to finish first.

    Decoding forward in the order of these starts tends to give a shorter schedule.
    """
    crews, starts = decoder.crews, decoder.starts
    arrange(network, decoder.ordering, wishes, 1.0, generator)
    clear(crews)
    open_pass(network, wishes, starts, True)
    for activity in decoder.ordering.order[::-1]:
        mode, last = mode_of(network, starts, activity), last_start(network, starts, activity)
        starts[activity] = _last_free(network, crews, mode, network.earliest[mode], last)
        book_work(network, crews, mode, starts[activity], 1.0)


@kernel
def enter(network: AnyNetwork, decoder: Decoder, genes: np.ndarray, activities: np.ndarray) -> None:
    """Leave in the decoder's crews and balance just these activities, where the genes have them."""
    clear(decoder.crews)
    copy(decoder.cash.opening, decoder.cash.balance)
    for activity in activities:
        mode = mode_of(network, genes, activity)
        _place(network, decoder.crews, decoder.cash, mode, genes[activity], 1.0)


@routine
def arrange(
    network: AnyNetwork, ordering: Ordering, starts: np.ndarray, share: float, generator: np.ndarray
) -> None:
    """Order the activities by when `share` of each is done, and each after its predecessors."""
    links, ranks, buckets = network.predecessors, ordering.ranks, ordering.buckets
    fill(buckets, 0)
    fill(ranks, 0)
    for activity in ordering.members:
        moment = starts[activity] + share * network.duration[mode_of(network, starts, activity)]
        rank = int(_RANKS_PER_PERIOD * moment) + below(generator, _RANKS_PER_PERIOD)
        for link in range(links.first[activity], links.first[activity + 1]):
            rank = max(rank, ranks[links.other[link]])
        ranks[activity] = rank
        buckets[rank + 1] += 1
    taken = 0
    for rank in range(len(buckets)):
        taken += buckets[rank]
        buckets[rank] = taken
    for activity in ordering.members:
        ordering.order[buckets[ranks[activity]]] = activity
        buckets[ranks[activity]] += 1


@routine
def decode_forward(
    network: AnyNetwork, decoder: Decoder, wishes: np.ndarray, since: int, held: int
) -> None:
    """Start the activities in their arranged order. One that fits nowhere starts at its latest.

    Nothing is brought forward to before `since`, and the activity `held` is not brought forward.
    """
    crews, cash, starts, links = decoder.crews, decoder.cash, decoder.starts, network.predecessors
    clear(crews)
    copy(cash.opening, cash.balance)
    fill(decoder.burden, 0.0)
    open_pass(network, wishes, starts, False)
    for activity in decoder.ordering.order:
        wish, mode = wishes[activity], mode_of(network, wishes, activity)
        start = first_start(network, starts, activity)
        start = max(start, wish if activity == held else min(wish, since))
        start = _first_fit(network, crews, cash, mode, start, network.latest[mode])
        starts[activity] = start
        _place(network, crews, cash, mode, start, 1.0)
        burden = cash.flows.gain[mode] * cash.flows.discount[start]
        for link in range(links.first[activity], links.first[activity + 1]):
            burden += min(0.0, decoder.burden[links.other[link]])
        decoder.burden[activity] = burden


@routine
def decode_backward(network: AnyNetwork, decoder: Decoder, wishes: np.ndarray) -> int:
    """Delay activities, last in the arranged order first, and say how many were placed again.

    One that loses money goes as late as it fits. So does one whose gain the losses before it may
    outweigh, if its wish is nearer to that end. One without a value goes back to its wish.
    """
    crews, cash, starts, placed = decoder.crews, decoder.cash, decoder.starts, 0
    for activity in decoder.ordering.order[::-1]:
        mode = mode_of(network, starts, activity)
        start, wish, gain = starts[activity], wishes[activity], cash.flows.gain[mode]
        if gain > 0 and decoder.burden[activity] >= 0:
            continue
        last = last_start(network, starts, activity)
        if gain == 0 and decoder.burden[activity] >= 0:
            last = min(last, wish)
        if last > start and (gain <= 0 or wish - start > max(last - wish, 0)):
            _place(network, crews, cash, mode, start, -1.0)
            starts[activity] = _last_fit(network, crews, cash, mode, start, last)
            _place(network, crews, cash, mode, starts[activity], 1.0)
            placed += 1
    return placed


@inline
def _first_fit(
    network: AnyNetwork, crews: Loads, cash: CashProfile, mode: int, start: int, last: int
) -> int:
    while True:
        start = _first_free(network, crews, mode, start, last)
        if start == last or _is_affordable(network, cash, mode, start):
            return start
        start += 1


@inline
def _last_fit(
    network: AnyNetwork, crews: Loads, cash: CashProfile, mode: int, first: int, start: int
) -> int:
    for time in range(first, min(start, len(cash.balance))):
        if cash.balance[time] < 0:  # other work needs its income by then
            start = time
            break
    while True:
        start = _last_free(network, crews, mode, first, start)
        if start == first or _is_affordable(network, cash, mode, start):
            return start
        start -= 1


@inline
def _first_free(network: AnyNetwork, crews: Loads, mode: int, start: int, last: int) -> int:
    """Like `_last_free`, it counts in the mode's own working periods."""
    start, last = worked_by(network, mode, start), worked_by(network, mode, last)
    duration = network.duration[mode]
    number = start + duration - 1
    while len(crews.limits) and start <= number and start < last:
        if is_blocked(crews, mode, period_of(network, mode, number)):
            start = number + 1
            number += duration + 1
        number -= 1
    return period_of(network, mode, min(start, last))


@inline
def _last_free(network: AnyNetwork, crews: Loads, mode: int, first: int, start: int) -> int:
    first, start = worked_by(network, mode, first), worked_by(network, mode, start + 1) - 1
    duration, number = network.duration[mode], start
    while len(crews.limits) and number < start + duration and start > first:
        if is_blocked(crews, mode, period_of(network, mode, number)):
            start = number - duration
            number = start - 1
        number += 1
    return period_of(network, mode, max(start, first))


@inline
def _is_affordable(network: AnyNetwork, cash: CashProfile, mode: int, start: int) -> bool:
    if len(cash.balance) == 0:
        return True
    running, gain = running_totals(network, cash.flows, mode, start, cash.paused)
    balance, discount = cash.balance[start:], cash.flows.discount[start]
    for delay in range(len(running) - 1, -1, -1):
        if balance[delay] + discount * running[delay] < 0:
            return False
    loss, short = -discount * gain, 0
    if loss > 0:
        later = balance[len(running) :]
        for delay in range(len(later)):
            short += later[delay] < loss
    return short == 0


@inline
def _place(
    network: AnyNetwork, crews: Loads, cash: CashProfile, mode: int, start: int, sign: float
) -> None:
    book_work(network, crews, mode, start, sign)
    if len(cash.balance):
        running, gain = running_totals(network, cash.flows, mode, start, cash.paused)
        balance, discount = cash.balance[start:], sign * cash.flows.discount[start]
        for delay in range(len(running)):
            balance[delay] += discount * running[delay]
        later, gain = balance[len(running) :], discount * gain
        for delay in range(len(later)):
            later[delay] += gain
