"""The cost of a schedule's purchases, kept up to date move by move."""

from typing import NamedTuple

import numpy as np

from problems.decoding.profiles.soft import Loads, book_all, new_loads, rebook
from problems.jit.decorators import inline, routine
from problems.model.network import Network
from problems.objectives.cost.tariffs import Tariffs
from problems.objectives.money.balances import Balances, lowest_balance, new_balances, post, reopen
from problems.objectives.money.time_windows import horizon


class Stores(NamedTuple):
    """Storable resources with a surcharge.

    If the norm is bought in every period, the lowest point of the stock is what is still missing.
    """

    demand: np.ndarray  # [activity, resource]
    extra: np.ndarray
    stocks: Balances


class PurchaseLedger(NamedTuple):
    fixed: float
    loads: Loads  # of the resources that are bought in the period of their use
    stores: Stores


def new_purchase_ledger(network: Network, tariffs: Tariffs) -> PurchaseLedger:
    periods, stored, fresh = horizon(network), tariffs.storable, ~tariffs.storable
    demand, norm, extra = tariffs.demand, tariffs.norm, tariffs.extra
    loads = new_loads(network.duration, demand[:, fresh], norm[fresh], extra[fresh], periods)
    stocks = new_balances(np.outer(norm[stored], np.ones(periods)), np.ones(periods))
    stores = Stores(demand[:, stored].copy(), extra[stored], stocks)
    return PurchaseLedger(tariffs.fixed, loads, stores)


@routine
def load(ledger: PurchaseLedger, starts: np.ndarray) -> None:
    book_all(ledger.loads, starts)
    reopen(ledger.stores.stocks)
    for activity in range(len(starts)):
        _draw(ledger.stores, activity, starts[activity], ledger.loads.duration[activity], 1.0)


@inline
def move(ledger: PurchaseLedger, activity: int, old: int, new: int) -> None:
    rebook(ledger.loads, activity, old, new)
    if len(ledger.stores.extra):
        _draw(ledger.stores, activity, old, ledger.loads.duration[activity], -1.0)
        _draw(ledger.stores, activity, new, ledger.loads.duration[activity], 1.0)


@inline
def totals(ledger: PurchaseLedger) -> tuple[float, float]:
    """The cost, and no shortfall: every purchase is allowed."""
    cost = ledger.fixed + ledger.loads.excess[0]
    for store in range(len(ledger.stores.extra)):
        cost -= ledger.stores.extra[store] * lowest_balance(ledger.stores.stocks, store)
    return cost, 0.0


@inline
def best_case(ledger: PurchaseLedger, moved: np.ndarray, old: np.ndarray, new: np.ndarray) -> float:
    """Nothing is known of a move's cost until it is booked."""
    return -np.inf


@routine
def _draw(stores: Stores, activity: int, start: int, duration: int, sign: float) -> None:
    for store in range(len(stores.extra)):
        if stores.demand[activity, store]:
            for period in range(start, start + duration):
                post(stores.stocks, store, period, -sign * stores.demand[activity, store])
