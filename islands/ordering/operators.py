"""Changes to one window of an order, which keep each activity after its predecessors."""

import numpy as np

from islands.ordering.evaluation import followers
from islands.ordering.pool import Trial, Window
from problems.decoding.general.decoder import AnyDecoder
from problems.decoding.groups import GROUP, entry
from problems.decoding.ordering import move
from problems.jit.arrays import copy, fill
from problems.jit.decorators import inline, wide
from problems.jit.random import between


@inline
def random_window(generator: np.ndarray, activities: int, shortest: int, longest: int) -> Window:
    """Windows may hang over either end, so that every position is covered equally often."""
    length = between(generator, shortest, longest)
    begin = between(generator, -(length // 2), activities - 1 - length // 2)
    return Window(between(generator, 0, 1), max(begin, 0), min(begin + length, activities))


@inline
def cross(mother: np.ndarray, father: np.ndarray, window: Window, trial: Trial) -> None:
    """Hartmann's two-point crossover: the window takes the first that the father has left."""
    child, is_left = trial.orders[window.way], trial.position
    fill(is_left, 1)
    for position in range(window.begin):
        child[position] = mother[position]
        is_left[mother[position]] = 0
    _take(father, is_left, child[window.begin : window.end])
    _take(mother[window.begin :], is_left, child[window.end :])


@inline
def rearrange(mother: np.ndarray, father: np.ndarray, window: Window, trial: Trial) -> None:
    """The window keeps the mother's activities, in the father's order."""
    child, is_left = trial.orders[window.way], trial.position
    fill(is_left, 0)
    for activity in mother[window.begin : window.end]:
        is_left[activity] = 1
    copy(mother, child)
    _take(father, is_left, child[window.begin : window.end])


@inline
def _take(parent: np.ndarray, is_left: np.ndarray, target: np.ndarray) -> None:
    # Each activity is written and then kept or overwritten, which spares a branch.
    taken = np.uint64(0)
    for activity in parent:
        if taken == len(target):
            return
        target[taken] = activity
        taken += is_left[activity]
        is_left[activity] = 0


@inline
def shift(
    decoder: AnyDecoder, generator: np.ndarray, window: Window, moves: int, trial: Trial
) -> None:
    """Move random activities of the window to random places in it that their links allow."""
    order, position = trial.orders[window.way], trial.position
    for place, activity in enumerate(order):
        position[activity] = place
    for _ in range(moves):
        source = between(generator, window.begin, window.end - 1)
        first, last = _free_range(decoder, window, position, order[source])
        move(order, position, source, between(generator, first, last))


@inline
def _free_range(
    decoder: AnyDecoder, window: Window, position: np.ndarray, activity: int
) -> tuple[int, int]:
    first, last, own = window.begin, window.end - 1, wide(position[activity])
    for links in (decoder.directions[window.way].links, followers(decoder, window.way)):
        group = activity
        while True:
            for place in range(GROUP):
                linked = wide(position[entry(links, group, place)[0]])
                first = max(first, linked + 1 if linked < own else 0)
                last = min(last, linked - 1 if linked > own else last)
            group = links.following[group]
            if not group:
                break
    return first, last
