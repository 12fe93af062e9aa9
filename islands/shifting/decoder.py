"""An order-based decoder, which turns wished starts into a schedule within cash and capacities.

A forward pass starts the activities in the order of the wishes, as early as they fit. A second pass
then delays those that lose money. One change early in a project thus carries all the later work
with it, which single shifts would take many unrewarded steps to do.
"""

from typing import NamedTuple

import numpy as np

from problems.decoding.profiles.soft import Loads, book, capacity_loads, clear, is_blocked
from problems.jit.arrays import copy, fill
from problems.jit.decorators import inline, routine
from problems.jit.random import below
from problems.model.network import Network
from problems.objectives.money.time_windows import first_start, horizon, last_start
from problems.objectives.npv.flows import Flows

_RANKS_PER_PERIOD = 2
_ROUNDING = 1e-12


class CashProfile(NamedTuple):
    """The cash as the decoder sees it. Without a limit, `opening` and `balance` are empty."""

    first: np.ndarray
    running: np.ndarray
    gain: np.ndarray
    discount: np.ndarray
    opening: np.ndarray  # [time]: the discounted budget so far
    balance: np.ndarray


class Ordering(NamedTuple):
    order: np.ndarray
    ranks: np.ndarray
    buckets: np.ndarray


class Decoder(NamedTuple):
    crews: Loads
    cash: CashProfile
    ordering: Ordering
    burden: np.ndarray  # an activity's present value, with the losses of the work that leads to it
    starts: np.ndarray  # the result


def new_decoder(network: Network, flows: Flows | None = None, limited: bool = False) -> Decoder:
    size, deadline = len(network.duration), horizon(network)
    if flows is None:
        nothing, first = np.zeros(0), np.zeros(size + 1, np.int64)
        cash = CashProfile(first, nothing, np.zeros(size), np.ones(deadline + 1), nothing, nothing)
    else:
        opening = (flows.budget * flows.discount).cumsum() if limited else np.zeros(0)
        opening += _ROUNDING * np.abs(flows.payments).sum()
        cash = CashProfile(
            flows.first, flows.running, flows.gain, flows.discount, opening, opening.copy()
        )
    order, ranks, starts = np.zeros((3, size), np.int64)
    ordering = Ordering(order, ranks, np.zeros(_RANKS_PER_PERIOD * (deadline + 1) + 1, np.int64))
    return Decoder(capacity_loads(network, deadline), cash, ordering, np.zeros(size), starts)


@routine
def arrange(
    network: Network, ordering: Ordering, starts: np.ndarray, share: float, generator: np.ndarray
) -> None:
    """Order the activities by when `share` of each is done, and each after its predecessors."""
    links, ranks, buckets = network.predecessors, ordering.ranks, ordering.buckets
    fill(buckets, 0)
    for activity in network.order:
        moment = starts[activity] + share * network.duration[activity]
        rank = int(_RANKS_PER_PERIOD * moment) + below(generator, _RANKS_PER_PERIOD)
        for link in range(links.first[activity], links.first[activity + 1]):
            rank = max(rank, ranks[links.other[link]])
        ranks[activity] = rank
        buckets[rank + 1] += 1
    taken = 0
    for rank in range(len(buckets)):
        taken += buckets[rank]
        buckets[rank] = taken
    for activity in network.order:
        ordering.order[buckets[ranks[activity]]] = activity
        buckets[ranks[activity]] += 1


@routine
def decode_forward(
    network: Network, decoder: Decoder, wishes: np.ndarray, since: int, held: int
) -> None:
    """Start the activities in their arranged order. One that fits nowhere starts at its latest.

    Nothing is brought forward to before `since`, and the activity `held` is not brought forward.
    """
    crews, cash, starts, links = decoder.crews, decoder.cash, decoder.starts, network.predecessors
    clear(crews)
    copy(cash.opening, cash.balance)
    for activity in decoder.ordering.order:
        wish = wishes[activity]
        start = first_start(network, starts, activity)
        start = max(start, wish if activity == held else min(wish, since))
        start = _first_fit(crews, cash, activity, start, network.latest[activity])
        starts[activity] = start
        _place(crews, cash, activity, start, 1.0)
        burden = cash.gain[activity] * cash.discount[start]
        for link in range(links.first[activity], links.first[activity + 1]):
            burden += min(0.0, decoder.burden[links.other[link]])
        decoder.burden[activity] = burden


@routine
def decode_backward(network: Network, decoder: Decoder, wishes: np.ndarray) -> int:
    """Delay activities, last in the arranged order first, and say how many were placed again.

    One that loses money goes as late as it fits. So does one whose gain the losses before it may
    outweigh, if its wish is nearer to that end. One without a value goes back to its wish.
    """
    crews, cash, starts, placed = decoder.crews, decoder.cash, decoder.starts, 0
    for position in range(len(starts) - 1, -1, -1):
        activity = decoder.ordering.order[position]
        start, wish, gain = starts[activity], wishes[activity], cash.gain[activity]
        if gain > 0 and decoder.burden[activity] >= 0:
            continue
        last = last_start(network, starts, activity)
        if gain == 0 and decoder.burden[activity] >= 0:
            last = min(last, wish)
        if last > start and (gain <= 0 or wish - start > max(last - wish, 0)):
            _place(crews, cash, activity, start, -1.0)
            starts[activity] = _last_fit(crews, cash, activity, start, last)
            _place(crews, cash, activity, starts[activity], 1.0)
            placed += 1
    return placed


@routine
def pack_late(network: Network, decoder: Decoder) -> None:
    """Start every activity as late as capacities allow, last in the arranged order first.

    Decoding forward in the order of these starts tends to give a shorter schedule.
    """
    crews, starts = decoder.crews, decoder.starts
    clear(crews)
    for position in range(len(starts) - 1, -1, -1):
        activity = decoder.ordering.order[position]
        last = last_start(network, starts, activity)
        starts[activity] = _last_free(crews, activity, network.earliest[activity], last)
        book(crews, activity, starts[activity], 1.0)


@inline
def _first_fit(crews: Loads, cash: CashProfile, activity: int, start: int, last: int) -> int:
    while True:
        start = _first_free(crews, activity, start, last)
        if start == last or _is_affordable(cash, activity, start):
            return start
        start += 1


@inline
def _last_fit(crews: Loads, cash: CashProfile, activity: int, first: int, start: int) -> int:
    for time in range(first, min(start, len(cash.balance))):
        if cash.balance[time] < 0:  # other work needs its income by then
            start = time
            break
    while True:
        start = _last_free(crews, activity, first, start)
        if start == first or _is_affordable(cash, activity, start):
            return start
        start -= 1


@inline
def _first_free(crews: Loads, activity: int, start: int, last: int) -> int:
    period = start + crews.duration[activity] - 1
    while len(crews.limits) and start <= period and start < last:
        if is_blocked(crews, activity, period):
            start = period + 1
            period += crews.duration[activity] + 1
        period -= 1
    return min(start, last)


@inline
def _last_free(crews: Loads, activity: int, first: int, start: int) -> int:
    period = start
    while len(crews.limits) and period < start + crews.duration[activity] and start > first:
        if is_blocked(crews, activity, period):
            start = period - crews.duration[activity]
            period = start - 1
        period += 1
    return max(start, first)


@inline
def _is_affordable(cash: CashProfile, activity: int, start: int) -> bool:
    if len(cash.balance) == 0:
        return True
    running = cash.running[cash.first[activity] : cash.first[activity + 1]]
    balance, discount = cash.balance[start:], cash.discount[start]
    for delay in range(len(running) - 1, -1, -1):
        if balance[delay] + discount * running[delay] < 0:
            return False
    loss, short = -discount * cash.gain[activity], 0
    if loss > 0:
        later = balance[len(running) :]
        for delay in range(len(later)):
            short += later[delay] < loss
    return short == 0


@inline
def _place(crews: Loads, cash: CashProfile, activity: int, start: int, sign: float) -> None:
    book(crews, activity, start, sign)
    if len(cash.balance):
        running = cash.running[cash.first[activity] : cash.first[activity + 1]]
        balance, discount = cash.balance[start:], sign * cash.discount[start]
        for delay in range(len(running)):
            balance[delay] += discount * running[delay]
        later, gain = balance[len(running) :], discount * cash.gain[activity]
        for delay in range(len(later)):
            later[delay] += gain
