"""Schedules that are justified, and kept so, in both directions of time."""

from typing import NamedTuple

import numpy as np

from islands.population import Population, new_population, put
from problems.decoding.decoder import BACKWARD, FORWARD
from problems.decoding.general.decoder import AnyDecoder
from problems.decoding.ordering import sort_by_start
from problems.jit.arrays import copy
from problems.jit.decorators import routine
from problems.jit.references import by_reference


@by_reference
class Pool(NamedTuple):
    """`orders[way, row]` is sorted by `starts[way, row]`.

    The population's members are the forward schedules themselves. A general decoder's schedules
    have the finishes and the modes after the starts. A score's fraction only breaks ties.
    """

    population: Population
    starts: np.ndarray
    orders: np.ndarray


@by_reference
class Trial(NamedTuple):
    """The schedule that is being worked on, with a row for each direction, and working space."""

    orders: np.ndarray
    starts: np.ndarray
    keys: np.ndarray
    position: np.ndarray
    pending: np.ndarray
    weights: np.ndarray  # of the starts that break ties, if any; they add up to a half at most
    holding: float  # the chance that a child has one more activity held back
    generator: np.ndarray  # for work that must not disturb the island's own


class Window(NamedTuple):
    """The positions from `begin` up to `end` in an order of direction `way`."""

    way: int
    begin: int
    end: int


def new_pool(decoder: AnyDecoder, size: int) -> Pool:
    starts = decoder.new_schedules(2, size)
    population = new_population(size, 0)._replace(members=starts[FORWARD])
    return Pool(population, starts, decoder.new_order(2, size))


def narrowed(pool: Pool, room: int) -> Pool:
    """The same pool, seen as having only its first `room` rows."""
    return pool._replace(population=pool.population._replace(scores=pool.population.scores[:room]))


def fill_with_first(pool: Pool) -> None:
    for rows in (pool.population.scores, *pool.starts, *pool.orders):
        rows[1:] = rows[0]
    pool.population.size[0] = len(pool.population.scores)


def new_trial(decoder: AnyDecoder) -> Trial:
    overtaking = any(len(direction.overtakers) for direction in decoder.directions)
    return Trial(
        orders=decoder.new_order(2),
        starts=decoder.new_schedules(2),
        keys=decoder.new_times(),
        position=decoder.new_order(),
        pending=decoder.new_order(),
        weights=np.zeros(0),
        holding=0.3 if overtaking else 0.0,
        generator=np.zeros(1, np.uint64),
    )


@routine
def store(decoder: AnyDecoder, trial: Trial, score: float, pool: Pool, row: int) -> None:
    put(pool.population, row, trial.starts[FORWARD], score)
    copy(trial.starts[BACKWARD], pool.starts[BACKWARD, row])
    for way in range(2):
        copy(trial.orders[way], pool.orders[way, row])
        copy(trial.starts[way, : len(trial.keys)], trial.keys)
        sort_by_start(decoder, way, pool.orders[way, row], trial.keys)


@routine
def copy_member(source: Pool, source_row: int, target: Pool, row: int) -> None:
    members, scores = source.population.members, source.population.scores
    put(target.population, row, members[source_row], scores[source_row])
    copy(source.starts[BACKWARD, source_row], target.starts[BACKWARD, row])
    for way in range(2):
        copy(source.orders[way, source_row], target.orders[way, row])
