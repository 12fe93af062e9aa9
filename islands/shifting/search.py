"""What the methods share: a series of runs, each a walk from some schedule."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from islands.population import Population, new_population
from islands.protocol import Setup, Slice, Stats
from islands.shifting.cooling import anneal
from islands.shifting.island import MoneyIsland
from islands.shifting.model import Stage, stages, time_scale
from islands.shifting.moves import new_trial
from islands.shifting.tight_crews import within_capacities
from islands.shifting.walk import Walk, Workspace
from problems.jit.random import new_generator
from problems.model.features import Feature
from problems.model.project import Project

_PLACEMENTS_PER_SECOND = 8e6
_SCHEDULES_PER_ACTIVITY = 120
_USUAL_STRIDE = 4
FIRST_PENALTY = 10
# While nothing feasible is known, every other run opens with this many runs' worth of shortening.
_SHORTENING = 2
# Above this size, runs that are too short to settle keep to the guide rather than melt it.
_MOST_MELTED, _LEAST_HEAT = 200, 0.05


class Run(NamedTuple):
    """One number each."""

    number: np.ndarray
    done: np.ndarray  # from 0 to 1
    heat: np.ndarray
    row: np.ndarray  # of the archive, that the run started from; -1 for none


class State(NamedTuple):
    walk: Walk
    archive: Population
    run: Run
    memory: np.ndarray  # for a method's own use


def expected_schedules(project: Project, setup: Setup) -> float:
    return max(1.0, setup.expected_schedules(_PLACEMENTS_PER_SECOND / len(project.activities)))


def run_length(project: Project, budget: float) -> float:
    """Long enough to settle, while a larger budget buys both longer runs and more of them."""
    settling = _SCHEDULES_PER_ACTIVITY * len(project.activities)
    return float(max(min(budget / 4, settling), 4 * budget**0.5))


class WalkingIsland(MoneyIsland):
    """A method says where each run of `length` schedules starts, and may change how it walks."""

    source = "Skerry"
    supports = frozenset(Feature)

    def __init__(
        self, project: Project, seed: int, length: float, kept: int, memory_rows: int = 0
    ) -> None:
        super().__init__(project)
        self.has_limits = len(self.accounts.crews.limits) > 0 or len(self.arrays.modes) > self.size
        if self.arrays.is_general and self.has_limits:
            self.seed_within_limits(length / 2)
        network, model, seeds = self.network, self.model, self.seeds
        self.length, self.most_heat = length, self._most_heat(length)
        stride = round(_USUAL_STRIDE * time_scale(self.arrays))
        trial = new_trial(self.arrays)
        self.space = Workspace(
            network, self.accounts, trial, model.decoder, model.bath, stride, model.unit
        )
        walk = Walk(
            starts=seeds.starts[0].copy(),
            best=seeds.starts[0].copy(),
            record=np.full(2, np.inf),
            penalty=np.array([FIRST_PENALTY * model.unit]),
            generator=new_generator(seed),
            schedules=np.array([seeds.schedules], float),
        )
        run = Run(np.zeros(1, np.int64), np.zeros(1), np.ones(1), np.full(1, -1))
        memory = np.zeros((memory_rows, self.size), np.int64)
        self.state = State(walk, new_population(kept, self.arrays.genes), run, memory)

    @property
    def schedules(self) -> float:
        return float(self.state.walk.schedules[0])

    def step(self, work: Slice, to_do: float) -> None:
        run = self.state.run
        before, done = self.schedules, run.done[0]
        end = min(1.0, done + max(to_do, 1) / self.length)
        self.follow_course(done, end, (end - done) * self.length)
        run.done[0] = max(end, done + (self.schedules - before) / self.length)
        if run.done[0] >= 1:
            self.next_run(work.end)

    def follow_course(self, begin: float, end: float, schedules: float) -> None:
        walk, run, courses = self.state.walk, self.state.run, self.model.courses
        course = courses[run.number[0] % len(courses)]
        for stage, opens in stages(course, begin, end, run.heat[0] * self.most_heat):
            if opens:
                walk.starts[:] = walk.best
            self.walk_stage(stage, float(schedules * stage.share))

    def walk_stage(self, stage: Stage, schedules: float) -> None:
        anneal(self.space, self.state.walk, schedules, stage.hot, stage.cold, stage.decoding)

    def next_run(self, progress: float) -> None:
        """Keep what the run found and `start` another, at `progress` through the budget."""
        raise NotImplementedError

    def start(self, starts: np.ndarray, heat: float = 1.0, row: int = -1) -> None:
        walk, run = self.state.walk, self.state.run
        walk.starts[:] = walk.best[:] = starts
        walk.record[:] = np.inf
        walk.penalty[0] = min(walk.penalty[0], FIRST_PENALTY**2 * self.model.unit)
        run.number[0] += 1
        run.done[0], run.heat[0], run.row[0] = 0.0, heat, row

    def next_seed(self) -> np.ndarray:
        walk, number = self.state.walk, self.state.run.number[0]
        if number % 2 == 0 and self.mean_value() is None and self.has_limits:
            seed = int(self.random().integers(2**31))
            found, schedules = within_capacities(self.project, seed, _SHORTENING * self.length)
            walk.schedules[0] += schedules
            if found:
                self.store(genes := self.genes_of(found))
                return genes
        return self.seeds.starts[
            (number + 1) % len(self.seeds.starts) if self.most_heat == 1 else 0
        ]

    def seed_within_limits(self, most: float) -> None:
        """A serial pass seldom keeps maximum lags or tight totals, and a walk seldom finds how."""
        seeds = self.seeds
        if not self.solution_of(seeds.starts[0]).feasible:
            found, schedules = within_capacities(self.project, 0, most)
            starts = [*seeds.starts, self.genes_of(found)] if found else seeds.starts
            starts.sort(key=self.standing)
            self.seeds = seeds._replace(starts=starts, schedules=seeds.schedules + schedules)

    def _most_heat(self, length: float) -> float:
        """Low where the best seed is feasible, follows the guide, and is too large to rebuild."""
        best = self.seeds.starts[0]
        is_guided = any(np.array_equal(best, genes) for genes in self.seeds.guided)
        if self.size <= _MOST_MELTED or not is_guided or not self.solution_of(best).feasible:
            return 1.0
        return float(np.clip((length / _SCHEDULES_PER_ACTIVITY / self.size) ** 2, _LEAST_HEAT, 1))

    def random(self) -> np.random.Generator:
        """A generator for choices between runs, which follows from the walk's own."""
        return np.random.default_rng(self.state.walk.generator)

    def under_way(self) -> Iterable[np.ndarray]:
        return [self.state.walk.best]

    def stats(self) -> Stats:
        return replace(super().stats(), extra={"runs": float(self.state.run.number[0])})
