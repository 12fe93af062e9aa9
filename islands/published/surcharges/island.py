"""The heuristic as an island."""

from dataclasses import dataclass

import numpy as np

from islands.protocol import Setup
from islands.published.constructive import Constructive
from islands.published.parameters import PublishedParameters
from islands.published.surcharges.compress import RULES, compress
from problems.model.project import Project


class Compress(Constructive):
    """Schedules within the norms in a rule's order, then squeezes waits to meet the deadline."""

    source = "A. A. Romanova, Cost minimisation in project scheduling"

    @dataclass(frozen=True)
    class Parameters(PublishedParameters):
        rule: str = "all"

        def __post_init__(self) -> None:
            if self.rule not in ("all", *RULES):
                raise ValueError(f"rule must be all, {', '.join(RULES)}, not {self.rule!r}")

    def __init__(self, problem: Project, setup: Setup) -> None:
        parameters = setup.parameters or self.Parameters()
        self._rules = RULES if parameters.rule == "all" else (parameters.rule,)
        super().__init__(problem, len(self._rules), parameters.constructions)

    def build(self, variant: int) -> tuple[np.ndarray, int]:
        return compress(self.project, self.arrays.relaxed, self._rules[variant])
