from dataclasses import replace

import pytest

from problems.model.project import Resource
from problems.objectives.cost import bounds
from tests.money_projects import enumerated_cases, mixed_cases, steel_project


def test_what_is_proven_holds_against_enumeration():
    for project, optimum in enumerated_cases("cost") + mixed_cases("cost"):
        if optimum is not None:
            found = bounds.presolve(project)
            assert found.infeasible is None
            assert found.bound <= optimum + 1e-9


def test_work_beyond_all_the_norms_pays_the_surcharge():
    # 18 units, of which 3 periods hold 12.
    project = steel_project(3, ("a", 2, 3, []), ("b", 2, 3, []), ("c", 2, 3, []))
    assert bounds.presolve(project).bound == 18 + 6


def test_a_stock_is_built_up_until_the_latest_start():
    # 15 units, of which 3 periods buy 12 within the norm.
    project = steel_project(3, ("a", 1, 15, []), storable=True)
    assert bounds.presolve(project).bound == 15 + 3


@pytest.mark.parametrize(
    ("durations", "reason"),
    [([3, 3], "capacity is then 4"), ([2, 2, 2], "but must do 18")],
)
def test_capacities_that_cannot_keep_the_deadline(durations, reason):
    project = steel_project(4, *((f"a{n}", length, 3, []) for n, length in enumerate(durations)))
    assert reason in bounds.presolve(replace(project, resources=[Resource("steel", 4)])).infeasible
