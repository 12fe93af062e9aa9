from dataclasses import replace
from itertools import product
from random import Random

import pytest

from problems.model.breaks import Break, Change
from problems.model.modes import choice_within_totals, totals_in_conflict, usable_modes
from problems.model.project import Activity, Link, Mode, Project, Resource
from tests.enumerated import best_project_value
from tests.random_projects import mixed_project

RESOURCES = [
    Resource("crew", 2, changes=[Change(5, 3)]),
    Resource("welder", breaks=[Break(1, 2)]),
    Resource("steel", total=6),
]
QUICK, SLOW = Mode(1, uses={"crew": 1}), Mode(3, uses={"crew": 1})


def usable(modes, *others, objective="makespan", **terms):
    activities = [Activity("a", modes=modes, **terms), *others]
    return usable_modes(Project(activities, RESOURCES, objective=objective, deadline=20))[0]


def test_modes_that_no_schedule_can_use_are_dropped():
    assert usable([Mode(1, uses={"crew": 4}), Mode(2, uses={"crew": 3}), SLOW]) == [1, 2]
    assert usable([Mode(1, uses={"steel": 3}), SLOW], Activity("b", 1, uses={"steel": 4})) == [1]
    assert usable([QUICK, Mode(3)], deadline=2) == [0]
    assert usable([Mode(1, uses={"welder": 1}), SLOW], start=1) == [1]


def test_a_dominated_mode_is_dropped_and_of_twins_the_first_stays():
    assert usable([SLOW, QUICK, QUICK]) == [1]
    # All modes together cannot pass the total, so steel does not count.
    assert usable([SLOW, Mode(1, uses={"steel": 6})]) == [1]


def test_a_longer_mode_stays_where_it_may_be_better():
    assert usable([SLOW, QUICK], Activity("b", 1), after=[Link("b", "FF")]) == [0, 1]
    assert usable([SLOW, QUICK], Activity("b", 1, after=[Link("a", max_lag=0)])) == [0, 1]
    assert usable([SLOW, Mode(1, uses={"welder": 1})]) == [0, 1]
    assert usable([replace(SLOW, cash=[5]), QUICK], objective="npv") == [0, 1]


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "npv", "cost"])
def test_the_usable_modes_keep_the_optimum(objective):
    dropped = 0
    for seed in range(80):
        project = mixed_project(seed, objective, size=3, deadline=7)
        kept = [
            replace(activity, modes=[activity.modes[n] for n in numbers if activity.modes])
            for activity, numbers in zip(project.activities, usable_modes(project), strict=True)
        ]
        if any(len(a.modes) < len(b.modes) for a, b in zip(kept, project.activities, strict=True)):
            dropped += 1
            best = best_project_value(project.varied(activities=kept))
            assert best == pytest.approx(best_project_value(project)), seed
    assert dropped > 10


@pytest.mark.parametrize("scale", [1, 10**10])
def test_a_choice_within_tight_totals_is_found_whenever_there_is_one(scale):
    found = 0
    for seed in range(40):
        random = Random(seed)
        amounts = [[random.sample(range(10), 3) for _ in range(3)] for _ in range(6)]
        amounts = [
            [[n * scale + random.randint(0, 1) for n in mode] for mode in one] for one in amounts
        ]
        totals = dict.fromkeys("pqr", 23 * scale + 2)
        activities = [
            Activity(str(n), modes=[Mode(1, uses=dict(zip("pqr", m, strict=True))) for m in modes])
            for n, modes in enumerate(amounts)
        ]
        project = Project(activities, [Resource(name, total=n) for name, n in totals.items()])
        fitting = [
            list(choice)
            for choice in product(range(3), repeat=6)
            if max(map(sum, zip(*map(list.__getitem__, amounts, choice), strict=True)))
            <= totals["p"]
        ]
        assert choice_within_totals(project) in (fitting or [None]), seed
        assert bool(totals_in_conflict(project)) != bool(fitting), seed
        found += bool(fitting)
    assert 8 < found < 32


def test_only_the_totals_in_conflict_are_named():
    either = [Mode(1, uses={"steel": 2, "sand": 1}), Mode(1, uses={"wood": 2})]
    resources = [Resource(name, total=3) for name in ("steel", "sand", "wood")]
    project = Project([Activity(id, modes=either) for id in "abc"], resources)
    assert [resource.name for resource in totals_in_conflict(project)] == ["steel", "wood"]
