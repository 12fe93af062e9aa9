"""A genetic algorithm in which every child is annealed before it competes."""

from dataclasses import dataclass

import numpy as np

from islands.parameters import require
from islands.population import Population, challenge
from islands.protocol import Setup
from islands.shifting.model import time_scale
from islands.shifting.search import WalkingIsland, expected_schedules, run_length
from problems.jit.decorators import kernel
from problems.model.project import Project
from problems.objectives.money.timing import keep_links

_LARGEST_POPULATION = 64
# No more founders are annealed after this share of the budget.
_FOUNDING = 0.5
# The range of a child's heat, whose top falls by `_COOLING` over the budget.
_LEAST_HEAT, _COOLING = 0.3, 0.35


class Ga(WalkingIsland):
    """Recombines annealed schedules by windows of time, and anneals each child."""

    @dataclass(frozen=True)
    class Parameters:
        """`population` and `child_schedules` follow from the budget unless they are given."""

        population: int | None = None
        child_schedules: int | None = None
        spacing: float = 1.0

        def __post_init__(self) -> None:
            require(self, 2, 10_000, of="population")
            require(self, 1, of="child_schedules")
            require(self, 0, 1e6, of="spacing")

    def __init__(self, problem: Project, setup: Setup) -> None:
        parameters = setup.parameters or self.Parameters()
        budget = expected_schedules(problem, setup)
        length = parameters.child_schedules or run_length(problem, budget)
        fitting = int(np.clip((budget / length) ** 0.5, 2, _LARGEST_POPULATION))
        super().__init__(problem, setup.seed, length, parameters.population or fitting)
        self._spacing = parameters.spacing * self.size * time_scale(self.arrays)

    def next_run(self, progress: float) -> None:
        walk, archive, run, _ = self.state
        if run.row[0] < 0:
            self.store(walk.best)
        else:
            spacing = self._spacing * max(0.0, 1 - progress)
            _compete(archive, int(run.row[0]), walk.best, self.standing(walk.best), spacing)
        if run.number[0] + 1 < len(archive.scores) and progress < _FOUNDING:
            self.start(self.next_seed())
            return
        random, ranking = self.random(), archive.ranking()
        # The first parent comes ever more surely from the best as the budget runs out.
        row = ranking[int(len(ranking) * random.random() ** (1 + 3 * progress))]
        others = ranking[ranking != row] if len(ranking) > 1 else ranking
        mother, father = archive.members[row], archive.members[random.choice(others)]
        starts = father[: self.size]
        window = np.sort(random.choice(np.concatenate([starts, [-1, starts.max() + 1]]), 2))
        child = cross(mother.reshape(-1, self.size), father.reshape(-1, self.size), *window)
        child = child.ravel()
        if not keep_links(self.network, child, random.random() < 0.5):  # their modes do not mix
            child = mother
        self.start(child, random.uniform(_LEAST_HEAT, 1 - _COOLING * progress), row)


def cross(mother: np.ndarray, father: np.ndarray, begin: int, end: int) -> np.ndarray:
    """The father's genes where either parent's start lies from `begin` to `end`, else the mother's.

    A parent has a row of starts, and may have a row of modes.
    """
    hers, his = mother[0], father[0]
    inside = ((begin <= his) & (his <= end)) | ((begin <= hers) & (hers <= end))
    return np.where(inside, father, mother)


@kernel
def _compete(
    population: Population, row: int, child: np.ndarray, standing: float, spacing: float
) -> bool:
    return challenge(population, row, child, standing, spacing)
