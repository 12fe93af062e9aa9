"""The net present value and the cash shortfall of a schedule, kept up to date move by move."""

from typing import NamedTuple

import numpy as np

from problems.checker.cash import CASH_TOLERANCE
from problems.jit.decorators import inline, routine
from problems.model.project import Project
from problems.objectives.money.balances import Balances, debts, new_balances, post, reopen
from problems.objectives.npv.flows import Flows, debt_growth, has_cash_limit


class CashLedger(NamedTuple):
    first: np.ndarray
    payments: np.ndarray
    gain: np.ndarray
    balances: Balances  # of one account, or of none where the balance does not matter
    debt_growth: float
    shortfall_weight: float  # 0 without a cash limit
    value: np.ndarray  # one number: the present value before interest


def new_cash_ledger(project: Project, flows: Flows) -> CashLedger:
    limited, growth = has_cash_limit(project), debt_growth(project)
    sizes = np.abs(flows.payments)
    # On this grid every sum is exact, so that moving an activity and back leaves no trace.
    # Rounding up keeps an exact fit affordable.
    grid = np.spacing(2 * max(sizes.sum() + np.abs(flows.budget).max(), 1e-100))
    payments, budget = (np.ceil(money / grid) * grid for money in (flows.payments, flows.budget))
    income = np.tile(budget, (int(limited or growth != 1), 1))
    balances = new_balances(income, flows.discount, CASH_TOLERANCE / 2 if limited else 0.0)
    weight = 1 / float(sizes.mean() if sizes.any() else 1) if limited else 0.0
    return CashLedger(flows.first, payments, flows.gain, balances, growth, weight, np.zeros(1))


@routine
def load(ledger: CashLedger, starts: np.ndarray) -> None:
    reopen(ledger.balances)
    ledger.value[0] = 0
    for activity in range(len(starts)):
        _enter(ledger, activity, starts[activity], 1.0)


@inline
def move(ledger: CashLedger, activity: int, old: int, new: int) -> None:
    _enter(ledger, activity, old, -1.0)
    _enter(ledger, activity, new, 1.0)


@inline
def totals(ledger: CashLedger) -> tuple[float, float]:
    """The value negated, and the shortfalls at all times in units of a mean payment."""
    if len(ledger.balances.flows) == 0:
        return -ledger.value[0], 0.0
    carried, last = debts(ledger.balances, 0, ledger.debt_growth)
    interest = carried * (ledger.debt_growth - 1)
    return interest - ledger.value[0], (carried + last) * ledger.shortfall_weight


@inline
def best_case(ledger: CashLedger, moved: np.ndarray, old: np.ndarray, new: np.ndarray) -> float:
    """The score after a move if it costs no interest."""
    if ledger.debt_growth < 1:  # cheap credit earns money
        return -np.inf
    value, discount = ledger.value[0], ledger.balances.worth
    for activity in moved:
        value += ledger.gain[activity] * (discount[new[activity]] - discount[old[activity]])
    return -value


@inline
def _enter(ledger: CashLedger, activity: int, start: int, sign: float) -> None:
    ledger.value[0] += sign * ledger.gain[activity] * ledger.balances.worth[start]
    if len(ledger.balances.flows):
        first = ledger.first[activity]
        for payment in range(first, ledger.first[activity + 1]):
            post(ledger.balances, 0, start + payment - first, sign * ledger.payments[payment])
