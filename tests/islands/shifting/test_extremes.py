"""Very large and very small sums of money, and projects too large to level by search alone."""

from dataclasses import replace

import pytest

from islands.registry import method_names
from problems.errors import InputError
from problems.files.read import read
from problems.generators import generate
from problems.model.problem import presolve, reaches
from problems.model.project import Activity, Project, Resource
from tests.island_contract import checked_value, search
from tests.money_projects import enumerated_cases
from tests.shared_data import DATA, needs_data


def best_of(project, method="anneal", schedules=1_000, **settings):
    return search(project, method, schedules=schedules, **settings).elites(1)[0]


def earning(*cash, **terms):
    activities = [Activity(f"a{n}", 1, cash=flow) for n, flow in enumerate(cash)]
    return Project(activities, objective="npv", **terms)


def buying(resources, *uses, deadline):
    activities = [Activity(f"a{n}", length, uses=use) for n, (length, use) in enumerate(uses)]
    return Project(activities, resources, objective="cost", deadline=deadline)


def test_a_huge_budget_leaves_a_small_value_exact():
    terms = {"deadline": 3, "discount_rate": 0.1, "credit_rate": 0.2, "budget": [1e11]}
    project = earning([-1.1, 2.3], [-1.7, 3.1], **terms)
    assert checked_value(project, best_of(project)) == pytest.approx(-2.8 + 5.4 / 1.1, rel=1e-12)


def test_a_huge_budget_that_comes_late_leaves_the_interest_exact():
    # The debt of 1.1 costs a fifth for one period.
    project = earning([-1.1], deadline=1, credit_rate=0.2, budget=[0, 1e12])
    assert checked_value(project, best_of(project)) == pytest.approx(-1.32, rel=1e-12)


def test_a_huge_receipt_does_not_pay_for_a_tiny_cost_before_it():
    assert not best_of(earning([-1e-30, 1e12], deadline=1, budget=[])).feasible


def test_a_huge_price_that_is_never_paid_does_not_count():
    resource = Resource("r", norm=0, price=1e9, over_price=0.1)
    project = buying([resource], (2, {"r": 3}), (2, {"r": 4}), deadline=5)
    assert checked_value(project, best_of(project)) == pytest.approx(1.4, rel=1e-12)
    assert presolve(project).bound == pytest.approx(1.4, rel=1e-12)


def test_a_huge_fixed_cost_does_not_hide_a_surcharge():
    # The crew's 23 units of work just fit under the norm: 3 + 1, 3 + 1, 2 + 2, 2 + 2, 2 + 2, 3.
    crews = [(n, {"crew": use}) for n, use in ((2, 3), (3, 2), (2, 2), (1, 3), (2, 1), (1, 2))]
    resources = [Resource("land", price=10**10), Resource("crew", norm=4, price=1, over_price=2)]
    project = buying(resources, (1, {"land": 1}), *crews, deadline=6)
    assert checked_value(project, best_of(project)) == presolve(project).bound == 10**10 + 23
    assert not reaches(project, 10**10 + 24, 10**10 + 23)


@pytest.mark.parametrize("objective", ["npv", "cost"])
@pytest.mark.parametrize("unit", [1e-15, 1e11])
def test_the_unit_of_money_does_not_matter(objective, unit):
    for project, optimum in enumerated_cases(objective)[:40]:
        activities = [replace(a, cash=[unit * c for c in a.cash]) for a in project.activities]
        resources = [
            replace(r, price=unit * r.price, over_price=unit * r.price_above_norm)
            for r in project.resources
        ]
        budget = project.budget and [unit * amount for amount in project.budget]
        project = replace(project, activities=activities, resources=resources, budget=budget)
        best, known = best_of(project), presolve(project)
        assert best.feasible == (optimum is not None)
        if best.feasible:
            assert best.value / unit == pytest.approx(optimum, abs=1e-9)
            assert (known.bound / unit - optimum) * (1 if project.maximise else -1) > -1e-9


@pytest.mark.parametrize(
    ("project", "limit"),
    [
        (earning([-10], deadline=8_000, credit_rate=0.1), "at most 1e100, but is 1e331"),
        (earning([-10], deadline=10_000, discount_rate=0.1, budget=[0]), "at most 1e200"),
        (earning([-1e-300], deadline=1, budget=[0]), "0 or at least 1e-100"),
        (
            buying([Resource("r", norm=1, price=1e9, over_price=0)], (1, {"r": 10**9}), deadline=1),
            "'r'.* at most 10,000,000 times its over_price",
        ),
    ],
)
def test_what_floating_point_cannot_follow_is_refused(project, limit):
    with pytest.raises(InputError, match=limit):
        presolve(project)


def test_without_a_budget_any_discount_will_do():
    project = earning([-10], [5], deadline=10_000, discount_rate=0.1)
    assert checked_value(project, best_of(project, schedules=10)) == pytest.approx(5)


@needs_data
@pytest.mark.parametrize("method", [name for name in method_names("cost") if name != "exact"])
def test_every_method_levels_what_one_serial_pass_can(method):
    project = read(DATA / "faults" / "search" / "levelling_2000.json")
    settings = {"rule": "AT"} if method == "compress" else {}
    assert checked_value(project, best_of(project, method, 10, **settings)) == 0


def test_gaspia_falls_back_on_the_serial_pass_within_the_crews():
    project = generate("npv", 60, kind="crews")
    assert not best_of(project, "gaspia", 10, constructions=False).feasible
    assert best_of(project, "gaspia", 10).feasible


@needs_data
def test_a_large_project_with_crews_keeps_to_the_order_of_its_relaxation():
    # A hot run of twice this length from the other constructions ends below 1,240.
    project = read(DATA / "large" / "npv_1200_crews.json")
    assert checked_value(project, best_of(project, schedules=5_000)) > 1_300
