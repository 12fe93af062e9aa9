import csv

import pytest

from problems.files.read import read
from problems.model.network import build_network
from problems.model.project import Activity, Project, Resource
from problems.objectives.makespan.bounds import presolve, ramp_bound
from problems.objectives.makespan.surrogates import with_surrogates
from tests.problems.decoding.reference import shortest_makespan
from tests.random_projects import random_project
from tests.shared_data import DATA, needs_data


def sharing(capacity, *jobs, deadline=None):
    activities = [Activity(f"a{n}", d, uses={"crew": q}) for n, (d, q) in enumerate(jobs)]
    return Project(activities, [Resource("crew", capacity)], deadline=deadline)


@pytest.mark.parametrize(
    ("project", "bound"),
    [
        (sharing(9, (4, 1), (7, 1)), 7),  # the longer activity
        (sharing(2, *[(1, 1)] * 5), 3),  # 5 units of work, 2 at a time
        (sharing(2, *[(60, 1)] * 5), 180),  # the same in minutes
        (sharing(10, *[(2, 6)] * 3), 6),  # no two fit together, though the work is only 3.6
        (sharing(10, *[(1, 4)] * 10), 5),  # two fit together and three do not
        (
            sharing(10**12, *[(10**12, 10**12)] * 3, (1, 10**12)),
            3 * 10**12 + 1,
        ),  # work past 64 bits
    ],
)
def test_bounds_worked_out_on_paper(project, bound):
    assert presolve(project).bound == bound


@pytest.mark.parametrize(
    ("project", "reason"),
    [
        (sharing(2, (1, 3)), "activity 'a0' needs 3 of 'crew', whose capacity is 2"),
        (sharing(2, (5, 1), deadline=4), "the critical path takes 5, but the deadline is 4"),
        (
            sharing(1, (3, 1), (3, 1), deadline=5),
            "from 2 to 3, links and dates have 'a0' and 'a1' use 2 of 'crew'",
        ),
    ],
)
def test_infeasible_projects_say_why(project, reason):
    assert reason in presolve(project).infeasible


def test_capacity_that_links_leave_idle_at_either_end_is_counted():
    # One of the crew of 2 idles during the first and the last activity, so 2 + 2 periods hold only
    # 4 of the 14 units of work. The other 10 take 5 periods.
    crew, middle = {"crew": 1}, [f"m{number}" for number in range(10)]
    activities = [
        Activity("first", 2, uses=crew),
        *(Activity(name, 1, after=["first"], uses=crew) for name in middle),
        Activity("last", 2, after=middle, uses=crew),
    ]
    network = build_network(Project(activities, [Resource("crew", 2)]))
    assert ramp_bound(network, with_surrogates(network)) == 9


def test_a_milestone_needs_nothing():
    assert presolve(sharing(2, (0, 3), (1, 1))).bound == 1


def test_no_bound_passes_the_optimum_and_most_beat_the_critical_path():
    stronger = 0
    for seed in range(300):
        project = random_project(seed, size=5, durations=range(5), lags=seed % 2)
        bound = presolve(project).bound
        assert bound <= shortest_makespan(project), seed
        stronger += bound > build_network(project).critical_path
    assert stronger > 150


@needs_data
def test_no_bound_passes_a_proven_j30_optimum():
    with (DATA / "best_known.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == "j30"]
    assert len(rows) == 480
    for row in rows:
        project = read(DATA / "psplib" / "j30" / f"{row['instance']}.sm")
        assert int(row["critical_path"]) <= presolve(project).bound <= int(row["best_known"])
