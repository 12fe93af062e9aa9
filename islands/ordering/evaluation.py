"""Turning the trial's order into a justified schedule, at as little cost as its promise merits."""

import numpy as np

from islands.ordering.operators import Window
from islands.ordering.pool import Pool, Trial, makespan_of
from problems.decoding.decoder import Decoder
from problems.decoding.ordering import sample_order
from problems.decoding.serial import ABANDONED, decode, improve, place
from problems.jit.arrays import copy, distance
from problems.jit.decorators import inline, routine
from problems.jit.random import between, chance, uniform

# A child must come within a margin of its parent's makespan in its first pass, or it is dropped.
# The margin, an array of one number, adapts so that this share of the children pass.
_PASSING = 0.65
_ADAPTATION = 0.01
_LEAST_MARGIN = 2


def new_margin(decoder: Decoder) -> np.ndarray:
    return np.array([max(float(decoder.duration.mean()), _LEAST_MARGIN)])


@inline
def tolerance(margin: np.ndarray) -> int:
    """How much longer than its parent a child may still be after its second pass."""
    return max(int(margin[0] / 4 + 0.5), 1)


@routine
def sample(decoder: Decoder, generator: np.ndarray, trial: Trial) -> int:
    """Make the trial a random justified schedule, and return its makespan."""
    way = between(generator, 0, 1)
    sample_order(
        decoder, way, generator, 0.1 + 0.9 * uniform(generator), trial.orders[way], trial.keys
    )
    makespan = decode(decoder, way, trial.orders[way], trial.starts[way])
    return improve(decoder, way, trial.orders, trial.starts, makespan, decoder.horizon)


@routine
def evaluate(
    decoder: Decoder,
    generator: np.ndarray,
    pool: Pool,
    parent: int,
    window: Window,
    margin: np.ndarray,
    trial: Trial,
) -> int:
    """The makespan of an order that is its parent's up to the window.

    Returns `ABANDONED` for the parent itself, and for one that falls too far behind it.
    """
    way, parent_makespan = window.way, makespan_of(pool, parent)
    start, parent_start = trial.starts[way], pool.starts[way, parent]
    tail, periods = decoder.directions[way].tail, int(margin[0])
    cut = max(parent_start[pool.orders[way, parent, window.begin]] - 2 * periods, 0)
    count, reach = _keep_prefix(decoder, parent_start, window, cut, trial)
    while chance(generator, trial.holding):
        _hold_back(decoder, generator, parent_start, window, trial)
    limit = min(parent_makespan + periods, decoder.horizon)
    makespan = max(reach, place(decoder, way, trial.pending[:count], start, tail, limit))
    change = _ADAPTATION * (_PASSING - (makespan != ABANDONED))
    margin[0] = min(max(margin[0] * (1 + change), _LEAST_MARGIN), decoder.horizon + 1)
    if makespan == ABANDONED or distance(start, parent_start) == 0:
        return ABANDONED
    return improve(
        decoder, way, trial.orders, trial.starts, makespan, parent_makespan + tolerance(margin)
    )


@inline
def _keep_prefix(
    decoder: Decoder, parent_start: np.ndarray, window: Window, cut: int, trial: Trial
) -> tuple[int, int]:
    """Keep the parent's starts before the window, and let no other activity start before `cut`.

    What has finished by then need not be placed again. Lists the others in `trial.pending`,
    and returns their number and the makespan that the prefix alone implies.
    """
    direction = decoder.directions[window.way]
    order, start = trial.orders[window.way], trial.starts[window.way]
    for activity in range(len(start)):
        start[activity] = max(direction.release[activity], cut)
    running = reach = 0
    for activity in order[: window.begin]:
        start[activity] = parent_start[activity]
        reach = max(reach, start[activity] + direction.tail[activity])
        trial.pending[running] = activity
        running += start[activity] + decoder.duration[activity] > cut
    copy(order[window.begin :], trial.pending[running:])
    return running + len(order) - window.begin, reach


@inline
def _hold_back(
    decoder: Decoder, generator: np.ndarray, parent_start: np.ndarray, window: Window, trial: Trial
) -> None:
    """Make an activity wait for another's finish: no order lets a successor go before it."""
    order, start = trial.orders[window.way], trial.starts[window.way]
    held = order[between(generator, window.begin, window.end - 1)]
    other = order[between(generator, window.begin, window.end - 1)]
    start[held] = max(start[held], parent_start[other] + decoder.duration[other])
