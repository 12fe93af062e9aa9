"""For large projects: the genetic algorithm on one stretch of the schedule at a time.

A stretch can seldom save a whole period. Of equally long schedules it therefore prefers the one
that does the busiest resource's work soonest. That pushes idle capacity ahead of the sweep, where
it gathers until a period can be saved.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islands.makespan import evolution, stages
from islands.makespan.evolution import Evolution, scarce_use
from islands.makespan.pool import Pool, fill_with_first, new_pool, new_trial
from islands.makespan.pooled import PooledIsland, stats_of, take_in, take_in_order
from islands.parameters import require
from islands.protocol import Setup, Slice, Stats
from problems.kernels.random import new_generator
from problems.makespan.decoder import BACKWARD, FORWARD, build_decoder
from problems.makespan.subproject import Subproject, cut_out
from problems.project import Project
from problems.solution import Solution

_IN_STRETCH = evolution.Parameters(spacing=0.5)
_SLICES_PER_STRETCH = 10
_FOCUS = 16
_SHARE_FROM_COPIES = 0.25
# With less effort than this, cutting a stretch out takes a large part of its time.
_WORTHWHILE_PLACEMENTS = 1_000_000
# A stretch is solved without a pause, so its effort is kept to a fraction of a second.
_MOST_PLACEMENTS_PER_STRETCH = 15_000_000


class State(NamedTuple):
    """`pool` holds the one schedule that is being improved, and `cursor[0]` is a place in it."""

    pool: Pool
    opening: stages.State
    cursor: np.ndarray
    is_sweeping: np.ndarray


class Windows(PooledIsland):
    """Sweeps along one schedule of a large project, solving each stretch as a small one."""

    @dataclass(frozen=True)
    class Parameters:
        """`opening` is the share of the budget that goes first to the project as a whole."""

        activities: int = 80
        sweeps: int = 12
        opening: float | None = None

        def __post_init__(self) -> None:
            require(self, 2, 10_000, of="activities")
            require(self, 1, 10_000, of="sweeps")
            require(self, 1e-6, 1, of="opening")

    def __init__(self, project: Project, setup: Setup) -> None:
        super().__init__(project)
        self._parameters = parameters = setup.parameters or self.Parameters()
        budget = self.expected_schedules(setup)
        self._effort = _effort(budget, parameters.sweeps, parameters.activities)
        self._work = scarce_use(self.network, _FOCUS) * self.network.duration
        self._generator = new_generator(setup.seed)
        self._opening_share = parameters.opening or _opening_share(len(project.activities))
        self._opening = stages.Stages(
            self.network,
            self.decoder,
            self.trial,
            stages.Parameters(),
            budget * self._opening_share,
            self._generator,
        )
        cursor = np.random.default_rng(setup.seed).integers(len(project.activities), size=1)
        self.state = State(
            new_pool(self.decoder, 1), self._opening.state, cursor, np.zeros(1, bool)
        )

    def advance(self, work: Slice) -> None:
        share = self._opening_share
        self.state.is_sweeping[0] = work.begin >= share and self.pool.population.size[0]
        if not self.state.is_sweeping[0]:
            self._open(work.within(0, share))
            return
        goal = self.decoder.schedules + work.schedules
        while self.decoder.schedules < goal:
            self._improve(self._next_stretch())

    def adopt(self, migrant: Solution, always: bool = False) -> bool:
        """Take the migrant's order wherever it gets the same activities done sooner."""
        if not self.pool.population.size[0]:
            return super().adopt(migrant, always)
        own = self.pool.starts[FORWARD, 0]
        if np.array_equal(own, migrant.starts):
            return False
        before = self.pool.population.scores[0]
        take_in_order(self.decoder, self.trial, self.pool, quicker_of(own, migrant.starts))
        return super().adopt(migrant) or bool(self.pool.population.scores[0] < before)

    def stats(self) -> Stats:
        """The opening's while it lasts, since the one schedule would then look stagnant."""
        pool = self.pool if self.state.is_sweeping[0] else self._opening.current.pool
        return stats_of(self.decoder, pool)

    def _open(self, work: Slice) -> None:
        """Settle the project's broad shape, which no stretch can change."""
        self._opening.advance(work)
        found, own = self._opening.current.pool.population, self.pool.population
        best = found.ranking()[0]
        if not own.size[0] or found.scores[best] < own.scores[0]:
            take_in(self.decoder, self.trial, self.pool, found.members[best], always=True)

    def _next_stretch(self) -> Subproject:
        pool, cursor, duration = self.pool, self.state.cursor, self.network.duration
        size, length = len(duration), self._parameters.activities
        first = int(cursor[0]) - length // 2  # a stretch may hang over either end
        cursor[0] = (cursor[0] + length * 5 // 8 + 1) % size
        is_before, is_after = np.zeros((2, size), bool)
        is_before[pool.orders[FORWARD, 0, : max(first, 0)]] = True
        backward = pool.orders[BACKWARD, 0]
        is_after[backward[~is_before[backward]][: max(size - first - length, 0)]] = True
        early = pool.starts[FORWARD, 0].astype(np.int64)
        late = int(pool.population.scores[0]) - duration - pool.starts[BACKWARD, 0]
        return cut_out(self.network, early, late, is_before, is_after)

    def _improve(self, stretch: Subproject) -> None:
        decoder = build_decoder(stretch.network, like=self.decoder)
        work = self._work[stretch.inner]
        weights = work / (2 * work.sum() or 1)
        trial = new_trial(decoder)._replace(weights=weights, holding=self.trial.holding)
        sized_for = self._effort / 3  # a smaller population than a whole project's does better
        search = Evolution(stretch.network, decoder, trial, _IN_STRETCH, sized_for, self._generator)
        pool = search.pool
        take_in_order(decoder, trial, pool, stretch.incumbent)
        # Copies polish what links hold in place; random rivals do better where work is loose.
        if np.random.default_rng(self._generator).random() < _SHARE_FROM_COPIES:
            fill_with_first(pool)
        steps = _SLICES_PER_STRETCH
        for step in range(steps):
            search.advance(Slice(self._effort // steps, step / steps, (step + 1) / steps))
        self.decoder.placed[0] += decoder.placed[0]
        best = pool.population.ranking()[0]
        whole = stretch.spliced(pool.starts[FORWARD, best], int(pool.population.scores[best]))
        take_in_order(self.decoder, self.trial, self.pool, whole)


def _opening_share(activities: int) -> float:
    """The larger the project, the less is gained by work on the whole."""
    return min(max(150 / activities, 0.05), 0.5)


def _effort(budget: float, sweeps: int, activities: int) -> int:
    """The schedules for one stretch, which always leave enough for a whole sweep."""
    least = min(_WORTHWHILE_PLACEMENTS / activities, budget / 3)
    most = _MOST_PLACEMENTS_PER_STRETCH / activities
    return max(int(np.clip(budget / sweeps, least, most)), _SLICES_PER_STRETCH)


def quicker_of(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Priorities that follow, section by section, whichever schedule takes less time there.

    A section ends wherever both schedules have started the same set of activities.
    """
    first_order, second_order = np.argsort([first, second], kind="stable")
    first_rank, second_rank = np.argsort([first_order, second_order])
    is_end = np.maximum.accumulate(second_rank[first_order]) == np.arange(len(first))
    ends = np.flatnonzero(is_end)
    lead = first[first_order[ends]] - second[second_order[ends]]
    second_is_quicker = np.repeat(np.diff(lead, prepend=0) > 0, np.diff(ends, prepend=-1))
    return np.where(second_is_quicker[first_rank], second_rank, first_rank)
