"""The checker against an enumeration that works period by period."""

from random import Random

import numpy as np
import pytest

from problems.checker import check
from problems.model.solution import Solution
from tests.enumerated import all_schedules
from tests.random_projects import mixed_project


@pytest.mark.parametrize("seed", range(60))
def test_it_passes_just_the_schedules_that_the_enumeration_finds(seed):
    project, random = mixed_project(seed, size=3, deadline=8), Random(seed)
    feasible = {tuple(rows) for rows in all_schedules(project)}
    for rows in random.sample(sorted(feasible, key=str), min(len(feasible), 30)):
        assert check(project, rows).broken == []
    for _ in range(100):
        starts = np.array([random.randrange(8) for _ in project.activities])
        modes = np.array([random.randrange(len(a.alternatives)) for a in project.activities])
        rows = Solution(0, starts, modes=modes).rows(project)
        assert check(project, rows).passed == (tuple(rows) in feasible)
