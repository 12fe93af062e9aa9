"""For large projects: annealing one stretch of the schedule at a time."""

import math
from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from islands.parameters import require
from islands.protocol import Setup, Slice
from islands.shifting.paced import PacedIsland
from islands.shifting.search import FIRST_PENALTY, expected_schedules
from islands.shifting.stretch import confined, sides_of
from islands.stages import stage_edges
from islands.teamwork import Members
from islands.topologies import SHARED
from problems.model.features import GENERAL_FEATURES, Feature
from problems.model.project import Project
from problems.model.solution import Solution

_KEPT = 4
# A sweep is poor until late, so a shorter one gets this share of its budget, if that is enough.
_OPENING, _FEWEST_SCHEDULES = 0.04, 10_000
# The most of the budget that goes into keeping the capacities, if no construction does.
_SHORTENING = 0.2
# Beyond so many runs of one kind, a larger budget buys longer runs as well as more of them.
_RUNS_OF_USUAL_LENGTH = 50
# The rows of the memory: the schedule that is being improved, the one that each sweep sets out
# from, where each activity lies from the stretch of the present run, and one for a subclass.
_CURRENT, _GIVEN, _SIDES, OWN_ROW = range(4)


class Visit(NamedTuple):
    """One run on the places `stretch` of the order of starts, for a `share` of the sweep."""

    share: float
    stretch: range
    heat: float


def count_runs(work: float, usual_length: float) -> int:
    runs = work / usual_length
    return max(math.ceil(min(runs, math.sqrt(runs * _RUNS_OF_USUAL_LENGTH))), 1)


class Windows(PacedIsland):
    """Its islands share one schedule, the best that any has made of it in the last sweep."""

    topology = SHARED
    supports = frozenset(Feature) - GENERAL_FEATURES
    capacity = 1

    @dataclass(frozen=True)
    class Parameters:
        """The `activities` in a stretch follow from the project unless they are given."""

        activities: int | None = None

        def __post_init__(self) -> None:
            require(self, 2, 1_000_000, of="activities")

    def __init__(self, problem: Project, setup: Setup) -> None:
        self._budget, self.setup = expected_schedules(problem, setup), setup
        super().__init__(problem, setup.seed, self._budget, _KEPT, memory_rows=4)
        if self.has_limits:
            self.seed_within_limits(_SHORTENING * self._budget)
        self.whole, self.most_heat = self.space, 1.0
        self.activities = (setup.parameters or self.Parameters()).activities
        self.state.memory[_GIVEN] = self.seeds.starts[0]
        self.state.walk.schedules[0] = self.seeds.schedules
        self._sweeps = stage_edges(self._budget, _OPENING, _FEWEST_SCHEDULES)
        self._visits: list[Visit] = []
        self.edges = []
        for begin, end in pairwise(self._sweeps):
            visits = list(self.plan(self._budget * (end - begin)))
            shares = [(end - begin) * visit.share for visit in visits[:-1]]
            self._visits += visits
            self.edges += accumulate(shares, initial=begin)
        self.edges.append(1.0)
        self.state.run.number[0] = -1
        self._begin(0)

    @abstractmethod
    def plan(self, schedules: float) -> Iterator[Visit]:
        """The runs of a sweep. The last is on the whole project, and the shares add up to 1."""

    def opened(self, starts: np.ndarray, stretch: range) -> np.ndarray:
        """The schedule with room made for the stretch."""
        return starts

    @abstractmethod
    def closed(self, found: np.ndarray, sides: np.ndarray) -> np.ndarray:
        """A whole schedule, from the best that a run `found` in its stretch."""

    def joined(self, starts: np.ndarray) -> np.ndarray:
        """Another island's schedule with the last run's work in it, if that can be moved over."""
        return starts

    def unit_at(self, starts: np.ndarray, sides: np.ndarray) -> float:
        """The model's `unit`, for a stretch."""
        return self.model.unit

    def advance_unpaced(self, work: Slice) -> None:
        """The expected budget sets the pace, and the plan begins again when that is spent."""
        begin = self.schedules / self._budget % 1
        end = min(begin + max(work.schedules, 1) / self._budget, 1)
        self.advance(Slice(work.schedules, begin, end))

    def next_run(self, progress: float) -> None:
        found = self.closed(self.state.walk.best, self.state.memory[_SIDES])
        self.store(found)
        self._offer(found, self.joined(self.state.memory[_CURRENT]))
        self._begin(progress)

    def adopt(self, migrant: Solution, always: bool = False) -> bool:
        genes, is_kept = self.genes_of(migrant), super().adopt(migrant, always)
        memory = self.state.memory
        memory[_GIVEN] = min(memory[_GIVEN], genes, key=self.standing)
        self._offer(genes, self.joined(genes))
        return is_kept

    def restore(self, snapshot: Mapping[str, np.ndarray]) -> None:
        super().restore(snapshot)
        self._confine()

    def population_size(self) -> int:
        return 1

    def members(self) -> Members | None:
        """The shorter sweeps are the island's own."""
        if self.state.run.number[0] < bisect_left(self.edges, self._sweeps[-2]):
            return None
        current = self.state.memory[_CURRENT]
        return Members(np.array([self.standing(current)]), current[None].copy())

    def hold(self, members: Members, own: int, previous_rows: np.ndarray) -> None:
        self._offer(members.genes[0], self.joined(members.genes[0]))

    def _offer(self, *schedules: np.ndarray) -> None:
        current = self.state.memory[_CURRENT]
        current[:] = min(current, *schedules, key=self.standing)
        self.store(current)

    def _begin(self, progress: float) -> None:
        current, given, sides, _ = self.state.memory
        if progress in self._sweeps:  # a change early in a polished schedule would spoil the rest
            current[:] = given
        visit = self._visits[bisect_right(self.edges, progress) - 1]
        is_feasible = self.solution_of(current).feasible
        stretch = visit.stretch if is_feasible else range(self.size)  # the fault may lie anywhere
        starts = self.opened(current, stretch)
        sides[:] = sides_of(starts, stretch)
        self.start(starts, visit.heat)
        self._confine()
        if is_feasible:
            self.state.walk.penalty[0] = FIRST_PENALTY * self.space.unit

    def _confine(self) -> None:
        starts, sides = self.state.walk.starts, self.state.memory[_SIDES]
        self.space = confined(self.whole, starts, sides)._replace(unit=self.unit_at(starts, sides))
