"""The ordering methods on projects with dates, breaks, maximum lags and modes."""

import pytest

from problems.decoding.rules import build_rules
from tests.enumerated import best_project_value, best_schedule
from tests.island_contract import assert_keeps_the_contract, checked_value, search
from tests.random_projects import mixed_project

METHODS = ["ga", "tabu", "windows"]


def searchable(objective, seeds, **shape):
    projects = ((seed, mixed_project(seed, objective, **shape)) for seed in range(seeds))
    return [(seed, project) for seed, project in projects if build_rules(project)]


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("method", METHODS)
def test_tiny_projects_reach_the_optimum_of_brute_force(method, objective):
    solved = 0
    for seed, project in searchable(objective, 150 if method == "ga" else 40):
        best, rows = search(project, method).elites(1)[0], best_schedule(project)
        checked_value(project, best)
        assert best.feasible == (rows is not None), seed
        if rows is not None:
            assert best.value == pytest.approx(best_project_value(project)), seed
            assert (best.tie_break or best.value) == max(
                row.finish for row in rows
            ) or not best.value, seed
            solved += 1
    assert solved > 10


@pytest.mark.parametrize("method", METHODS)
def test_contract(method):
    for _, project in searchable("tardiness", 30, size=7)[:8]:
        assert_keeps_the_contract(project, method)
