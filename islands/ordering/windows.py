"""For large projects: the genetic algorithm on one stretch of the schedule at a time.

A stretch can seldom save a whole period. Of equally long schedules it therefore prefers the one
that does the busiest resource's work soonest. That pushes idle capacity ahead of the sweep, where
it gathers until a period can be saved.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islands.ordering import evolution, stages
from islands.ordering.evolution import Evolution, scarce_use
from islands.ordering.pool import Pool, fill_with_first, new_trial
from islands.ordering.pooled import PooledIsland, as_solution, take_in_order
from islands.ordering.territories import Territory, quicker_of, territory
from islands.parameters import require
from islands.protocol import Setup, Slice, Stats
from problems.decoding.decoder import BACKWARD, FORWARD, build_decoder
from problems.decoding.partial import Schedule, settle
from problems.decoding.serial import ABANDONED
from problems.decoding.subproject import Subproject, cut_out
from problems.jit.random import new_generator
from problems.model.project import Project
from problems.model.solution import Solution

_IN_STRETCH = evolution.Parameters(spacing=0.5)
_SLICES_PER_STRETCH = 10
_FOCUS = 16
_SHARE_FROM_COPIES = 0.25
# With less effort than this, cutting a stretch out takes a large part of its time.
_WORTHWHILE_PLACEMENTS = 1_000_000
# A stretch is solved without a pause, so its effort is kept to a fraction of a second.
_MOST_PLACEMENTS_PER_STRETCH = 15_000_000
_LEAST_STRETCHES_IN_TERRITORY = 4
# After the last migration the gaps between territories are closed.
_LAST_SHARE_APART = 0.98


class State(NamedTuple):
    """The one schedule that is being improved, with `cursor[0]` a place in its order."""

    start: np.ndarray
    order: np.ndarray
    makespan: np.ndarray
    opening: stages.State
    cursor: np.ndarray
    is_sweeping: np.ndarray


class Windows(PooledIsland):
    """Sweeps along one schedule of a large project, solving each stretch as a small one."""

    @dataclass(frozen=True)
    class Parameters:
        """`opening` is the share of the budget that goes first to the project as a whole."""

        activities: int = 60
        sweeps: int = 6
        opening: float | None = None

        def __post_init__(self) -> None:
            require(self, 2, 10_000, of="activities")
            require(self, 1, 10_000, of="sweeps")
            require(self, 1e-6, 1, of="opening")

    def __init__(self, project: Project, setup: Setup) -> None:
        super().__init__(project)
        self._parameters = parameters = setup.parameters or self.Parameters()
        budget = self.expected_schedules(setup)
        size = len(project.activities)
        room = size // (_LEAST_STRETCHES_IN_TERRITORY * parameters.activities)
        self._number, self._territories = setup.rank, max(min(setup.peers, room), 1)
        self._effort = _effort(budget * self._territories, parameters.sweeps, parameters.activities)
        self._work = scarce_use(self.network, _FOCUS) * self.network.duration
        self._generator = new_generator(setup.seed)
        self._opening_share = parameters.opening or _opening_share(size)
        self._opening = stages.Stages(
            self.network,
            self.decoder,
            self.trial,
            stages.Parameters(),
            budget * self._opening_share,
            self._generator,
        )
        self.state = State(
            start=np.zeros(size, np.int64),
            order=self.decoder.new_order(),
            makespan=np.array([ABANDONED]),
            opening=self._opening.state,
            cursor=np.random.default_rng(setup.seed).integers(size, size=1),
            is_sweeping=np.zeros(1, bool),
        )

    @property
    def pool(self) -> Pool:
        return self._opening.current.pool

    def advance(self, work: Slice) -> None:
        state, share = self.state, self._opening_share
        state.is_sweeping[0] = work.begin >= share and state.makespan[0] != ABANDONED
        if not state.is_sweeping[0]:
            # This settles the project's broad shape, which no stretch can change.
            self._opening.advance(work.within(0, share))
            self._take_from_opening()
            return
        count = self._territories if work.begin < _LAST_SHARE_APART else 1
        own = territory(len(state.start), self._number, count, work.begin)
        goal = self.decoder.schedules + work.schedules
        while self.decoder.schedules < goal:
            self._improve(*self._next_places(own))

    def elites(self, count: int) -> list[Solution]:
        makespan = int(self.state.makespan[0])
        if makespan == ABANDONED:
            return []
        return [as_solution(self.state.start, makespan, self.deadline)][:count]

    def adopt(self, migrant: Solution, always: bool = False) -> bool:
        """Take the migrant's sections wherever they get the same activities done sooner."""
        own, theirs = self.state.start, migrant.starts
        if self.state.makespan[0] == ABANDONED:
            return super().adopt(migrant, always) and self._take_from_opening()
        joined = quicker_of(own, theirs, self.network.duration, self._work)
        if np.array_equal(joined, own):
            return False
        is_taken = self._take(joined)
        return (migrant.value < self.state.makespan[0] and self._take(theirs)) or is_taken

    def stats(self) -> Stats:
        """The opening's while it lasts, since the one schedule would then look stagnant."""
        if self.state.is_sweeping[0]:
            return Stats(self.decoder.schedules, float(self.state.makespan[0]))
        return super().stats()

    def _take_from_opening(self) -> bool:
        found = self.pool.population
        best = found.ranking()[0]
        return found.scores[best] < self.state.makespan[0] and self._take(found.members[best])

    def _take(self, start: np.ndarray, is_free: np.ndarray | None = None) -> bool:
        """Make these start times the schedule, unless they settle into a longer one."""
        state = self.state
        is_free = np.zeros(len(start), bool) if is_free is None else is_free
        settled = settle(self.decoder, FORWARD, start, is_free)
        if settled.makespan > state.makespan[0]:
            return False
        state.start[:], state.order[:], state.makespan[0] = settled
        return True

    def _next_places(self, own: Territory) -> tuple[range, range]:
        """The next stretch's places in the order, and those of the territory around it."""
        cursor, size = self.state.cursor, len(self.state.order)
        length = self._parameters.activities
        if (cursor[0] - own.begin) % size >= own.length:
            cursor[0] = own.begin + np.random.default_rng(self._generator).integers(length // 2)
        middle = int(cursor[0]) % size
        cursor[0] = (middle + length * 5 // 8 + 1) % size
        begin, own_begin = middle - length // 2, middle - (middle - own.begin) % size
        around = range(max(own_begin, 0), min(own_begin + own.length, size))
        return range(max(begin, around.start), min(begin + length, around.stop)), around

    def _improve(self, stretch: range, around: range) -> None:
        """The rest of the territory makes room for the stretch, and then follows it back."""
        state, duration = self.state, self.network.duration
        place = np.argsort(state.order)
        is_before, is_after = place < stretch.start, place >= around.stop
        is_own = (place >= around.start) & ~is_after
        early, makespan = state.start, int(state.makespan[0])
        mirrored = Schedule(makespan - duration - early, state.order[::-1], makespan)
        backward = settle(self.decoder, BACKWARD, mirrored.start, is_own)
        if backward.makespan > makespan:  # a negative lag can cause that
            backward = mirrored
        last_first = backward.order[~(is_before | is_after)[backward.order]]
        is_after[last_first[: around.stop - stretch.stop]] = True
        late = makespan - duration - backward.start
        whole = self._solve(cut_out(self.network, early, late, is_before, is_after))
        self._take(whole)  # as it is, since with negative lags its order may not give it back
        self._take(whole, is_own)

    def _solve(self, stretch: Subproject) -> np.ndarray:
        """Start times for the whole project, with the best that is found for the stretch."""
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
        return stretch.spliced(pool.starts[FORWARD, best], int(pool.population.scores[best]))


def _opening_share(activities: int) -> float:
    """The larger the project, the less is gained by work on the whole."""
    return min(max(150 / activities, 0.05), 0.5)


def _effort(budget: float, sweeps: int, activities: int) -> int:
    """The schedules for one stretch, which always leave enough for a whole sweep."""
    least = min(_WORTHWHILE_PLACEMENTS / activities, budget / 3)
    most = _MOST_PLACEMENTS_PER_STRETCH / activities
    return max(int(np.clip(budget / sweeps, least, most)), _SLICES_PER_STRETCH)
