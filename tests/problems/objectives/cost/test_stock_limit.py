from dataclasses import replace
from itertools import accumulate, product
from random import Random

import pytest

from problems.checker import check
from problems.checker.claims import broken_claims
from problems.errors import InputError
from problems.files.read import read
from problems.files.write import converted
from problems.model.problem import presolve
from problems.model.project import Activity, Project, Resource
from problems.model.result import Result
from problems.model.rows import Purchase, Row
from tests.enumerated import best_project_value, tiny_project
from tests.island_contract import checked_value, search


def using(amounts, stock_limit):
    """A project that uses these amounts in turn, and its schedule."""
    steel = Resource("steel", norm=2, price=1, over_price=3, storable=True, stock_limit=stock_limit)
    activities = [Activity(str(n), 1, uses={"steel": use}) for n, use in enumerate(amounts)]
    rows = [Row(str(n), n, n + 1) for n in range(len(amounts))]
    return Project(activities, [steel], objective="cost", deadline=len(amounts)), rows


def claims_of(project, rows, purchases):
    result = Result(
        name="", objective="cost", status="feasible", schedule=rows, purchases=purchases
    )
    return list(broken_claims(project, result, check(project, rows)))


def test_the_plan_is_the_cheapest_of_all_that_keep_the_limit():
    random = Random(1)
    for _ in range(25):
        amounts, limit = random.choices((0, 0, 1, 3, 5), k=4), random.randint(0, 3)
        least = min(
            sum(amount + 2 * max(amount - 2, 0) for amount in plan)
            for plan in product(range(6), repeat=4)
            if all(0 <= s <= limit for s in accumulate(map(int.__sub__, plan, amounts)))
        )
        project, rows = using(amounts, limit)
        found = check(project, rows)
        assert found.value == least
        assert not claims_of(project, rows, found.purchases)


def test_a_plan_that_keeps_too_much_is_named():
    plan = [Purchase("steel", 0, 2, 2), Purchase("steel", 1, 2, 2)]
    broken = claims_of(*using([0, 4], stock_limit=1), plan)
    assert "the purchase plan keeps 2 of 'steel' at 1, above its stock_limit" in broken


@pytest.mark.parametrize("method", ["anneal", "exact"])
def test_the_methods_reach_the_enumerated_optimum(method):
    limited = 0
    for seed in range(30):
        project = tiny_project(seed, "cost")
        terms = {"capacity": None, "norm": 2, "over_price": 7, "storable": True}
        free = replace(project, resources=[replace(r, **terms) for r in project.resources])
        project = replace(
            free, resources=[replace(r, stock_limit=seed % 2) for r in free.resources]
        )
        if (optimum := best_project_value(project)) is not None:
            best = search(project, method).elites(1)[0]
            assert checked_value(project, best) == pytest.approx(optimum)
            assert presolve(project).bound <= optimum + 1e-9
            limited += check(free, best.rows(free)).value < optimum - 1e-9
    assert limited > 3


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"stock_limit": 3}, "needs a storable resource"),
        ({"stock_limit": -1, "storable": True}, "must not be negative"),
        ({"stock_limit": 3, "storable": True, "over_price": 1}, "over_price below price"),
    ],
)
def test_a_limit_that_cannot_apply_is_refused(terms, cause):
    with pytest.raises(InputError, match=cause):
        Project([Activity("a", 1)], [Resource("steel", norm=2, price=2, **terms)])


@pytest.mark.parametrize("name", ["project.json", "project.xlsx"])
def test_a_converted_file_keeps_the_limit(tmp_path, name):
    for path, content in converted(using([1], stock_limit=0)[0], tmp_path / name).files.items():
        path.write_bytes(content)
    assert read(tmp_path / name).resources[0].stock_limit == 0
