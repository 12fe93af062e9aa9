"""The checker on calendars, dates, maximum lags and modes."""

from datetime import date
from random import Random

import numpy as np
import pytest

from problems.checker import check
from problems.errors import SkerryError
from problems.files.read import read
from problems.model.breaks import Break
from problems.model.calendar import Calendar
from problems.model.problem import presolve
from problems.model.project import Activity, Link, Project, Resource
from problems.model.rows import Row
from problems.model.solution import Solution
from tests.enumerated import all_schedules
from tests.problem_files import EXAMPLES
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


def test_broken_rules_give_the_dates_of_a_calendar():
    work = {"duration": 5, "uses": {"crew": 1}}
    activities = [Activity("a", **work), Activity("b", **work, after=["a"], deadline=4)]
    project = Project(activities, [Resource("crew", 1)], calendar=Calendar(date(2027, 3, 1)))
    assert set(check(project, [Row("a", 0, 5), Row("b", 0, 5)]).broken) == {
        "activity 'b' finishes at 5 [2027-03-05], after its deadline 4 [2027-03-04]",
        "activity 'b' starts at 0 [2027-03-01], "
        "but its FS link from 'a' allows 5 [2027-03-08] at the earliest",
        "resource 'crew' is used 2 from 0 [2027-03-01] to 5 [2027-03-05], "
        "above its capacity 1, by 'a', 'b'",
    }


WORKSHOP = read(EXAMPLES / "workshop.json")
BEST = {
    "dig": Row("dig", 0, 2, mode="machine"),
    "pour": Row("pour", 3, 7),
    "frame": Row("frame", 7, 18),
    "roof": Row("roof", 18, 22, mode="timber"),
    "visit": Row("visit", 8, 9, mode="1"),  # as other programs write it for a single mode
    "fence": Row("fence", 7, 10),
}


def test_the_manuals_example():
    verdict = check(WORKSHOP, list(BEST.values()))
    assert (verdict.passed, verdict.value) == (True, 2 * 3 + 2)
    assert presolve(WORKSHOP).bound == 8
    assert (EXAMPLES / "workshop.json").read_text() in (
        EXAMPLES.parent / "docs/projects.md"
    ).read_text()


@pytest.mark.parametrize(
    ("row", "rule"),
    [
        (Row("dig", 0, 2), "'dig' is scheduled without a mode; its modes are 'machine', 'by hand'"),
        (Row("dig", 0, 2, mode="1"), "'dig' is scheduled in the unknown mode '1'"),
        (Row("pour", 3, 6), "its duration is 3, which with its breaks ends at 7"),
        (Row("pour", 4, 8), "'pour' starts at 4, in a break"),
        (Row("pour", 7, 11), "its FS link from 'dig' allows 6 at the latest"),
        (Row("visit", 9, 10), "'visit' starts at 9, but is fixed at 8"),
        (Row("fence", 15, 18), "'fence' finishes at 18, after its deadline 12"),
        (Row("fence", 8, 11), "'crew' is used 3 from 10 to 11, above its capacity 2, by 'fence'"),
        (Row("roof", 18, 20, mode="steel"), "'steel' is used 70 in all, above its total 60"),
    ],
)
def test_each_broken_rule_is_named(row, rule):
    assert any(rule in one for one in check(WORKSHOP, list((BEST | {row.id: row}).values())).broken)


def test_repeating_breaks_are_not_walked_from_time_0():
    week, far = [Break(5, 7, every=7)], 7 * 10**10
    activities = [
        Activity("a", 6, breaks=week),
        Activity("b", after=[Link("a", lag=5, breaks=week)]),
    ]
    rows = [Row("a", far, far + 8), Row("b", far + 14, far + 14)]
    (rule,) = check(Project(activities), rows).broken
    assert rule.endswith(f"allows no less than 5 of working time from {far + 8}")


def test_an_objective_that_the_checker_does_not_know_is_an_error():
    with pytest.raises(SkerryError, match="cannot value the objective 'risk'"):
        check(WORKSHOP.varied(objective="risk"), list(BEST.values()))
