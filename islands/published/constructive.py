"""An island that builds a few schedules for the cost objective, and is then finished."""

from typing import NamedTuple

import numpy as np

from islands.population import Population, new_population
from islands.protocol import Slice
from islands.shifting.island import MoneyIsland
from problems.model.network import build_network
from problems.model.project import Project

_KEPT = 8


class State(NamedTuple):
    archive: Population
    built: np.ndarray  # one number
    schedules: np.ndarray  # one number


class Constructive(MoneyIsland):
    def __init__(self, project: Project, variants: int, constructed: bool) -> None:
        super().__init__(project, constructed)
        self._variants = variants
        schedules = np.array([self.seeds.schedules], float)
        self.state = State(new_population(_KEPT, self.size), np.zeros(1, int), schedules)
        self._build_next()

    @staticmethod
    def refusal(problem: Project) -> str | None:
        scarce = build_network(problem).scarce
        if len(scarce):
            return f"it knows no capacities, and {problem.resources[scarce[0]].name!r} has one"
        return None

    def build(self, variant: int) -> tuple[np.ndarray, int]:
        """A schedule, and the passes that it took."""
        raise NotImplementedError

    @property
    def schedules(self) -> float:
        return float(self.state.schedules[0])

    @property
    def finished(self) -> bool:
        return bool(self.state.built[0] == self._variants)

    def step(self, work: Slice, to_do: float) -> None:
        self._build_next()

    def _build_next(self) -> None:
        starts, passes = self.build(self.state.built[0])
        self.store(starts)
        self.state.built[0] += 1
        self.state.schedules[0] += passes
