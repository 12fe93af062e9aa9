from dataclasses import replace

import numpy as np
import pytest

from islands.protocol import Slice
from problems.errors import InputError
from problems.files.read import read
from problems.model.solution import Solution
from tests.island_contract import assert_keeps_the_contract, build, checked_value, search
from tests.islands.published.thesis.worked_example import PROJECT, project
from tests.random_projects import random_project
from tests.shared_data import DATA, needs_data

# composite-ga is made to stagnate at once, so that these tests reach its refreshing and polishing.
SETTINGS = {"alternating-tabu": {}, "dense-ga": {}, "composite-ga": {"patience": 1}}
every_method = pytest.mark.parametrize("name", SETTINGS)

SHORT_STARTS = np.array([2, 0, 0, 4, 2, 5, 7])


@every_method
@pytest.mark.parametrize("lags", [False, True])
def test_keeps_the_island_contract(name, lags):
    for seed in range(10):
        assert_keeps_the_contract(random_project(seed, size=25, lags=lags), name, **SETTINGS[name])


@every_method
def test_the_slicing_of_the_work_does_not_change_the_search(name):
    problem = random_project(1, size=30)
    sliced = search(problem, name, schedules=3_000, slices=300, **SETTINGS[name])
    whole = build(problem, name, **SETTINGS[name])
    whole.advance(Slice(int(sliced.stats().schedules)))
    for key, array in whole.snapshot().items():
        assert np.array_equal(array, sliced.snapshot()[key]), key


@every_method
@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (PROJECT, 8),  # nothing can run beside f, and the rest takes 6 periods at best
        (project(1, (5, 1, "")), 5),
        (project(1, (0, 1, ""), (0, 1, "a")), 0),
        (project(1, (2, 1, ""), (3, 1, "")), 5),
    ],
)
def test_solves_tiny_projects(name, problem, optimum):
    assert checked_value(problem, search(problem, name, **SETTINGS[name]).elites(1)[0]) == optimum


@every_method
@pytest.mark.parametrize(("deadline", "violation"), [(8, 0), (7, 1)])
def test_a_late_schedule_has_its_excess_as_violation(name, deadline, violation):
    best = search(replace(PROJECT, deadline=deadline), name).elites(1)[0]
    assert (best.value, best.violation) == (8, violation)


@every_method
@pytest.mark.parametrize("delay", [0, 10**12])
def test_a_migrant_is_taken_once_and_moved_as_early_as_it_can_be(name, delay):
    island, migrant = build(PROJECT, name), Solution(8 + delay, SHORT_STARTS + delay)
    assert island.elites(1) == []
    assert island.adopt(migrant)
    assert island.elites(1)[0].starts.tolist() == SHORT_STARTS.tolist()
    assert not island.adopt(migrant, always=True)
    island.advance(Slice(100))
    assert island.elites(1)[0].value == 8


@every_method
def test_a_worse_migrant_is_taken_only_if_it_must_be(name):
    problem = random_project(2, size=30, lags=False)
    island = search(problem, name, schedules=5_000)
    best = island.elites(1)[0].value
    poor = build(problem, "alternating-tabu", knapsack_probability=0, ping_pong_rounds=0)
    poor.advance(Slice(1))
    migrant = poor.elites(1)[0]
    assert not island.adopt(migrant)
    assert island.adopt(migrant, always=True)
    assert island.elites(1)[0].value == best


def test_the_tabu_search_is_finished_at_the_critical_path():
    stats = search(project(2, (2, 1, ""), (3, 1, "")), "alternating-tabu").stats()
    assert stats.finished
    assert stats.schedules == 3  # the first schedule, and one round of Ping-Pong


def test_composite_ga_refreshes_each_time_that_its_patience_runs_out():
    # The founders reach the optimum, so the record never falls.
    metrics = search(PROJECT, "composite-ga", schedules=5_000, patience=3).stats().extra
    assert metrics["refreshes"] == metrics["generations"] // 3 > 0


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("dense-ga", {"population": 10}, "parents must be from 2 to 10, not 20"),
        ("dense-ga", {"children": 5}, "survivors must be from 1 to 5, not 10"),
        ("composite-ga", {"density_threshold": 2}, "density_threshold must be from 0 to 1"),
        ("composite-ga", {"tabu_length": 0}, "tabu_length must be from 1"),
        ("alternating-tabu", {"switch_after": 0}, "switch_after must be from 1"),
    ],
)
def test_a_parameter_out_of_range_is_refused(name, settings, message):
    with pytest.raises(InputError, match=message):
        build(PROJECT, name, **settings)


@needs_data
@every_method
def test_the_search_improves_on_its_start_on_a_hard_instance(name):
    problem = read(DATA / "psplib" / "j120" / "j12016_1.sm")
    brief, long = (search(problem, name, schedules=budget) for budget in (200, 20_000))
    assert checked_value(problem, long.elites(1)[0]) <= brief.elites(1)[0].value - 3
