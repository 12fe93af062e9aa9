import random
from fractions import Fraction

import pytest

from problems.checker import check
from problems.model.breaks import Break
from problems.model.project import Activity, Project
from problems.model.rows import Row


def verdict(flows, starts, **terms):
    activities = [Activity(str(n), len(cash) - 1, cash=cash) for n, cash in enumerate(flows)]
    rows = [Row(a.id, s, s + a.duration) for a, s in zip(activities, starts, strict=True)]
    return check(Project(activities, objective="npv", **terms), rows)


def test_cash_is_discounted_and_needs_no_budget():
    found = verdict([[-11, 0, 133.1]], [1], deadline=3, discount_rate=0.1)
    assert found.passed and found.value == pytest.approx(-10 + 100)


def test_the_budget_is_not_part_of_the_value_and_earns_interest():
    # 10 at time 0 has grown to 11 by time 1.
    terms = {"deadline": 2, "discount_rate": 0.1, "budget": [10]}
    found = verdict([[-11]], [1], **terms)
    assert found.passed and found.value == pytest.approx(-10)
    assert not verdict([[-11]], [0], **terms).passed


def test_a_shortfall_says_when_and_by_how_much():
    assert verdict([[-4, -3, 20]], [1], deadline=4, budget=[2]).broken == [
        "cash runs short from time 1, most at time 2, by 5 in present value"
    ]


def test_an_empty_budget_is_a_limit():
    assert not verdict([[-1, 5]], [0], deadline=1, budget=[]).passed


def test_flows_that_cancel_in_one_period_are_no_shortfall():
    assert verdict([[0.3], [-0.1], [-0.2]], [0, 0, 0], deadline=1, budget=[]).passed


def test_debt_grows_at_the_credit_rate():
    # A debt of 100 is 120 at time 1, when 230 comes in. The 110 left is worth 100 at time 0.
    found = verdict([[-100, 230]], [0], deadline=3, discount_rate=0.1, credit_rate=0.2, budget=[])
    assert found.passed and found.value == pytest.approx(100)


@pytest.mark.parametrize("credit", [None, Fraction(3, 10)])
def test_an_exact_bank_account_agrees(credit):
    chance, rate, outcomes = random.Random(1), Fraction(1, 10), set()
    for _ in range(200):
        flows = [[chance.randint(-9, 9) for _ in range(3)] for _ in range(3)]
        starts, budget = chance.choices(range(4), k=3), chance.choices(range(8), k=6)
        balance, short = Fraction(0), False
        for time in range(6):
            balance *= 1 + (credit if credit and balance < 0 else rate)
            due = (
                cash[time - s] for cash, s in zip(flows, starts, strict=True) if 0 <= time - s < 3
            )
            balance += budget[time] + sum(due)
            short |= balance < 0
        value = balance / (1 + rate) ** 5 - sum(b / (1 + rate) ** t for t, b in enumerate(budget))
        rates = {"discount_rate": 0.1, "credit_rate": credit and float(credit)}
        found = verdict(flows, starts, deadline=5, budget=budget, **rates)
        assert found.value == pytest.approx(float(value), abs=1e-9)
        assert found.passed == (credit is not None or not short)
        outcomes.add(short)
    assert outcomes == {True, False}


def test_a_huge_budget_does_not_blur_the_value():
    terms = {"deadline": 3, "discount_rate": 0.1, "credit_rate": 0.2, "budget": [1e11]}
    found = verdict([[-1.1, 2.3], [-1.7, 3.1]], [0, 0], **terms)
    assert found.value == pytest.approx(-2.8 + 5.4 / 1.1, rel=1e-14)


def test_a_huge_budget_forgives_no_coin():
    assert not verdict([[-1e12], [-1]], [0, 0], deadline=1, budget=[1e12]).passed


def test_a_shortfall_counts_where_its_present_value_is_below_any_float():
    assert verdict([[-10]], [9_000], deadline=10_000, discount_rate=0.1, budget=[0]).broken == [
        "cash runs short from time 9000, most at time 9000, by 2.92303e-372 in present value"
    ]


def test_a_debt_that_is_repaid_leaves_no_rounding_to_grow():
    # 10 at 10% is repaid by 11, though 10 * 1.1 is a little more in floating point.
    found = verdict([[-10, 11]], [0], deadline=2_000, credit_rate=0.1)
    assert found.value == pytest.approx(0, abs=1e-12)


def test_cash_waits_over_a_break():
    # It works in periods 0 and 3, and finishes at 4. Money halves in each period.
    activity = Activity("a", 2, cash=[1, 8, 16], breaks=[Break(1, 3)])
    project = Project([activity], objective="npv", deadline=4, discount_rate=1)
    assert check(project, [Row("a", 0, 4)]).value == 3
