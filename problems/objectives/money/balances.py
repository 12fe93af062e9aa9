"""Running totals of what comes in and goes out: of cash, or of a resource that can be stored.

A move changes every later balance. Time is therefore cut into blocks that each know their sum and
their lowest point, and only a block that has changed or that runs short is read period by period.
"""

from typing import NamedTuple

import numpy as np

from problems.jit.decorators import inline, routine


class Balances(NamedTuple):
    block_bits: int  # a block holds 2 ** block_bits periods
    tolerance: float  # each flow counts as better by this share of itself
    worth: np.ndarray  # [time]: what a flow is multiplied by
    income: np.ndarray  # [account, time]: the flows without any activity
    flows: np.ndarray  # [account, time]
    remainders: np.ndarray  # [time]: a finer part of the flows of a single account, if any
    sums: np.ndarray  # [account, block]
    lows: np.ndarray  # [account, block]: the lowest running total inside, and at most 0
    stale: np.ndarray  # [account, block]


def new_balances(
    income: np.ndarray, worth: np.ndarray, tolerance: float = 0.0, has_remainders: bool = False
) -> Balances:
    accounts, times = income.shape
    block_bits = max(2, (times.bit_length() - 1) // 2)
    blocks = (accounts, (times >> block_bits) + 1)
    sums, lows, stale = np.zeros(blocks), np.zeros(blocks), np.ones(blocks, np.bool_)
    remainders = np.zeros(times if has_remainders else 0)
    return Balances(
        block_bits, tolerance, worth, income, income.copy(), remainders, sums, lows, stale
    )


@routine
def reopen(balances: Balances) -> None:
    """Forget all that was posted."""
    for account in range(len(balances.flows)):
        for time in range(len(balances.worth)):
            balances.flows[account, time] = 0
            post(balances, account, time, balances.income[account, time])


@inline
def post(balances: Balances, account: int, time: int, amount: float) -> None:
    balances.flows[account, np.uint64(time)] += amount
    balances.stale[account, np.uint64(time >> balances.block_bits)] = True


@inline
def missing(balances: Balances, account: int, limit: float) -> float:
    """What must be added to keep a balance from falling below 0, if all above `limit` is lost."""
    balance = lowest = 0.0
    if limit < np.inf:
        for flow in balances.flows[account]:
            lowest += min(balance + flow, 0.0)
            balance = min(max(balance + flow, 0.0), limit)
        return -lowest
    for block in range(balances.sums.shape[1]):
        _refresh(balances, account, block)
        lowest = min(lowest, balance + balances.lows[account, block])
        balance += balances.sums[account, block]
    return -lowest


@inline
def debts(balances: Balances, account: int, growth: float) -> tuple[float, float]:
    """The sum of the debts at all times but the last, and the last debt.

    A debt is multiplied by `growth` from each time to the next.
    """
    balance = carried = 0.0
    for block in range(balances.sums.shape[1]):
        _refresh(balances, account, block)
        if balance + balances.lows[account, block] >= 0:
            balance += balances.sums[account, block]
            continue
        for time in _times(balances, block):
            if balance < 0:
                carried -= balance
                balance *= growth
            balance += _counted(balances, account, time)
    return carried, max(0.0, -balance)


@inline
def _refresh(balances: Balances, account: int, block: int) -> None:
    if balances.stale[account, block]:
        total = lowest = 0.0
        for time in _times(balances, block):
            total += _counted(balances, account, time)
            lowest = total if total < lowest else lowest
        balances.sums[account, block], balances.lows[account, block] = total, lowest
        balances.stale[account, block] = False


@inline
def _times(balances: Balances, block: int) -> range:
    end = min((block + 1) << balances.block_bits, len(balances.worth))
    return range(block << balances.block_bits, end)


@inline
def _counted(balances: Balances, account: int, time: int) -> float:
    flow = balances.flows[account, np.uint64(time)]
    if len(balances.remainders):
        flow += balances.remainders[np.uint64(time)]
    return (flow + balances.tolerance * abs(flow)) * balances.worth[np.uint64(time)]
