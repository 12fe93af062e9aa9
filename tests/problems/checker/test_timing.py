import random
from dataclasses import replace

import pytest

from problems.checker import check
from problems.model.project import Activity, Link, Project, Resource
from problems.model.rows import Row

PROJECT = Project(
    [
        Activity("a", 2, uses={"crew": 2}),
        Activity("b", 3, uses={"crew": 1}, release=1),
        Activity("mark", 0, uses={"crew": 9}),
    ],
    [Resource("crew", 2)],
    deadline=6,
)
A, B, MARK = Row("a", 0, 2), Row("b", 2, 5), Row("mark", 1, 1)


def test_a_schedule_that_keeps_every_rule():
    verdict = check(PROJECT, [MARK, B, A])
    assert (verdict.passed, verdict.value) == (True, 5)


@pytest.mark.parametrize("objective", ["makespan", "npv", "cost"])
@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        ([A, B], "activity 'mark' is not scheduled"),
        ([A, B, MARK, MARK], "activity 'mark' is scheduled 2 times"),
        ([A, B, MARK, Row("x", 0, 1)], "the project has no activity 'x'"),
        ([A, B, Row("mark", 0.5, 0.5)], "activity 'mark' starts at 0.5, between two periods"),
        ([A, B, Row("mark", float("nan"), 0)], "activity 'mark' starts at nan"),
        ([Row("a", 0, 1), B, MARK], "activity 'a' runs from 0 to 1, but its duration is 2"),
        ([Row("a", -1, 1), B, MARK], "activity 'a' starts at -1, before its release at 0"),
        ([Row("a", 3, 5), Row("b", 0, 3), MARK], "activity 'b' starts at 0, before its release"),
        ([A, Row("b", 4, 7), MARK], "activity 'b' finishes at 7, after the deadline 6"),
        ([A, Row("b", 1, 4), MARK], "resource 'crew' is used 3 from 1 to 2, above its capacity 2"),
    ],
)
def test_each_rule_broken_once(objective, rows, rule):
    (broken,) = check(replace(PROJECT, objective=objective), rows).broken
    assert broken.startswith(rule)


# `a` runs from 10 to 14, and `b` takes 3.
@pytest.mark.parametrize(("type", "first_start"), [("FS", 14), ("SS", 10), ("FF", 11), ("SF", 7)])
@pytest.mark.parametrize("lag", [-2, 0, 3])
def test_a_link_holds_exactly_from_its_first_start(type, first_start, lag):
    project = Project([Activity("a", 4), Activity("b", 3, after=[Link("a", type, lag)])])

    def broken(start):
        return check(project, [Row("a", 10, 14), Row("b", start, start + 3)]).broken

    assert not broken(first_start + lag)
    assert f"its {type} link from 'a'" in broken(first_start + lag - 1)[0]


def test_times_and_amounts_are_in_the_users_units():
    activities = [Activity(id, 2, uses={"r": 2}) for id in "ab"]
    project = Project(activities, [Resource("r", 3, scale=2)], periods_per_unit=3)
    assert check(project, [Row("a", 0, 0.666667), Row("b", 2 / 3, 4 / 3)]).value == 4 / 3
    (broken,) = check(project, [Row("a", 1, 5 / 3), Row("b", 1, 5 / 3)]).broken
    assert "is used 2 from 1" in broken and "capacity 1.5, by 'a', 'b'" in broken


def test_capacities_agree_with_a_count_in_every_period():
    chance, outcomes = random.Random(1), set()
    for _ in range(300):
        work = [
            Activity(id, chance.randint(0, 4), uses={"r": chance.randint(0, 3)}) for id in "abcde"
        ]
        rows = [Row(a.id, start := chance.randint(0, 6), start + a.duration) for a in work]
        peak = max(
            sum(
                a.uses["r"]
                for a, row in zip(work, rows, strict=True)
                if row.start <= t < row.finish
            )
            for t in range(10)
        )
        assert check(Project(work, [Resource("r", 4)]), rows).passed == (peak <= 4)
        outcomes.add(peak <= 4)
    assert outcomes == {True, False}
