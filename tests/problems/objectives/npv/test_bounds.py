from dataclasses import replace

import pytest

from problems.model.network import build_network
from problems.model.project import Activity, Project
from problems.objectives.npv.bounds import presolve
from problems.objectives.npv.flows import build_flows
from problems.objectives.npv.relaxation import relax
from tests.money_projects import enumerated_cases, mixed_cases, money_project, verdict_of


def funded(budget, *cash, deadline=6):
    activities = [Activity(f"a{n}", len(flow) - 1, cash=flow) for n, flow in enumerate(cash)]
    return Project(activities, objective="npv", deadline=deadline, discount_rate=0.1, budget=budget)


def test_what_is_proven_holds_against_enumeration():
    proofs = 0
    for project, optimum in enumerated_cases("npv") + mixed_cases("npv"):
        found = presolve(project)
        proofs += found.infeasible is not None
        if optimum is not None:
            assert found.infeasible is None
            assert found.bound >= optimum - 1e-9
    assert proofs


@pytest.mark.parametrize("seed", range(20))
def test_without_limits_the_bound_is_the_value_of_a_schedule(seed):
    project = money_project(seed, "npv", size=40)
    free = [replace(resource, capacity=None) for resource in project.resources]
    project = replace(project, resources=free, budget=None, credit_rate=None)
    flows = build_flows(project)
    verdict = verdict_of(project, relax(build_network(project), flows, flows.gain).starts)
    assert verdict.passed
    assert presolve(project).bound == pytest.approx(verdict.value, rel=1e-9)


def test_work_that_must_wait_for_money_lowers_the_bound():
    # The budget comes at time 2, so the gain of 10 is discounted twice.
    assert presolve(funded([0, 0, 10], [-10, 22])).bound == pytest.approx(10 / 1.1**2)


def test_activities_that_each_need_the_others_income_are_unaffordable():
    assert "cannot be paid for" in presolve(funded([5], [-10, 30], [-10, 30])).infeasible


def test_losses_that_are_only_too_much_together_are_unaffordable():
    # Both start at 0 and cost 12 of the 10.
    reason = presolve(funded([10], [-6, 0], [-6, 0], deadline=1)).infeasible
    assert "at time 1 in every schedule, by at least 2 " in reason
