"""A project's money as arrays."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from problems.model.project import Project


class Flows(NamedTuple):
    """The payments of mode `j` are those from `first[j]` up to `first[j + 1]`."""

    first: np.ndarray
    payments: np.ndarray
    running: np.ndarray  # the mode's payments up to this one, discounted to its start
    gain: np.ndarray  # [mode]: all its payments, discounted to its start, if it does not pause
    discount: np.ndarray  # [time]
    budget: np.ndarray  # [time]


def build_flows(project: Project) -> Flows:
    assert project.deadline is not None
    factor = 1.0 + project.discount_rate
    cash = [mode.cash for activity in project.activities for mode in activity.alternatives]
    running = [
        list(accumulate(amount * factor**-delay for delay, amount in enumerate(amounts)))
        for amounts in cash
    ]
    budget = np.zeros(project.deadline + 1)
    given = np.array([] if project.budget is None else project.budget, float)[: len(budget)]
    budget[: len(given)] = given
    return Flows(
        first=np.cumsum([0, *map(len, cash)], dtype=np.int64),
        payments=np.array([amount for amounts in cash for amount in amounts], float),
        running=np.array([total for totals in running for total in totals], float),
        gain=np.array([totals[-1] if totals else 0 for totals in running], float),
        discount=factor ** -np.arange(len(budget), dtype=float),
        budget=budget,
    )


def has_cash_limit(project: Project) -> bool:
    return project.budget is not None and project.credit_rate is None


def debt_growth(project: Project) -> float:
    """What the present value of a debt is multiplied by in each period."""
    if project.credit_rate is None:
        return 1.0
    return (1 + project.credit_rate) / (1 + project.discount_rate)
