"""The cost of a schedule's purchases, kept up to date move by move."""

from typing import NamedTuple

import numpy as np

from problems.decoding.profiles.soft import Loads, new_loads
from problems.jit.decorators import inline, routine
from problems.objectives.cost.tariffs import Tariffs
from problems.objectives.money.arrays import ProjectArrays
from problems.objectives.money.balances import Balances, missing, new_balances, post, reopen
from problems.objectives.money.timing import (
    AnyNetwork,
    book_all,
    count_all,
    mode_of,
    period_of,
    rebook_work,
    recount,
    worked_by,
)


class Stores(NamedTuple):
    """Storable resources with a surcharge.

    The norm is bought in every period in which there is room. What is still missing costs `extra`.
    """

    demand: np.ndarray  # [mode, resource]
    extra: np.ndarray
    limit: np.ndarray
    stocks: Balances


class PurchaseLedger(NamedTuple):
    flat: np.ndarray  # [mode]
    by_modes: np.ndarray  # one number: the part of the cost that the starts do not change
    loads: Loads  # of the resources that are bought in the period of their use
    bulk: Loads | None  # of those bought in one order; on a plain network they are in `flat`
    stores: Stores


def new_purchase_ledger(arrays: ProjectArrays, tariffs: Tariffs) -> PurchaseLedger:
    flat, periods = tariffs.flat.copy(), arrays.deadline
    fresh, stocked, in_bulk = ~tariffs.storable, tariffs.stocked, tariffs.in_bulk
    demand, norm, extra = tariffs.demand, tariffs.norm, tariffs.extra
    stocks = new_balances(np.outer(norm[stocked], np.ones(periods)), np.ones(periods))
    bulk = new_loads(tariffs.work[:, in_bulk], norm[in_bulk], extra[in_bulk], 1)
    if not arrays.is_general:
        flat[0] += (extra * (tariffs.work.sum(axis=0) - norm))[in_bulk].sum()
    return PurchaseLedger(
        flat=flat,
        by_modes=np.zeros(1),
        loads=new_loads(demand[:, fresh], norm[fresh], extra[fresh], periods),
        bulk=bulk if arrays.is_general else None,
        stores=Stores(
            demand[:, stocked].copy(), extra[stocked], tariffs.stock_limit[stocked], stocks
        ),
    )


@routine
def load(ledger: PurchaseLedger, network: AnyNetwork, genes: np.ndarray) -> None:
    book_all(network, ledger.loads, genes)
    reopen(ledger.stores.stocks)
    ledger.by_modes[0] = count_all(ledger.bulk, genes)
    for activity in range(len(network.order)):
        mode = mode_of(network, genes, activity)
        ledger.by_modes[0] += ledger.flat[mode]
        _draw(ledger.stores, network, mode, genes[activity], 1.0)


@inline
def move(
    ledger: PurchaseLedger, network: AnyNetwork, activity: int, old: np.ndarray, new: np.ndarray
) -> None:
    mode, new_mode = mode_of(network, old, activity), mode_of(network, new, activity)
    rebook_work(network, ledger.loads, activity, old, new)
    if mode != new_mode:
        ledger.by_modes[0] += ledger.flat[new_mode] - ledger.flat[mode]
        ledger.by_modes[0] += recount(ledger.bulk, mode, new_mode)
    if len(ledger.stores.extra):
        _draw(ledger.stores, network, mode, old[activity], -1.0)
        _draw(ledger.stores, network, new_mode, new[activity], 1.0)


@inline
def totals(ledger: PurchaseLedger) -> tuple[float, float]:
    """The cost, and no shortfall: every purchase is allowed."""
    cost = ledger.by_modes[0] + ledger.loads.excess[0]
    for store in range(len(ledger.stores.extra)):
        cost += ledger.stores.extra[store] * missing(
            ledger.stores.stocks, store, ledger.stores.limit[store]
        )
    return cost, 0.0


@inline
def best_case(
    ledger: PurchaseLedger, network: AnyNetwork, moved: np.ndarray, old: np.ndarray, new: np.ndarray
) -> float:
    """Nothing is known of a move's cost until it is booked."""
    return -np.inf


@inline
def _draw(stores: Stores, network: AnyNetwork, mode: int, start: int, sign: float) -> None:
    for store in range(len(stores.extra)):
        if stores.demand[mode, store]:
            first, amount = worked_by(network, mode, start), sign * stores.demand[mode, store]
            for number in range(first, first + network.duration[mode]):
                post(stores.stocks, store, period_of(network, mode, number), -amount)
