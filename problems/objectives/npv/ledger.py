"""The net present value and the cash shortfall of a schedule, kept up to date move by move."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from problems.checker.cash import CASH_TOLERANCE
from problems.jit.arrays import copy
from problems.jit.decorators import inline, routine
from problems.model.project import Project
from problems.objectives.money.balances import Balances, debts, new_balances, post, reopen
from problems.objectives.money.timing import AnyNetwork, mode_of
from problems.objectives.npv.flows import Flows, debt_growth, has_cash_limit
from problems.objectives.npv.payments import payment_time, present_value


class CashLedger(NamedTuple):
    """Payments are posted as multiples of a grid on which every sum is exact.

    So moving an activity and back leaves no trace. What the grid cuts off is posted apart, on a
    finer one, so that a huge sum does not blur a small one.
    """

    flows: Flows
    rounded: np.ndarray  # [payment]
    remainders: np.ndarray  # [payment]; empty if the grid cuts nothing off
    budget_remainders: np.ndarray  # [time]; likewise
    balances: Balances  # of one account, or of none where the balance does not matter
    debt_growth: float
    shortfall_weight: float  # 0 without a cash limit
    value: np.ndarray  # one number: the present value before interest


def new_cash_ledger(project: Project, flows: Flows) -> CashLedger:
    limited, growth = has_cash_limit(project), debt_growth(project)
    sizes, money = np.abs(flows.payments), np.append(flows.payments, flows.budget)
    rounded = _on_grid(money, np.round)
    # Decimal amounts have no exact binary form. A share of the tolerance keeps a fit affordable.
    remainders = np.zeros(0)
    if (rounded != money).any():
        remainders = _on_grid(money - rounded + np.abs(money) * CASH_TOLERANCE / 4, np.floor)
    payments, budget = np.split(rounded, [len(sizes)])
    income = np.tile(budget, (int(limited or growth != 1), 1))
    balances = new_balances(income, flows.discount, CASH_TOLERANCE / 2, len(remainders) > 0)
    weight = 1 / float(sizes.mean() if sizes.any() else 1) if limited else 0.0
    rest, budget_rest = np.split(remainders, [len(sizes)])
    return CashLedger(flows, payments, rest, budget_rest, balances, growth, weight, np.zeros(1))


def _on_grid(money: np.ndarray, rounding: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Rounded to a grid on which any sum of the amounts is exact."""
    grid = np.spacing(2 * np.abs(money).sum())
    return np.asarray(rounding(money / grid) * grid)


@routine
def load(ledger: CashLedger, network: AnyNetwork, genes: np.ndarray) -> None:
    reopen(ledger.balances)
    copy(ledger.budget_remainders, ledger.balances.remainders)
    ledger.value[0] = 0
    for activity in range(len(network.order)):
        _enter(ledger, network, mode_of(network, genes, activity), genes[activity], 1.0)


@inline
def move(
    ledger: CashLedger, network: AnyNetwork, activity: int, old: np.ndarray, new: np.ndarray
) -> None:
    _enter(ledger, network, mode_of(network, old, activity), old[activity], -1.0)
    _enter(ledger, network, mode_of(network, new, activity), new[activity], 1.0)


@inline
def totals(ledger: CashLedger) -> tuple[float, float]:
    """The value negated, and the shortfalls at all times in units of a mean payment."""
    if len(ledger.balances.flows) == 0:
        return -ledger.value[0], 0.0
    carried, last = debts(ledger.balances, 0, ledger.debt_growth)
    interest = carried * (ledger.debt_growth - 1)
    return interest - ledger.value[0], (carried + last) * ledger.shortfall_weight


@inline
def best_case(
    ledger: CashLedger, network: AnyNetwork, moved: np.ndarray, old: np.ndarray, new: np.ndarray
) -> float:
    """The score after a move if it costs no interest."""
    if ledger.debt_growth < 1:  # cheap credit earns money
        return -np.inf
    value, flows = ledger.value[0], ledger.flows
    for activity in moved:
        after = present_value(network, flows, mode_of(network, new, activity), new[activity])
        value += after - present_value(
            network, flows, mode_of(network, old, activity), old[activity]
        )
    return -value


@inline
def _enter(ledger: CashLedger, network: AnyNetwork, mode: int, start: int, sign: float) -> None:
    ledger.value[0] += sign * present_value(network, ledger.flows, mode, start)
    if len(ledger.balances.flows):
        first = ledger.flows.first[mode]
        for payment in range(first, ledger.flows.first[mode + 1]):
            time = payment_time(network, mode, start, payment - first)
            post(ledger.balances, 0, time, sign * ledger.rounded[payment])
            if len(ledger.remainders):
                ledger.balances.remainders[np.uint64(time)] += sign * ledger.remainders[payment]
