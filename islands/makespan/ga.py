"""The genetic algorithm as an island.

An evolution is poor until late in its budget. Ever longer ones therefore lead up to the main one,
each handing on its best schedule, so that a search has a good answer whenever it is stopped.
"""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from islands.makespan import evolution
from islands.makespan.evolution import Evolution
from islands.makespan.pool import Pool
from islands.makespan.pooled import PooledIsland
from islands.parameters import require
from islands.protocol import Setup, Slice
from problems.kernels.random import new_generator
from problems.project import Project

_LEAST_OPENING_SCHEDULES = 4_000


class State(NamedTuple):
    """`stage[0]` is the number of the evolution that is under way."""

    evolutions: tuple[evolution.State, ...]
    stage: np.ndarray


class Ga(PooledIsland):
    """Window crossover on justified schedules, with diversity paced to the budget."""

    @dataclass(frozen=True)
    class Parameters(evolution.Parameters):
        """`opening` is the share of the budget that goes to the shorter evolutions."""

        opening: float = 0.04

        def __post_init__(self) -> None:
            super().__post_init__()
            require(self, 0, 0.5, of="opening")

    def __init__(self, project: Project, setup: Setup) -> None:
        super().__init__(project)
        parameters = setup.parameters or self.Parameters()
        budget, generator = self.expected_schedules(setup), new_generator(setup.seed)
        self._edges = _stage_edges(budget, parameters.opening)
        self._evolutions = [
            Evolution(
                self.network,
                self.decoder,
                self.trial,
                parameters,
                budget * (end - begin),
                generator,
            )
            for begin, end in pairwise(self._edges)
        ]
        self.state = State(tuple(one.state for one in self._evolutions), np.zeros(1, np.int64))

    @property
    def pool(self) -> Pool:
        return self._current.pool

    @property
    def spacing(self) -> float:
        return float(self._current.state.spacing[0])

    @property
    def _current(self) -> Evolution:
        return self._evolutions[int(self.state.stage[0])]

    def advance(self, work: Slice) -> None:
        stage = max(bisect_right(self._edges[1:-1], work.begin), int(self.state.stage[0]))
        if stage != self.state.stage[0]:
            handed_on, self.state.stage[0] = self.elites(1), stage
            for best in handed_on:
                self.adopt(best)
        self._current.advance(work.within(*self._edges[stage : stage + 2]))


def _stage_edges(budget: float, opening: float) -> list[float]:
    """The shares of the budget at which evolutions begin and end, from 0 to 1."""
    ends = [1.0]
    while budget * ends[0] * opening >= _LEAST_OPENING_SCHEDULES:
        ends.insert(0, ends[0] * opening)
    return [0.0, *ends]
