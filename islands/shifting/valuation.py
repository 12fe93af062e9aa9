"""What a schedule is worth under either objective. The ledger's type picks the compiled code.

A score is a value to minimise: the cost, or the net present value negated. A violation says how far
the schedule is from its cash limit and its capacities; links and the deadline always hold.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from problems.decoding.profiles.soft import Loads, book_all, capacity_loads, rebook
from problems.jit.decorators import OPTIONS, inline, kernel, routine
from problems.model.network import Network
from problems.objectives.cost import ledger as purchases
from problems.objectives.money.time_windows import horizon
from problems.objectives.npv import ledger as cash

Ledger = cash.CashLedger | purchases.PurchaseLedger

_MODULES = {cash.CashLedger: cash, purchases.PurchaseLedger: purchases}


def _by_ledger(name: str) -> Callable[..., Any]:
    """A function for compiled code that calls `name` in the module of its first argument's type."""

    def placeholder(ledger: Ledger, *arguments: Any) -> Any:
        raise TypeError(f"only compiled code can call {name}")

    @overload(placeholder, jit_options={**OPTIONS, "forceinline": True}, strict=False)
    def choose(ledger: Any, *arguments: Any) -> Callable[..., Any]:
        function = getattr(_MODULES[ledger.instance_class], name)
        return lambda ledger, *arguments: function(ledger, *arguments)

    return placeholder


_load, _move, _totals = _by_ledger("load"), _by_ledger("move"), _by_ledger("totals")
best_case = _by_ledger("best_case")


class Accounts(NamedTuple):
    """The accounts of one schedule."""

    ledger: Ledger
    crews: Loads
    overload_weight: float


def new_accounts(network: Network, ledger: Ledger) -> Accounts:
    crews = capacity_loads(network, horizon(network))
    return Accounts(ledger, crews, 2 / float(crews.amounts.max(initial=1)))


@routine
def open_accounts(accounts: Accounts, starts: np.ndarray) -> tuple[float, float]:
    """Account for a schedule from nothing, and give its score and its violation."""
    _load(accounts.ledger, starts)
    book_all(accounts.crews, starts)
    return read_accounts(accounts)


@inline
def enter_moves(accounts: Accounts, moved: np.ndarray, old: np.ndarray, new: np.ndarray) -> None:
    for activity in moved:
        _move(accounts.ledger, activity, old[activity], new[activity])
        if len(accounts.crews.limits):
            rebook(accounts.crews, activity, old[activity], new[activity])


@inline
def read_accounts(accounts: Accounts) -> tuple[float, float]:
    score, shortfall = _totals(accounts.ledger)
    return score, shortfall + accounts.crews.excess[0] * accounts.overload_weight


@kernel
def evaluate(accounts: Accounts, starts: np.ndarray) -> tuple[float, float]:
    return open_accounts(accounts, starts)
