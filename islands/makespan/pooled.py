"""What the islands that keep a pool of justified schedules have in common."""

from typing import Any

import numpy as np

from islands.makespan.evaluation import justify
from islands.makespan.pool import Pool, Trial, new_trial, store
from islands.population import is_duplicate, row_for
from islands.protocol import Stats
from islands.state import ArrayState
from problems.kernels.arrays import copy
from problems.kernels.jit import kernel
from problems.makespan.decoder import FORWARD, Decoder, build_decoder
from problems.makespan.ordering import sort_by_start
from problems.makespan.serial import decode
from problems.network import build_network
from problems.project import Project
from problems.solution import Solution


class PooledIsland(ArrayState):
    """Offers and takes in the schedules of `state.pool`."""

    source = "Skerry"
    state: Any

    def __init__(self, project: Project) -> None:
        self.deadline = project.deadline
        self.decoder = build_decoder(build_network(project))
        self.trial = new_trial(self.decoder)

    def elites(self, count: int) -> list[Solution]:
        population = self.state.pool.population
        return [
            as_solution(population.members[row], int(population.scores[row]), self.deadline)
            for row in population.ranking()[:count]
        ]

    def adopt(self, migrant: Solution, always: bool = False) -> bool:
        return take_in(self.decoder, self.trial, self.state.pool, migrant.starts, always) >= 0

    def stats(self) -> Stats:
        population = self.state.pool.population
        return Stats(self.decoder.schedules, population.mean_score(), population.diversity())


def as_solution(start: np.ndarray, makespan: int, deadline: int | None) -> Solution:
    excess = 0 if deadline is None else max(makespan - deadline, 0)
    return Solution(makespan, start.astype(np.int64), violation=excess)


def take_in(decoder: Decoder, trial: Trial, pool: Pool, start: np.ndarray, always: bool) -> int:
    """Justify a forward schedule and add it to the pool. Returns its row, or -1 if refused."""
    makespan = int((start + decoder.duration).max())
    # Only idle time can carry a schedule past the horizon, and its order alone then serves.
    scale = -(-makespan // max(decoder.horizon, 1))
    trial.starts[FORWARD] = start // max(scale, 1)
    return _take_in(decoder, trial, pool, min(makespan, decoder.horizon), scale > 1, always)


@kernel
def _take_in(
    decoder: Decoder, trial: Trial, pool: Pool, makespan: int, order_only: bool, always: bool
) -> int:
    forward = np.int64(FORWARD)
    order, start = trial.orders[forward], trial.starts[forward]
    if is_duplicate(pool.population, start, makespan):
        return -1
    copy(decoder.directions[forward].order, order)
    copy(start, trial.keys)
    sort_by_start(decoder, forward, order, trial.keys, makespan)
    if order_only:
        makespan = decode(decoder, forward, order, start)
    makespan = justify(decoder, trial, forward, makespan, decoder.horizon)
    row = row_for(pool.population, start, makespan, always)
    if row >= 0:
        store(decoder, trial, makespan, pool, row)
    return row
