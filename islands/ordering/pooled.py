"""What the islands that keep a pool of justified schedules have in common."""

from typing import Any

import numpy as np

from islands.ordering.pool import Pool, Trial, new_trial, store
from islands.population import is_duplicate, row_among_neighbours, row_for, worst_row
from islands.protocol import Setup, Stats
from islands.state import ArrayState
from problems.decoding.decoder import FORWARD, Decoder, build_decoder
from problems.decoding.ordering import sort_by_priority
from problems.decoding.serial import decode, improve
from problems.jit.arrays import copy
from problems.jit.decorators import kernel
from problems.model.network import build_network
from problems.model.project import Project
from problems.model.solution import Solution

_PLACEMENTS_PER_SECOND = 3e7


class PooledIsland(ArrayState):
    """Offers and takes in the schedules of `state.pool`."""

    source = "Skerry"
    state: Any

    def __init__(self, project: Project) -> None:
        self.deadline = project.deadline
        self.network = build_network(project)
        self.decoder = build_decoder(self.network)
        self.trial = new_trial(self.decoder)

    @property
    def pool(self) -> Pool:
        pool: Pool = self.state.pool
        return pool

    @property
    def spacing(self) -> float:
        """How far apart the members are kept at present."""
        return 0.0

    def expected_schedules(self, setup: Setup) -> float:
        return setup.expected_schedules(_PLACEMENTS_PER_SECOND / len(self.decoder.duration))

    def elites(self, count: int) -> list[Solution]:
        population = self.pool.population
        return [
            as_solution(population.members[row], int(population.scores[row]), self.deadline)
            for row in population.ranking()[:count]
        ]

    def adopt(self, migrant: Solution, always: bool = False) -> bool:
        return take_in(self.decoder, self.trial, self.pool, migrant.starts, always, self.spacing)

    def stats(self) -> Stats:
        population = self.pool.population
        return Stats(self.decoder.schedules, population.mean_score(), population.diversity())


def as_solution(start: np.ndarray, makespan: int, deadline: int | None) -> Solution:
    excess = 0 if deadline is None else max(makespan - deadline, 0)
    return Solution(makespan, start.astype(np.int64), violation=excess)


def take_in(
    decoder: Decoder,
    trial: Trial,
    pool: Pool,
    start: np.ndarray,
    always: bool,
    spacing: float = 0.0,
) -> bool:
    """Justify a forward schedule and offer it to the pool."""
    makespan = int((start + decoder.duration).max())
    if makespan > decoder.horizon:  # by idle time, which decoding its order removes
        return take_in_order(decoder, trial, pool, start)
    trial.starts[FORWARD] = trial.keys[:] = start
    return _take_in(decoder, trial, pool, makespan, False, always, spacing)


def take_in_order(decoder: Decoder, trial: Trial, pool: Pool, priority: np.ndarray) -> bool:
    """Decode the activities, lowest `priority` first, and keep the result unless it is worse."""
    trial.keys[:] = np.unique(priority, return_inverse=True)[1]
    return _take_in(decoder, trial, pool, len(priority), True, False, 0.0)


@kernel
def _take_in(
    decoder: Decoder,
    trial: Trial,
    pool: Pool,
    makespan: int,
    order_only: bool,
    always: bool,
    spacing: float,
) -> bool:
    """Work from the trial's keys, which lie from 0 to `makespan`."""
    population = pool.population
    order, start = trial.orders[FORWARD], trial.starts[FORWARD]
    copy(decoder.directions[FORWARD].order, order)
    sort_by_priority(decoder, FORWARD, order, trial.keys, makespan)
    if order_only:
        makespan = decode(decoder, FORWARD, order, start)
    elif is_duplicate(population, start, makespan):
        return False
    makespan = improve(decoder, FORWARD, trial.orders, trial.starts, makespan, decoder.horizon)
    no_worse = order_only and makespan <= population.scores[worst_row(population)]
    if always or no_worse:
        row = row_for(population, start, makespan, True)
    else:
        row = row_among_neighbours(population, start, makespan, spacing)
    if row >= 0:
        store(decoder, trial, makespan, pool, row)
    return row >= 0
