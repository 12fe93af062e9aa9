"""Changes to a schedule that keep its links, its releases and its deadline."""

from typing import NamedTuple

import numpy as np

from problems.jit.decorators import inline
from problems.jit.random import below, between, chance, uniform
from problems.model.network import Network
from problems.objectives.money.time_windows import first_start, last_start

# How far apart two activities may be in the order of their starts, to count as neighbours.
_NEIGHBOURHOOD = 10
# The shares of the moves in which two neighbours trade places, and in which both are shifted.
_TRADES, _PAIRS = 0.3, 0.15
# The shares of the new starts that push nothing, that do so at an end of the room, and far ones.
_FREE, _FREE_ENDS, _FAR = 0.3, 0.08, 0.1


class Trial(NamedTuple):
    """A proposed schedule. It differs from the current one in the first `length[0]` of `moved`."""

    starts: np.ndarray
    moved: np.ndarray
    length: np.ndarray
    is_moved: np.ndarray
    pushing: np.ndarray  # a stack of activities whose links may be broken
    is_pushing: np.ndarray
    movable: np.ndarray  # the activities that have more than one start, roughly by start


def new_trial(network: Network) -> Trial:
    size = len(network.duration)
    starts, moved, pushing = np.zeros((3, size), np.int64)
    is_moved, is_pushing = np.zeros((2, size), np.bool_)
    movable = np.flatnonzero(network.latest > network.earliest)
    return Trial(starts, moved, np.zeros(1, np.int64), is_moved, pushing, is_pushing, movable)


@inline
def set_start(trial: Trial, activity: int, start: int) -> None:
    trial.starts[activity] = start
    if not trial.is_moved[activity]:
        trial.is_moved[activity] = True
        trial.moved[trial.length[0]] = activity
        trial.length[0] += 1


@inline
def close_trial(trial: Trial, source: np.ndarray, target: np.ndarray) -> None:
    """Make the trial and the current schedule the same again, by copying in either direction."""
    for activity in trial.moved[: trial.length[0]]:
        target[activity] = source[activity]
        trial.is_moved[activity] = False
    trial.length[0] = 0


@inline
def shift(network: Network, trial: Trial, activity: int, start: int, most: int) -> bool:
    """Move an activity towards `start`, and push the activities that are in its way.

    Gives up with False, leaving links broken, once more than `most` activities have moved.
    """
    start = min(max(start, network.earliest[activity]), network.latest[activity])
    if start == trial.starts[activity]:
        return True
    direction = 1 if start > trial.starts[activity] else -1
    links = network.successors if direction > 0 else network.predecessors
    set_start(trial, activity, start)
    trial.pushing[0], waiting = activity, 1
    while waiting:
        waiting -= 1
        pusher = trial.pushing[waiting]
        trial.is_pushing[pusher] = False
        if trial.length[0] > most:
            continue
        for link in range(links.first[pusher], links.first[pusher + 1]):
            other, needed = links.other[link], trial.starts[pusher] + direction * links.lag[link]
            if direction * (needed - trial.starts[other]) > 0:
                set_start(trial, other, needed)
                if not trial.is_pushing[other]:
                    trial.is_pushing[other], trial.pushing[waiting] = True, other
                    waiting += 1
    return trial.length[0] <= most


@inline
def drag(
    network: Network, trial: Trial, starts: np.ndarray, generator: np.ndarray, most: int
) -> None:
    """Let activities that touched a moved one from behind follow it, as far as links allow."""
    keenness, position = 0.5 + uniform(generator), 0
    while position < trial.length[0] < most:
        leader = trial.moved[position]
        position += 1
        step = trial.starts[leader] - starts[leader]
        links = network.predecessors if step > 0 else network.successors
        for link in range(links.first[leader], links.first[leader + 1]):
            other = links.other[link]
            gap = starts[leader] - starts[other] if step > 0 else starts[other] - starts[leader]
            if gap == links.lag[link] and chance(generator, keenness):
                if step > 0:
                    start = min(starts[other] + step, last_start(network, trial.starts, other))
                else:
                    start = max(starts[other] + step, first_start(network, trial.starts, other))
                if step * (start - trial.starts[other]) > 0:
                    set_start(trial, other, start)


@inline
def propose(
    network: Network, trial: Trial, generator: np.ndarray, position: int, stride: int, most: int
) -> bool:
    """Shift the movable activity at `position`, and at times a neighbour too; False if too many."""
    activity, other = trial.movable[position], trial.movable[_near(trial, generator, position)]
    old, other_start = trial.starts[activity], trial.starts[other]
    kind = uniform(generator)
    if kind < _TRADES and other != activity:  # trade places, matching the starts or the finishes
        longer = network.duration[activity] - network.duration[other]
        start = other_start - longer * below(generator, 2)
        other_start = old + longer * below(generator, 2)
    else:
        start = _new_start(network, trial, generator, activity, stride)
        if kind < _TRADES + _PAIRS:  # the neighbour goes the same way, or the opposite way
            other_start += (start - old) * (2 * below(generator, 2) - 1)
        else:
            other = activity
    for _ in range(1 + (other != activity)):
        if not shift(network, trial, activity, start, most):
            return False
        activity, start = other, other_start
    return True


@inline
def _near(trial: Trial, generator: np.ndarray, position: int) -> int:
    last = min(position + _NEIGHBOURHOOD, len(trial.movable) - 1)
    return between(generator, max(position - _NEIGHBOURHOOD, 0), last)


@inline
def _new_start(
    network: Network, trial: Trial, generator: np.ndarray, activity: int, stride: int
) -> int:
    """A start within `stride` of the old one, or one that pushes nothing, or any at all."""
    old, low, high = trial.starts[activity], network.earliest[activity], network.latest[activity]
    kind = uniform(generator)
    if kind < _FREE:
        first = first_start(network, trial.starts, activity)
        last = last_start(network, trial.starts, activity)
        if first < last:
            if kind < _FREE_ENDS:
                return first if old == last or (old > first and kind < _FREE_ENDS / 2) else last
            low, high = first, last
        else:
            low, high = max(low, old - 1), min(high, old + 1)
    elif kind < 1 - _FAR:
        reach = 1 + below(generator, stride)
        low, high = max(low, old - reach), min(high, old + reach)
    start = between(generator, low, high - 1)
    return start + (start >= old)
