import random
from dataclasses import replace
from itertools import accumulate, product

import pytest

from problems.checker import check
from problems.checker.claims import broken_claims
from problems.model.project import Activity, Project, Resource
from problems.model.result import Result
from problems.model.rows import Purchase, Row


def using(used, resource):
    """A project and a schedule that use the given amount in each period."""
    activities = [Activity(str(t), 1, uses={"r": amount}) for t, amount in enumerate(used)]
    project = Project(activities, [resource], objective="cost", deadline=len(used))
    return project, [Row(str(t), t, t + 1) for t in range(len(used))]


def claims(project, rows, **claimed):
    result = Result(name="n", objective="cost", status="feasible", schedule=rows, **claimed)
    return list(broken_claims(project, result, check(project, rows)))


@pytest.mark.parametrize("storable", [False, True])
@pytest.mark.parametrize("over_price", [0, 2, 3, 7])
def test_no_plan_is_cheaper(storable, over_price):
    chance = random.Random(over_price)
    for _ in range(15):
        used, norm = chance.choices([0, 0, 1, 2, 3], k=4), chance.randint(0, 3)
        resource = Resource("r", norm=norm, price=3, over_price=over_price, storable=storable)
        project, rows = using(used, resource)

        def covers(plan, used=used):
            pairs = (accumulate(plan), accumulate(used)) if storable else (plan, used)
            return all(have >= need for have, need in zip(*pairs, strict=True))

        plans = filter(covers, product(range(sum(used) + 1), repeat=4))
        cheapest = min(
            sum(3 * min(n, norm) + over_price * max(0, n - norm) for n in plan) for plan in plans
        )
        verdict = check(project, rows)
        bought = {purchase.period: purchase.units for purchase in verdict.purchases}
        assert verdict.value == cheapest == sum(purchase.cost for purchase in verdict.purchases)
        assert covers([bought.get(period, 0) for period in range(4)])
        assert not claims(project, rows, value=cheapest, purchases=verdict.purchases)


STORED = Resource("r", norm=2, price=3, over_price=5, storable=True)


@pytest.mark.parametrize(
    ("resource", "plan", "rule"),
    [
        (STORED, [(0, 2, 6), (2, 1, 3)], None),
        (STORED, [(2, 3, 11)], "the purchase plan costs 11, but the cheapest costs 9"),
        (STORED, [(0, 3, 9)], "what is bought of 'r' at 0 costs 11, not 9"),
        (STORED, [(2, 2, 6)], "the purchase plan leaves 'r' short by 1 at 2"),
        (STORED, [(7, 2, 6)], "'r' is bought at 7, which is not a period of the project"),
        (STORED, [(0, -1, 0)], "-1 of 'r' cannot be bought, as at 0"),
        (
            replace(STORED, storable=False),
            [(0, 3, 11)],
            "the purchase plan leaves 'r' short by 3 at 2",
        ),
    ],
)
def test_a_claimed_plan_need_only_be_as_good_as_the_checkers(resource, plan, rule):
    found = claims(*using([0, 0, 3], resource), purchases=[Purchase("r", *line) for line in plan])
    assert found[:1] == ([rule] if rule else [])


def test_a_claimed_value_and_bound():
    assert claims(*using([0, 0, 3], STORED), value=8, bound=10) == [
        "the result claims the value 8, but its schedule's cost is 9",
        "the result claims the bound 10, which its own schedule beats",
    ]


def test_a_nonrenewable_resource_is_bought_once_at_each_start():
    activities = [Activity("a", 3, uses={"steel": 5}), Activity("end", 0, uses={"steel": 1})]
    project = Project(
        activities, [Resource("steel", total=6, price=2)], objective="cost", deadline=4
    )
    found = check(project, [Row("a", 1, 4), Row("end", 4, 4)])
    assert found.value == 12
    assert [(purchase.period, purchase.units) for purchase in found.purchases] == [(1, 5), (3, 1)]
