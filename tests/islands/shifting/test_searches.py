import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from islands.protocol import Slice
from islands.shifting.ga import cross
from islands.shifting.tabu import is_tabu
from problems.files.read import read
from problems.generators import generate
from problems.model.problem import presolve
from problems.model.project import Activity, Project
from problems.model.solution import Solution
from tests.island_contract import assert_keeps_the_contract, build, checked_value, search
from tests.money_projects import MONEY_OBJECTIVES, enumerated_cases, money_project
from tests.shared_data import DATA, needs_data

EXAMPLES = Path(__file__).parents[3] / "examples"

each_objective = pytest.mark.parametrize("objective", MONEY_OBJECTIVES)
each_method = pytest.mark.parametrize("method", ["ga", "anneal", "tabu", "windows"])


def best_of(project, method="ga", schedules=2_000):
    return search(project, method, schedules=schedules).elites(1)[0]


@each_objective
@each_method
def test_keeps_the_contract(objective, method):
    for seed in range(4):
        assert_keeps_the_contract(money_project(seed, objective), method)


@each_objective
@each_method
def test_finds_the_enumerated_optimum(objective, method):
    for project, optimum in enumerated_cases(objective):
        best = best_of(project, method)
        assert best.feasible == (optimum is not None)
        if best.feasible:
            assert checked_value(project, best) == pytest.approx(optimum, abs=1e-9)


@each_objective
@each_method
def test_spends_about_what_it_is_given(objective, method):
    island = search(money_project(1, objective, size=40), method, schedules=1_000)
    assert 1_000 <= island.stats().schedules < 1_400


@each_method
def test_searches_without_a_pace(method):
    project = generate("cost", 30)
    island = build(project, method)
    seeded = island.elites(1)[0].value
    for _ in range(30):
        island.advance(Slice(100))
    assert island.elites(1)[0].value < seeded


@each_method
def test_a_better_migrant_becomes_the_best_and_stays(method):
    project = generate("cost", 30)
    migrant = best_of(project, schedules=20_000)
    island = build(project, method)
    assert island.adopt(migrant)
    island.advance(Slice(1_000, 0, 0.5))
    assert island.elites(1)[0].value <= migrant.value


def test_a_migrant_is_mended_and_valued_afresh():
    project = money_project(2, "cost")
    island = build(project, "ga")
    assert island.adopt(Solution(-1.0, np.full(12, 10**6)))
    for elite in island.elites(5):
        checked_value(project, elite)


@each_objective
@each_method
def test_a_project_of_one_milestone_at_a_deadline_of_zero(objective, method):
    project = Project([Activity("a", 0, cash=[3])], objective=objective, deadline=0, budget=[])
    assert best_of(project, method, 20).value == presolve(project).bound == 3 * project.maximise


def test_a_deadline_before_the_critical_path_is_refused():
    with pytest.raises(ValueError, match="critical path takes 2"):
        build(Project([Activity("a", 2)], objective="cost", deadline=1), "ga")


@pytest.mark.parametrize("kind", ["mixed", "profitable", "crews"])
def test_finds_a_schedule_where_few_exist(kind):
    project = generate("npv", 60, kind=kind, slack=1)
    best = best_of(project)
    assert best.feasible
    checked_value(project, best)


def test_without_an_affordable_schedule_the_elite_is_the_closest():
    # Both at once are 15 short. With b first, it is 3 short and then earns what a needs.
    activities = [Activity("a", 1, cash=[-12, 40]), Activity("b", 1, cash=[-8, 20])]
    project = Project(activities, objective="npv", deadline=2, discount_rate=0.1, budget=[5])
    closest = best_of(project)
    assert closest.violation > 0
    assert closest.starts.tolist() == [1, 0]


def test_a_loss_that_its_follower_does_not_repay_goes_last_with_it():
    activities = [
        Activity("loss", 2, cash=[-30]),
        Activity("gain", 1, after=["loss"], cash=[0, 10]),
        Activity("income", 3, cash=[-5, 0, 0, 50]),
    ]
    project = Project(activities, objective="npv", deadline=20, discount_rate=0.05, budget=[5])
    assert best_of(project).starts.tolist() == [17, 19, 0]


def test_the_crossover_takes_a_window_from_the_father():
    # The second starts in the window in the mother, and the third in the father.
    mother, father = [0, 4, 9, 12, *(0, 2, 4, 6)], [1, 8, 5, 10, *(1, 3, 5, 7)]  # starts, modes
    cross.py_func(mother, father, 4, 3, 6, child := [0] * 8)
    assert child == [0, 8, 5, 12, *(0, 3, 5, 6)]


@pytest.mark.parametrize(
    ("moved", "clock", "tabu"), [([0], 4, True), ([0], 5, False), ([0, 1, 2], 4, False)]
)
def test_going_back_is_tabu_for_a_while_unless_most_of_the_move_is_new(moved, clock, tabu):
    memory = np.array([[7, 7, 7], [5, 5, 5], [clock, 0, 0]])
    assert is_tabu.py_func(memory, moved, np.array([7, 1, 2])) == tabu


@pytest.mark.parametrize(("name", "optimum"), [("orchard", 82.5122866), ("jetty", 3875)])
def test_the_examples_reach_the_optima_that_cp_sat_proves(name, optimum):
    project = read(EXAMPLES / f"{name}.json")
    assert checked_value(project, best_of(project, schedules=20_000)) == pytest.approx(optimum)


def test_dearer_credit_is_never_worth_more():
    project = read(EXAMPLES / "orchard.json")
    values = [best_of(replace(project, credit_rate=r), "ga", 20_000).value for r in (0, 0.05, None)]
    assert values == sorted(values, reverse=True)


def _table(path):
    with path.open() as file:
        rows = list(csv.DictReader(file))
    return [row for row in rows if not row["instance"].startswith(("profit", "makespan"))]


@needs_data
def test_the_tiny_cases_are_solved_and_proven():
    rows = _table(DATA / "tiny" / "expected.csv")
    assert rows
    for row in rows:
        project = read(DATA / "tiny" / f"{row['instance']}.json")
        if row["optimum"] == "infeasible":
            assert presolve(project).infeasible
        else:
            optimum = pytest.approx(float(row["optimum"]))
            assert checked_value(project, best_of(project, schedules=100)) == optimum
            assert presolve(project).bound == optimum


@needs_data
def test_reaches_the_proven_optima_of_up_to_30_activities():
    proven = [row for row in _table(DATA / "reference.csv") if row["proven"] == "yes"]
    rows = [row for row in proven if int(row["instance"].split("_")[1]) <= 30]
    assert rows
    for row in rows:
        project = read(DATA / row["instance"].split("_")[0] / f"{row['instance']}.json")
        best = best_of(project, schedules=100_000)
        assert checked_value(project, best) == pytest.approx(float(row["best"]), abs=1e-4)


@each_objective
def test_a_deadline_that_the_crews_can_only_just_keep_is_mostly_kept(objective):
    crews = generate("makespan", 40, seed=5)
    shortest = best_of(crews, schedules=10_000)
    earning = [replace(one, cash=[-1] * one.duration + [9]) for one in crews.activities]
    terms = {"objective": objective, "deadline": int(shortest.value), "discount_rate": 0.02}
    project = replace(crews, activities=earning, **terms)
    found = [search(project, "ga", seed, 60_000).elites(1)[0].feasible for seed in range(1, 7)]
    assert sum(found) >= 3
