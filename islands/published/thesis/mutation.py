"""The two-stage mutation of a list: swaps, then shifts (4.4)."""

import numpy as np

from islands.published.thesis.model import links_of
from problems.decoding.ordering import move
from problems.jit.decorators import inline, kernel
from problems.jit.random import below, between
from problems.model.network import Links

# Some lists, such as that of a chain, have no pair to swap.
_DRAWS_FOR_A_SWAP = 20


@kernel
def mutate(
    leaders: tuple[Links, Links],
    generator: np.ndarray,
    most: int,
    order: np.ndarray,
    position: np.ndarray,
) -> None:
    """Make up to `most` swaps and then up to `most` shifts, all of which keep the list valid."""
    for place, activity in enumerate(order):
        position[activity] = place
    for _ in range(below(generator, most + 1)):
        _swap(leaders, generator, order, position)
    for _ in range(below(generator, most + 1)):
        _shift(leaders, generator, order, position)


@inline
def _swap(
    leaders: tuple[Links, Links], generator: np.ndarray, order: np.ndarray, position: np.ndarray
) -> None:
    for _ in range(_DRAWS_FOR_A_SWAP):
        here = below(generator, len(order))
        low, high = _open_places(leaders, position, order[here])
        there = between(generator, low, high)
        low, high = _open_places(leaders, position, order[there])
        if here != there and low <= here <= high:
            order[here], order[there] = order[there], order[here]
            position[order[here]], position[order[there]] = here, there
            return


@inline
def _shift(
    leaders: tuple[Links, Links], generator: np.ndarray, order: np.ndarray, position: np.ndarray
) -> None:
    here = below(generator, len(order))
    low, high = _open_places(leaders, position, order[here])
    move(order, position, here, between(generator, low, high))


@inline
def _open_places(
    leaders: tuple[Links, Links], position: np.ndarray, activity: int
) -> tuple[int, int]:
    """The first and the last place between an activity's predecessors and its successors."""
    predecessors, successors = leaders
    low, high = 0, len(position) - 1
    for link in links_of(predecessors, activity):
        low = max(low, position[predecessors.other[link]] + 1)
    for link in links_of(successors, activity):
        high = min(high, position[successors.other[link]] - 1)
    return low, high
