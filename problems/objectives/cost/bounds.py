"""A lower bound on the cost of the purchases.

Buying more never costs less. So what the norms add or save is bounded as if each activity had only
the least duration and the least demands of its modes.
"""

import math

import numpy as np

from problems.model.problem import Presolve
from problems.model.project import Project
from problems.objectives.cost.tariffs import Tariffs, build_tariffs
from problems.objectives.money.arrays import ProjectArrays
from problems.objectives.money.windows import (
    certain_load,
    last_finishes,
    load_between,
    possible_load,
    why_no_schedule,
)

# How many pairs of an activity and a start all the rounds of `_priced_bound` may visit.
_MOST_VISITS = 4_000_000
_MOST_ROUNDS = 200
_ROUNDING = 1e-11


def presolve(project: Project) -> Presolve:
    arrays = ProjectArrays(project)
    if reason := why_no_schedule(arrays):
        return Presolve(infeasible=reason)
    network, tariffs = arrays.relaxed, build_tariffs(arrays)
    demand = network.demand[:, tariffs.listed].astype(float)
    work = network.duration @ demand
    # What a mode uses beyond the least may all be bought at a discount.
    beyond = tariffs.work - (demand * network.duration[:, None])[arrays.owner]
    flat = math.fsum(arrays.least(tariffs.flat + beyond @ np.minimum(tariffs.extra, 0)))
    tariffs, fresh = tariffs._replace(demand=demand), np.flatnonzero(~tariffs.storable)
    one_by_one = sum(_resource_bound(arrays, tariffs, resource) for resource in fresh.tolist())
    extras = max(one_by_one, _priced_bound(arrays, tariffs, fresh))
    extras += sum(_stored_bound(arrays, tariffs, int(n)) for n in np.flatnonzero(tariffs.stocked))
    extras += (tariffs.extra * np.maximum(work - tariffs.norm, 0))[tariffs.in_bulk].sum()
    prices = [price for r in project.resources for price in (r.price, r.price_above_norm)]
    if all(float(price).is_integer() for price in prices):
        extras = math.ceil(extras - _ROUNDING * (np.abs(tariffs.extra) @ work))
    return Presolve(float(flat + extras))


def _stored_bound(arrays: ProjectArrays, tariffs: Tariffs, resource: int) -> float:
    """The latest schedule leaves the most time to stock up within the norm."""
    ends, use = last_finishes(arrays), tariffs.demand[:, resource]
    load = load_between(ends - arrays.relaxed.duration, ends, use, arrays.deadline)
    return float(tariffs.extra[resource] * (load - tariffs.norm[resource]).cumsum().max(initial=0))


def _load_range(
    arrays: ProjectArrays, tariffs: Tariffs, resource: int
) -> tuple[np.ndarray, np.ndarray]:
    use, capacity = tariffs.demand[:, resource], arrays.relaxed.capacity[tariffs.listed[resource]]
    return certain_load(arrays, use), np.minimum(possible_load(arrays, use), capacity)


def _chords(least: np.ndarray, most: np.ndarray, norm: float) -> tuple[np.ndarray, np.ndarray]:
    """In each period, the excess at the least load and the slope of a line above the excess."""
    excess = np.maximum(least - norm, 0)
    return excess, (np.maximum(most - norm, 0) - excess) / np.maximum(most - least, 1)


def _resource_bound(arrays: ProjectArrays, tariffs: Tariffs, resource: int) -> float:
    """Pour the work that has no certain period into the periods where it is cheapest."""
    use, norm, extra = tariffs.demand[:, resource], tariffs.norm[resource], tariffs.extra[resource]
    least, most = _load_range(arrays, tariffs, resource)
    duration = arrays.relaxed.duration
    loose = use @ duration - least.sum()
    excess, slopes = _chords(least, most, norm)
    if extra > 0:
        room = np.maximum(np.minimum(most, norm) - least, 0).sum()
        alone = np.maximum(use - norm, 0) @ duration
        return float(extra * max(excess.sum() + max(loose - room, 0), alone))
    steepest = np.argsort(-slopes)
    poured = np.diff(np.minimum((most - least)[steepest].cumsum(), loose), prepend=0)
    return float(extra * (excess.sum() + poured @ slopes[steepest]))


def _priced_bound(arrays: ProjectArrays, tariffs: Tariffs, resources: np.ndarray) -> float:
    """A Lagrangian bound: at any prices per period, each activity takes its own cheapest start.

    A surcharge is at least any smaller price times the load less the norm, and those prices rise
    where the norm is passed. A discount is at most its chord.
    """
    network = arrays.relaxed
    periods, size = arrays.deadline, len(network.duration)
    rounds = min(_MOST_ROUNDS, _MOST_VISITS // ((size + len(resources)) * (periods + 1)))
    if not rounds or not len(resources) or arrays.may_pause.any():
        return -math.inf
    demand, norm = tariffs.demand[:, resources], tariffs.norm[resources, None]
    ceiling = np.maximum(tariffs.extra[resources, None], 0)
    prices = np.repeat(ceiling / 2, periods, axis=1)
    constant = 0.0
    for row, resource in enumerate(resources):
        if tariffs.extra[resource] < 0:
            least, most = _load_range(arrays, tariffs, resource)
            excess, slopes = _chords(least, most, tariffs.norm[resource])
            prices[row] = tariffs.extra[resource] * slopes
            constant += tariffs.extra[resource] * excess.sum() - prices[row] @ least
    surcharged, times = ceiling[:, 0] > 0, np.arange(periods + 1)
    closed = (times < network.earliest[:, None]) | (times > network.latest[:, None])
    finishes = np.minimum(times + network.duration[:, None], periods)
    best = -math.inf
    for done in range(rounds if surcharged.any() else 1):
        paid_by = demand @ np.pad(prices.cumsum(axis=1), ((0, 0), (1, 0)))
        costs = np.where(closed, np.inf, np.take_along_axis(paid_by, finishes, 1) - paid_by)
        best = max(best, constant + costs.min(axis=1).sum() - (prices * norm)[surcharged].sum())
        starts = costs.argmin(axis=1)
        working = (times[:-1] >= starts[:, None]) & (
            times[:-1] < (starts + network.duration)[:, None]
        )
        excess = (demand.T @ working - norm) / np.maximum(norm, demand.max(axis=0)[:, None])
        stepped = np.clip(prices + 0.5 * ceiling * excess * 0.02 ** (done / rounds), 0, ceiling)
        prices[surcharged] = stepped[surcharged]
    return float(best)
