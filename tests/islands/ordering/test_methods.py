import random
from dataclasses import replace

import numpy as np
import pytest

from islands.protocol import Slice
from islands.registry import default_mix, ensure_applies, find_method
from problems.errors import InputError
from problems.generators import generate
from problems.model.project import LINK_TYPES, Activity, Link, Project, Resource
from problems.model.solution import Solution
from tests.island_contract import assert_keeps_the_contract, build, checked_value, search
from tests.problems.decoding.reference import shortest_makespan
from tests.random_projects import random_project

METHODS = ["ga", "tabu", "windows"]


def best_of(project, method, **options):
    return search(project, method, **options).elites(1)[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("size", [1, 2, 5, 30])
@pytest.mark.parametrize("lags", [False, True])
def test_contract(method, size, lags):
    for seed in range(3):
        assert_keeps_the_contract(random_project(seed, size, lags=lags), method)


@pytest.mark.parametrize("method", METHODS)
def test_milestones_alone_take_no_time(method):
    project = Project([Activity("a", 0), Activity("b", 0, after=["a"])])
    assert checked_value(project, best_of(project, method)) == 0


@pytest.mark.parametrize("method", ["ga", "tabu"])
def test_tiny_projects_with_lags_reach_the_optimum_of_brute_force(method):
    for seed in range(150):
        project = random_project(seed, size=5, durations=range(5))
        assert checked_value(project, best_of(project, method)) == shortest_makespan(project), seed


@pytest.mark.parametrize("method", METHODS)
def test_a_successor_may_have_to_go_before_its_predecessor(method):
    # Each link lets the second start 2 before the first, with which it cannot share the crane.
    # Only b (0-2), a (2-4) lets b's long successor c end at 2 + 6 = 8. In the project's mirror
    # image, e must go after d, so no order in either direction of time gives the optimum.
    def lift(id, **terms):
        return Activity(id, 2, uses={"crane": 1}, **terms)

    project = Project(
        [
            lift("a"),
            lift("b", after=[Link("a", "SS", -2)]),
            Activity("c", 6, after=["b"]),
            Activity("f", 6),
            lift("e", after=["f"]),
            lift("d", after=[Link("e", "SS", -2)]),
        ],
        [Resource("crane", 1)],
    )
    assert checked_value(project, best_of(project, method)) == 8


@pytest.mark.parametrize("method", METHODS)
def test_a_missed_deadline_is_a_violation(method):
    jobs = [Activity(id, 3, uses={"saw": 1}) for id in "abc"]
    best = best_of(Project(jobs, [Resource("saw", 1)], deadline=7), method)
    assert (best.value, best.violation) == (9, 2)


@pytest.mark.parametrize("method", METHODS)
def test_a_better_migrant_becomes_the_best(method):
    project = generate("makespan", 60, seed=1)
    good = best_of(project, "ga", schedules=20_000)
    island = build(project, method)
    island.advance(Slice(20, 0, 0.01))
    assert island.elites(1)[0].value > good.value
    assert island.adopt(good)
    assert checked_value(project, island.elites(1)[0]) <= good.value


@pytest.mark.parametrize("method", METHODS)
def test_a_migrant_with_ages_of_idle_time_is_compacted(method):
    project = random_project(3, size=20, lags=False)
    found = best_of(project, "ga")
    island = build(project, method)
    assert island.adopt(replace(found, value=found.value + 10**11, starts=found.starts + 10**11))
    assert checked_value(project, island.elites(1)[0]) <= found.value


def test_a_long_search_that_is_stopped_early_has_a_good_schedule():
    project = generate("makespan", 120, seed=1)

    def stopped_early(**settings):
        island = build(project, "ga", schedules=10**7, **settings)
        for step in range(20):
            island.advance(Slice(1_000, step / 10**4, (step + 1) / 10**4))
        return checked_value(project, island.elites(1)[0])

    assert stopped_early() < stopped_early(opening=0)


def test_the_best_schedule_outlives_each_evolution_and_a_snapshot():
    project = generate("makespan", 60, seed=1)
    island, values = build(project, "ga", schedules=10**7), []
    for share in (0, 0.001, 0.002, 0.03, 0.05, 0.5):
        island.advance(Slice(5_000 if share < 0.002 else 10, share, share))
        snapshot, island = island.snapshot(), build(project, "ga", seed=2, schedules=10**7)
        island.restore(snapshot)
        values.append(checked_value(project, island.elites(1)[0]))
    assert values == sorted(values, reverse=True)


@pytest.mark.parametrize(("spacing", "kept"), [(0, True), (1_000, False)])
def test_a_migrant_is_refused_close_to_a_better_member(spacing, kept):
    project = generate("makespan", 60, seed=1)
    best, second = search(project, "ga", schedules=20_000, population=100).elites(2)
    island = build(project, "ga", spacing=spacing)
    island.advance(Slice(100, 0, 0.01))
    assert island.adopt(best)
    assert island.adopt(second) == kept


@pytest.mark.parametrize("lags", [False, True])
def test_stretches_improve_a_large_project(lags):
    project = random_project(1, size=300, lags=lags)
    island = build(project, "windows", activities=30, opening=0.01)
    island.advance(Slice(10, 0, 0.01))
    opening = island.elites(1)[0].value
    island.advance(Slice(2_000, 0.01, 1))
    assert checked_value(project, island.elites(1)[0]) < opening


def test_the_opening_of_windows_does_not_look_stagnant():
    island = build(generate("makespan", 200, seed=1), "windows", schedules=20_000, opening=1)
    island.advance(Slice(500, 0, 0.1))
    island.adopt(best_of(generate("makespan", 200, seed=1), "ga", schedules=20_000))
    best, before = island.elites(1)[0].value, island.stats().mean
    island.advance(Slice(500, 0.1, 0.2))
    assert island.elites(1)[0].value == best
    assert island.stats().mean < before


def test_stretches_do_scarce_work_soonest_where_no_period_can_be_saved():
    # The wait fixes the makespan. The crane's jobs come in the worst order: light before heavy.
    jobs = [Activity(f"lift {load}", 1, uses={"crane": load}) for load in range(6, 11)]
    project = Project([*jobs, Activity("wait", 9)], [Resource("crane", 10)])
    island = build(project, "windows")
    island.adopt(Solution(9, np.array([0, 1, 2, 3, 4, 0])))
    island.advance(Slice(2_000, 0.5, 1))
    assert island.elites(1)[0].starts.tolist() == [4, 3, 2, 1, 0, 0]


def test_large_projects_get_the_windows_method():
    assert "windows" not in default_mix(generate("makespan", 120, seed=1))
    assert "windows" in default_mix(generate("makespan", 1000, seed=1))


@pytest.mark.parametrize("method", METHODS)
def test_billions_of_periods(method):
    savings = []
    for seed in range(8):
        project = random_project(seed, size=40, durations=[0, 1, 10**9, 3 * 10**9])
        first = best_of(project, "ga", schedules=10)
        island = build(project, method, **({"activities": 12} if method == "windows" else {}))
        island.adopt(Solution(first.value, first.starts))
        island.advance(Slice(1_000, 0.5, 1))
        savings.append(first.value - checked_value(project, island.elites(1)[0]))
    assert min(savings) >= 0
    assert max(savings) > 0


def in_minutes(project):
    longer = [replace(one, duration=60 * one.duration) for one in project.activities]
    return replace(project, activities=longer)


@pytest.mark.parametrize("method", METHODS)
def test_the_unit_of_time_does_not_change_the_search(method):
    project = generate("makespan", 60, seed=1)
    hours, minutes = best_of(project, method), best_of(in_minutes(project), method)
    assert (minutes.value, minutes.starts.tolist()) == (
        60 * hours.value,
        (60 * hours.starts).tolist(),
    )


def test_a_snapshot_in_the_projects_own_periods_is_converted():
    # The first release counted in the project's periods, and stored no factor.
    project = generate("makespan", 60, seed=1)
    in_hours = search(project, "ga")
    stored = {
        name: 60 * array if name.endswith(("starts", "members", "scores")) else array
        for name, array in in_hours.snapshot().items()
        if name != "factor"
    }
    island = build(in_minutes(project), "ga")
    island.restore(stored)
    assert (
        checked_value(in_minutes(project), island.elites(1)[0]) == 60 * in_hours.elites(1)[0].value
    )


def test_a_snapshot_with_a_whole_margin_is_converted():
    # The first release stored one for projects whose mean duration is below 2.
    project = generate("makespan", 30)
    stored = search(project, "ga").snapshot()
    [margin] = [name for name in stored if name.endswith("margin")]
    island = build(project, "ga")
    island.restore(stored | {margin: np.array([2])})
    assert island.snapshot()[margin].tolist() == [2.0]


def test_negative_lags_that_reverse_whole_chains_reach_the_optimum():
    for seed in range(60):
        rng = random.Random(seed)
        activities = [
            Activity(
                f"a{number}",
                rng.randint(1, 8),
                uses={"r": 1},
                after=[Link(f"a{number - 1}", rng.choice(LINK_TYPES), rng.randint(-8, 4))][:number],
            )
            for number in range(4)
        ]
        project = Project(activities, [Resource("r", 1)])
        shortest = shortest_makespan(project)
        assert checked_value(project, best_of(project, "ga")) == shortest, seed
        assert best_of(replace(project, deadline=shortest), "ga").feasible, seed


def test_the_thesis_refuses_a_deadline_that_may_need_a_successor_first():
    activities = [Activity("a", 2), Activity("b", 2, after=[Link("a", "SS", -2)])]
    method = find_method("makespan", "dense-ga")
    ensure_applies(method, "dense-ga", Project(activities))
    with pytest.raises(InputError, match="negative lag"):
        ensure_applies(method, "dense-ga", Project(activities, deadline=4))
