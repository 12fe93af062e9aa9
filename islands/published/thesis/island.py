"""What the thesis's three islands share: their records, and the way a migrant comes in."""

from abc import ABC, abstractmethod

import numpy as np

from islands.population import Population, admit, new_population
from islands.published.thesis.model import build_model
from islands.published.thesis.schedule import Schedule, load, new_schedule
from islands.published.thesis.selection import holds
from islands.state import ArrayState
from problems.decoding.decoder import FORWARD
from problems.decoding.serial import decode
from problems.model.network import build_network
from problems.model.project import Project
from problems.model.solution import Solution

NEVER = 2**62  # a count that no search reaches
_RECORDS = 8


class ThesisIsland(ArrayState, ABC):
    """`records` holds the best different schedules seen, and belongs in a subclass's `state`."""

    def __init__(self, project: Project) -> None:
        self.network = build_network(project)
        self.model = build_model(self.network)
        self.decoder = self.model.decoder
        self.records = self._new_population(_RECORDS)
        self._deadline = project.deadline

    @staticmethod
    def refusal(project: Project) -> str | None:
        if project.deadline is None or build_network(project).predecessors.lag.min(initial=0) >= 0:
            return None
        return (
            "it never lets an activity go before its predecessor, which a negative lag allows and "
            "the deadline may need"
        )

    def elites(self, count: int) -> list[Solution]:
        return [self._solution(row) for row in self.records.ranking()[:count]]

    def adopt(self, migrant: Solution, always: bool = False) -> bool:
        schedule = self._as_schedule(migrant)
        score = float(schedule.makespan[0])
        if holds(self.records, schedule.start, score) or not self._take(schedule, always):
            return False
        admit(self.records, schedule.start, score, False)
        return True

    @abstractmethod
    def _take(self, schedule: Schedule, always: bool) -> bool:
        """Bring a migrant's schedule into the search, and say whether it was kept."""

    def _new_population(self, size: int) -> Population:
        return new_population(size, len(self.decoder.duration), self.decoder.duration.dtype)

    def _placed_after(self, schedules: int) -> int:
        return int(self.decoder.placed[0]) + schedules * len(self.decoder.duration)

    def _solution(self, row: int) -> Solution:
        makespan = int(self.records.scores[row])
        excess = 0 if self._deadline is None else max(makespan - self._deadline, 0)
        return Solution(makespan, self.records.members[row].astype(np.int64), violation=excess)

    def _as_schedule(self, migrant: Solution) -> Schedule:
        """The migrant itself, unless it is infeasible or its list decodes to a shorter schedule."""
        schedule = new_schedule(self.decoder)
        # Unlike the starts themselves, their ranks always fit the decoder's type for times.
        ranks = np.unique(migrant.starts, return_inverse=True)[1].astype(schedule.start.dtype)
        load(self.model, ranks, float(len(ranks)), schedule)
        schedule.makespan[0] = decode(self.decoder, FORWARD, schedule.order, schedule.start)
        makespan = float((migrant.starts + self.network.duration).max())
        if migrant.feasible and makespan <= schedule.makespan[0]:
            load(self.model, migrant.starts.astype(ranks.dtype), makespan, schedule)
        return schedule
