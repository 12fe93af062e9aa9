"""A steady-state genetic algorithm whose members are kept apart, less and less so over the run."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islands.makespan.evaluation import evaluate, sample
from islands.makespan.operators import cross, random_window, rearrange, shift
from islands.makespan.pool import Pool, Trial, makespan_of, new_pool, store
from islands.makespan.pooled import PooledIsland
from islands.parameters import require
from islands.population import is_crowded, is_full
from islands.protocol import Setup, Slice
from problems.kernels.jit import inline, kernel
from problems.kernels.random import below, between, chance, new_generator
from problems.makespan.decoder import FORWARD, Decoder
from problems.project import Project


class State(NamedTuple):
    pool: Pool
    generator: np.ndarray
    placed: np.ndarray


class Tuning(NamedTuple):
    shortest_window: int
    longest_window: int
    shifts: int
    margin: int
    spacing: float


class Ga(PooledIsland):
    """Window crossover on justified schedules, with diversity paced to the budget."""

    @dataclass(frozen=True)
    class Parameters:
        population: int | None = None
        spacing: float = 0.9
        shifts: int = 3

        def __post_init__(self) -> None:
            require(self, 2, 10_000, of="population")
            require(self, 0, 1_000, of="spacing shifts")

    def __init__(self, project: Project, setup: Setup) -> None:
        super().__init__(project)
        parameters = setup.parameters or self.Parameters()
        activities = len(project.activities)
        budget = setup.expected_schedules(3e7 / activities)
        size = parameters.population or int(np.clip(20 * (budget / 5e4) ** 0.37, 4, 400))
        period = float(self.decoder.duration.mean())
        self.tuning = Tuning(
            shortest_window=max(activities // 10, min(activities, 2)),
            longest_window=max(activities // 2, min(activities, 12)),
            shifts=parameters.shifts,
            margin=max(round(0.75 * period), 1),
            spacing=parameters.spacing * period * activities,
        )
        generator = new_generator(setup.seed)
        self.state = State(new_pool(self.decoder, size), generator, self.decoder.placed)

    def advance(self, work: Slice) -> None:
        evolve(self.decoder, self.trial, self.state, self.tuning, work)


@kernel
def evolve(decoder: Decoder, trial: Trial, state: State, tuning: Tuning, work: Slice) -> None:
    population, placed = state.pool.population, decoder.placed
    first, planned = placed[0], work.schedules * len(decoder.duration)
    while placed[0] < first + planned:
        if is_full(population):
            share_done = work.begin + (work.end - work.begin) * (placed[0] - first) / planned
            _breed(decoder, trial, state, tuning, tuning.spacing * max(1 - share_done, 0))
        else:
            makespan = sample(decoder, state.generator, 0.5, trial)
            store(decoder, trial, makespan, state.pool, population.size[0])


@inline
def _breed(decoder: Decoder, trial: Trial, state: State, tuning: Tuning, spacing: float) -> None:
    pool, generator = state.pool, state.generator
    size = pool.population.size[0]
    mother = below(generator, size)
    father = (mother + 1 + below(generator, size - 1)) % size
    window = random_window(
        generator, len(decoder.duration), tuning.shortest_window, tuning.longest_window
    )
    parents = pool.orders[window.way, mother], pool.orders[window.way, father]
    if chance(generator, 0.5):
        cross(*parents, window, trial)
    else:
        rearrange(*parents, window, trial)
    shift(decoder, generator, window, between(generator, 0, 2 * tuning.shifts), trial)
    makespan = evaluate(decoder, generator, pool, mother, window, tuning.margin, trial)
    if makespan <= makespan_of(pool, mother) and not is_crowded(
        pool.population, mother, trial.starts[FORWARD], makespan, spacing
    ):
        store(decoder, trial, makespan, pool, mother)
