"""The evaluation of orders for plain projects. A score is the makespan."""

import numpy as np

from islands.ordering.margin import adapt, tolerance
from islands.ordering.pool import Pool, Trial, Window
from problems.decoding.decoder import FORWARD, Decoder
from problems.decoding.groups import Groups
from problems.decoding.ordering import sample_order, sort_by_priority
from problems.decoding.serial import ABANDONED, decode, improve, place
from problems.jit.arrays import copy, distance
from problems.jit.decorators import inline, routine
from problems.jit.random import between, chance, uniform


@inline
def followers(decoder: Decoder, way: int) -> Groups:
    return decoder.directions[1 - way].links


@routine
def sample(decoder: Decoder, generator: np.ndarray, trial: Trial) -> float:
    way = between(generator, 0, 1)
    sample_order(
        decoder, way, generator, 0.1 + 0.9 * uniform(generator), trial.orders[way], trial.keys
    )
    makespan = decode(decoder, way, trial.orders[way], trial.starts[way])
    return _improve(decoder, way, trial, makespan, decoder.horizon)


@routine
def justify_given(decoder: Decoder, trial: Trial, order_only: bool) -> float:
    order, start = trial.orders[FORWARD], trial.starts[FORWARD]
    copy(start, trial.keys)
    copy(decoder.directions[FORWARD].order, order)
    sort_by_priority(decoder, FORWARD, order, trial.keys)
    makespan = decode(decoder, FORWARD, order, start) if order_only else 0
    for activity in range(len(start)):
        makespan = max(makespan, start[activity] + decoder.duration[activity])
    return _improve(decoder, FORWARD, trial, makespan, decoder.horizon)


@inline
def evaluate(
    decoder: Decoder,
    generator: np.ndarray,
    pool: Pool,
    parents: tuple[int, int],
    window: Window,
    margin: np.ndarray,
    trial: Trial,
) -> float:
    way, parent = window.way, parents[0]
    parent_makespan = int(pool.population.scores[parent])
    start, parent_start = trial.starts[way], pool.starts[way, parent]
    tail, periods = decoder.directions[way].tail, int(margin[0])
    cut = max(parent_start[pool.orders[way, parent, window.begin]] - 2 * periods, 0)
    count, reach = _keep_prefix(decoder, parent_start, window, cut, trial)
    while chance(generator, trial.holding):
        _hold_back(decoder, generator, parent_start, window, trial)
    limit = min(parent_makespan + periods, decoder.horizon)
    makespan = max(reach, place(decoder, way, trial.pending[:count], start, tail, limit))
    adapt(margin, makespan != ABANDONED, decoder.horizon + 1)
    if makespan == ABANDONED or distance(start, parent_start) == 0:
        return float(ABANDONED)
    return _improve(decoder, way, trial, makespan, parent_makespan + tolerance(margin))


@inline
def _improve(decoder: Decoder, way: int, trial: Trial, makespan: int, hopeless: int) -> float:
    """Justify the trial. Its starts, by their `weights` if any, add a fraction to its score."""
    makespan = improve(decoder, way, trial.orders, trial.starts, makespan, hopeless)
    lateness = 0.0
    for activity, weight in enumerate(trial.weights):
        lateness += weight * trial.starts[FORWARD, activity]
    return makespan + lateness / (makespan + 1)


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
