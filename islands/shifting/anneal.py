"""Simulated annealing that is paced by the budget, so that it is cold exactly at the end."""

import math
from dataclasses import dataclass

from islands.parameters import require
from islands.protocol import Setup, Slice
from islands.shifting.search import WalkingIsland, expected_schedules
from problems.model.project import Project

_KEPT = 4
_SCHEDULES_FOR_ONE_ROUND = 50_000
_LAST_HEAT = 0.6


class Anneal(WalkingIsland):
    """A few long coolings, the last of them from the best schedule known."""

    @dataclass(frozen=True)
    class Parameters:
        """`rounds` follows from the budget unless it is given."""

        rounds: int | None = None

        def __post_init__(self) -> None:
            require(self, 1, 1_000_000, of="rounds")

    def __init__(self, problem: Project, setup: Setup) -> None:
        parameters = setup.parameters or self.Parameters()
        budget = expected_schedules(problem, setup)
        self._rounds = parameters.rounds or math.ceil((budget / _SCHEDULES_FOR_ONE_ROUND) ** 0.5)
        super().__init__(problem, setup.seed, budget / self._rounds, _KEPT)

    def advance(self, work: Slice) -> None:
        if work.end <= work.begin:  # no pace is given, so runs go by their length
            super().advance(work)
            return
        run = self.state.run
        begin, end = work.begin * self._rounds, work.end * self._rounds
        for number in range(int(begin), math.ceil(end)):
            if number != run.number[0]:
                self.next_run(number / self._rounds)
                run.number[0] = number
            first, last = max(begin - number, 0), min(end - number, 1)
            self.follow_course(first, last, work.schedules * (last - first) / (end - begin))
            run.done[0] = last

    def next_run(self, progress: float) -> None:
        archive = self.state.archive
        self.store(self.state.walk.best)
        if (1 - progress) * self._rounds < 1.5:
            self.start(archive.members[archive.ranking()[0]], _LAST_HEAT)
        else:
            self.start(self.next_seed())
