"""The heuristic as an island."""

import numpy as np

from islands.protocol import Setup
from islands.published.constructive import Constructive
from islands.published.discounts.overlap import overlap
from islands.published.parameters import PublishedParameters
from problems.model.project import Project


class Overlap(Constructive):
    """Starts each activity where the most discounted demand can start with it."""

    source = "On the problem of schedule planning with the criterion of minimizing purchase costs"

    Parameters = PublishedParameters

    def __init__(self, problem: Project, setup: Setup) -> None:
        super().__init__(problem, 1, (setup.parameters or self.Parameters()).constructions)

    def build(self, variant: int) -> tuple[np.ndarray, int]:
        return overlap(self.project, self.arrays.relaxed), 1
