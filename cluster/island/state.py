"""One island through a whole search: its best schedule, its restarts and its snapshots."""

import time
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cluster.island.messages import Arrival, Counters, Launch, Migrant, Saved
from islands.protocol import Island, Setup, Slice
from problems.model.problem import Problem, reaches
from problems.model.solution import Solution

_ELITES_SAVED = 8
# With less of the budget left, a new island has no time to catch up.
_LEAST_SHARE_FOR_RESTART = 0.1
_WARM_UP_SLICES = (1, 3, 12, 48, 192)
_WARM_UP_SECONDS = 0.02


def warm_up(problem: Problem, launch: Launch) -> None:
    """Compile or load the method's kernels on an island that is then thrown away."""
    total, done = sum(_WARM_UP_SLICES) + 1, 0  # at the very end a method may wait for a solver
    island = launch.method(problem, Setup(0, schedules=total, parameters=launch.parameters))
    for size in _WARM_UP_SLICES:
        began = time.thread_time()
        island.advance(Slice(size, done / total, (done + size) / total))
        slow = done > 0 and time.thread_time() - began > _WARM_UP_SECONDS
        if slow or island.stats().finished:
            break
        done += size
    for elite in island.elites(1):
        island.adopt(elite)


class IslandState:
    """Nothing here reads a clock, so the same calls always give the same schedules."""

    def __init__(self, problem: Problem, launch: Launch) -> None:
        self._problem, self._launch = problem, launch
        saved, share = launch.saved, launch.budget.share(launch.seconds, launch.schedules)
        self.best = saved.best if saved else None
        self.counters = replace(saved.counters) if saved else Counters()
        # Work that was reported after the snapshot has still been spent.
        self.counters.offset += launch.schedules - self.counters.schedules
        self.counters.schedules = launch.schedules
        if not (saved and self._restore(saved)):
            self._begin_anew(share)
            self._take(saved.elites if saved else ())
        self._take(launch.warm_starts)
        self._observe()

    @property
    def done(self) -> bool:
        """Whether more search is of no use."""
        best, goal = self.best, self._launch.goal
        if best and best.feasible and goal is not None and reaches(self._problem, best.value, goal):
            return True
        return self.stats.finished or self.stats.infeasible is not None

    def advance(self, schedules: int, begin: float, end: float) -> None:
        """Search from `begin` to `end` of the whole budget."""
        counters = self.counters
        if self._is_stagnant(begin):
            counters.restarts += 1
            self._begin_anew(begin)
        self._island.advance(Slice(schedules, self._own_share(begin), self._own_share(end)))
        counters.share = end
        self._observe()

    def adopt(self, migrant: Migrant) -> Arrival:
        always = self._launch.migration.replacement == "always"
        accepted = bool(self._island.adopt(migrant.solution, always))
        if accepted:
            self.counters.migrants_accepted += 1
            self.counters.migrant_from = migrant.source
            self._observe()
        return Arrival(migrant.source, migrant.solution.value, accepted)

    def elites(self, count: int) -> list[Solution]:
        return [_own_copy(elite) for elite in self._island.elites(count)[:count]]

    def save(self) -> Saved:
        arrays = {name: np.array(array) for name, array in self._island.snapshot().items()}
        for name, array in arrays.items():
            if array.dtype.hasobject:
                raise TypeError(f"the snapshot's {name!r} holds Python objects, not numbers")
        elites = self.elites(max(_ELITES_SAVED, self._launch.migration.migrants))
        return Saved(replace(self.counters), arrays, elites, self.best)

    def _restore(self, saved: Saved) -> bool:
        if saved.arrays is None:
            return False
        self._island = self._build()
        try:
            self._island.restore({name: array.copy() for name, array in saved.arrays.items()})
        except ValueError:
            return False
        return True

    def _begin_anew(self, share: float) -> None:
        """Build the method for what is left of the budget."""
        counters, launch, budget = self.counters, self._launch, self._launch.budget
        entropy = [launch.seed, launch.number, counters.restarts, int(counters.schedules)]
        counters.seed = int(np.random.SeedSequence(entropy).generate_state(1)[0] >> 1)
        quota, seconds = budget.quota, budget.seconds
        counters.planned_schedules = (
            None if quota is None else max(1, int(quota - counters.schedules))
        )
        counters.planned_seconds = None if seconds is None else seconds * (1 - share)
        counters.origin = counters.share = counters.moved_at = share
        counters.offset = counters.schedules
        self._island = self._build()

    def _build(self) -> Island:
        counters, launch = self.counters, self._launch
        limits = counters.planned_schedules, counters.planned_seconds
        setup = Setup(counters.seed, *limits, launch.parameters, launch.rank, launch.peers)
        return launch.method(self._problem, setup)

    def _own_share(self, share: float) -> float:
        """A method paces itself from when it was built, not from when the search began."""
        origin = self.counters.origin
        return max(0.0, (share - origin) / (1 - origin)) if origin < 1 else 1.0

    def _take(self, schedules: Iterable[Solution]) -> None:
        for schedule in schedules:
            self._island.adopt(schedule, True)

    def _observe(self) -> None:
        counters, maximise = self.counters, self._problem.maximise
        self.stats = self._island.stats()
        counters.schedules = counters.offset + float(self.stats.schedules)
        for elite in self._island.elites(1):
            if self.best is None or elite.rank(maximise) < self.best.rank(maximise):
                self.best, counters.moved_at = _own_copy(elite), counters.share
        mean, bound = (None if x is None else float(x) for x in (self.stats.mean, self.stats.bound))
        if (mean, bound) != (counters.mean, counters.bound):
            counters.mean, counters.bound, counters.moved_at = mean, bound, counters.share

    def _is_stagnant(self, share: float) -> bool:
        """A method that is proving a bound, or has yet to find anything, is left to its work."""
        return (
            share - self.counters.moved_at > self._launch.stagnation
            and 1 - share >= _LEAST_SHARE_FOR_RESTART
            and self.counters.bound is None
            and self.best is not None
        )


def _own_copy(solution: Solution) -> Solution:
    """A schedule that the island cannot change while it is on its way."""
    machines, modes = (
        None if x is None else np.array(x) for x in (solution.machines, solution.modes)
    )
    value, violation = float(solution.value), float(solution.violation)
    return Solution(
        value, np.array(solution.starts), machines, violation, modes, float(solution.tie_break)
    )
