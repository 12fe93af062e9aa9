"""The cash limit and the net present value."""

import math
from collections.abc import Iterator

from problems.checker.timing import Starts
from problems.model.project import Project

# A balance may fall below 0 by this share of the money that has moved so far, which is rounding.
CASH_TOLERANCE = 1e-11


def check_cash(project: Project, starts: Starts) -> tuple[float, list[str]]:
    """The value of a schedule that keeps the deadline, and where it runs short."""
    budget, cash = _discounted_flows(project, starts)
    if project.credit_rate is not None:
        return balances(project, starts)[-1] - math.fsum(budget), []
    if project.budget is None:
        return math.fsum(cash), []
    # Flows that cancel in one period still leave their rounding behind.
    moved = [abs(amount) for amount in budget]
    for time, amount in _discounted_cash(project, starts):
        moved[time] += abs(amount)
    short, turnover = {}, 0.0
    for time, balance in enumerate(balances(project, starts)):
        turnover += moved[time]
        if balance < -CASH_TOLERANCE * turnover:
            short[time] = -balance
    if not short:
        return math.fsum(cash), []
    worst = max(short, key=short.__getitem__)
    return math.fsum(cash), [
        f"cash runs short from time {project.in_units(min(short))}, most at time "
        f"{project.in_units(worst)}, by {short[worst]:.6g} in present value"
    ]


def balances(project: Project, starts: Starts) -> list[float]:
    """The balance at each time from 0 to the deadline, discounted to time 0."""
    debt_growth = 1.0
    if project.credit_rate is not None:
        debt_growth = (1 + project.credit_rate) / (1 + project.discount_rate)
    history, balance = [], 0.0
    for budget, cash in zip(*_discounted_flows(project, starts), strict=True):
        if balance < 0:
            balance *= debt_growth
        balance += budget + cash
        history.append(balance)
    return history


def _discounted_flows(project: Project, starts: Starts) -> tuple[list[float], list[float]]:
    assert project.deadline is not None
    times = range(project.deadline + 1)
    budget, cash = [0.0 for _ in times], [0.0 for _ in times]
    for time, amount in zip(times, project.budget or (), strict=False):
        budget[time] = amount * (1.0 + project.discount_rate) ** -time
    for time, amount in _discounted_cash(project, starts):
        cash[time] += amount
    return budget, cash


def _discounted_cash(project: Project, starts: Starts) -> Iterator[tuple[int, float]]:
    for activity in project.activities:
        for time, amount in enumerate(activity.cash, starts[activity.id]):
            yield time, amount * (1.0 + project.discount_rate) ** -time
