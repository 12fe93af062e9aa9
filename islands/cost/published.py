"""The two published heuristics as islands. Each builds its few schedules and is finished."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islands.money.archive import ArchiveIsland
from islands.population import Population, new_population
from islands.protocol import Setup, Slice, Stats
from problems.cost.compress import RULES, compress
from problems.cost.overlap import overlap
from problems.money.loads import scarce_resources
from problems.network import build_network
from problems.project import Project


class State(NamedTuple):
    archive: Population
    built: np.ndarray  # one number
    schedules: np.ndarray  # one number


class _Constructive(ArchiveIsland):
    def __init__(self, project: Project, variants: int) -> None:
        super().__init__(project)
        self.project, self._variants = project, variants
        self.state = State(new_population(len(RULES), self.size), np.zeros(1, int), np.zeros(1))
        self._build_next()

    @staticmethod
    def refusal(problem: Project) -> str | None:
        scarce = scarce_resources(build_network(problem))
        if len(scarce):
            return f"it knows no capacities, and {problem.resources[scarce[0]].name!r} has one"
        return None

    def build(self, variant: int) -> tuple[np.ndarray, int]:
        """A schedule, and the passes that it took."""
        raise NotImplementedError

    def advance(self, work: Slice) -> None:
        goal = self.state.schedules[0] + work.schedules
        while self.state.built[0] < self._variants and self.state.schedules[0] < goal:
            self._build_next()

    def stats(self) -> Stats:
        archive, built, schedules = self.state
        finished = bool(built[0] == self._variants)
        return Stats(float(schedules[0]), self.mean_value(), archive.diversity(), finished=finished)

    def _build_next(self) -> None:
        starts, passes = self.build(self.state.built[0])
        self.store(starts)
        self.state.built[0] += 1
        self.state.schedules[0] += passes


class Compress(_Constructive):
    """Schedules within the norms in a rule's order, then squeezes waits to meet the deadline."""

    source = "A. A. Romanova, Cost minimisation in project scheduling"

    @dataclass(frozen=True)
    class Parameters:
        rule: str = "all"

        def __post_init__(self) -> None:
            if self.rule not in ("all", *RULES):
                raise ValueError(f"rule must be all, {', '.join(RULES)}, not {self.rule!r}")

    def __init__(self, problem: Project, setup: Setup) -> None:
        rule = (setup.parameters or self.Parameters()).rule
        self._rules = RULES if rule == "all" else (rule,)
        super().__init__(problem, len(self._rules))

    def build(self, variant: int) -> tuple[np.ndarray, int]:
        return compress(self.project, self.network, self._rules[variant])


class Overlap(_Constructive):
    """Starts each activity where the most discounted demand can start with it."""

    source = "On the problem of schedule planning with the criterion of minimizing purchase costs"

    def __init__(self, problem: Project, setup: Setup) -> None:
        super().__init__(problem, 1)

    def build(self, variant: int) -> tuple[np.ndarray, int]:
        return overlap(self.project, self.network), 1
