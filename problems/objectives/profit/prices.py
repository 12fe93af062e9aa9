"""The Lagrangian relaxation of the time-indexed model: machine time is for sale at a price.

Whatever the prices, no schedule is worth more than the price of all machine time plus what each
job gains by buying its cheapest place, if it gains. A subgradient method looks for the prices that
make this least; its limit is the bound of the linear relaxation.
"""

import math
from typing import NamedTuple

import numpy as np

from problems.jit.arrays import fill
from problems.jit.decorators import inline, kernel

_MOST_GROUPS = 8
_MOST_PLACES = 300_000
_MOST_SLOTS = 40_000
_PLACES_IN_ALL = 300_000_000  # looked at over all rounds, which bounds the time taken
_MOST_ROUNDS = 3_000
_FIRST_STEP, _LAST_STEP = 0.2, 0.0003  # as shares of the mean price
_MOMENTUM = 0.8


class Grid(NamedTuple):
    """The slots of time of each group of machines, laid end to end.

    On group `g`, job `j` takes `length[j]` slots and starts from `first[j, g]` to `last[j, g]`. A
    slot is the time that a fixed amount of work takes. Every time is rounded down to a slot, so a
    sequence of jobs that fits a machine also fits the grid.
    """

    length: np.ndarray
    first: np.ndarray
    last: np.ndarray
    machines: np.ndarray  # in each slot


class Market(NamedTuple):
    price: np.ndarray
    total: np.ndarray  # the price of all the slots before each
    change: np.ndarray  # in the demand, from the slot before
    direction: np.ndarray


def priced_bound(
    work: np.ndarray, release: np.ndarray, due: np.ndarray, value: np.ndarray, speed: np.ndarray
) -> float:
    grid = _build_grid(work, release, due, speed)
    slots = len(grid.machines)
    places = np.maximum(grid.last - grid.first + 1, 0).sum()
    rounds = min(_MOST_ROUNDS, _PLACES_IN_ALL // int(places + 10 * (slots + grid.first.size)))
    mean_price = float(value.sum() / max(1, grid.length.sum()))
    steps = mean_price * np.geomspace(_FIRST_STEP, _LAST_STEP, max(2, rounds))
    market = Market(np.zeros(slots), np.zeros(slots + 1), np.zeros(slots + 1), np.zeros(slots))
    return _lowest_bound(grid, value, market, steps)


def _build_grid(work: np.ndarray, release: np.ndarray, due: np.ndarray, speed: np.ndarray) -> Grid:
    speeds, counts = _groups(speed)
    opens = np.outer(release - release.min(), speeds)
    closes = np.outer(due - release.min(), speeds)
    room = np.maximum(closes - opens - work[:, None], 0).sum()
    least = max(room / _MOST_PLACES, closes.max(axis=0).sum() / _MOST_SLOTS, work.mean() / 100)
    unit = round_unit(least)
    # Keeps 0.3 / 0.1 from being rounded down to 2. Due times make up for it.
    nudge = 1e-9
    length = np.floor(work / unit + nudge).astype(np.int64)
    ends = np.floor(closes / unit + nudge * (len(work) + 2)).astype(np.int64)
    slots = ends.max(axis=0)
    offsets = np.cumsum(slots) - slots
    return Grid(
        length=length,
        first=np.floor(opens / unit + nudge).astype(np.int64) + offsets,
        last=ends - length[:, None] + offsets,
        machines=np.repeat(counts, slots).astype(np.float64),
    )


def _groups(speed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Speeds, and how many machines have each. Of too many speeds, some are rounded up."""
    speeds, counts = np.unique(speed, return_counts=True)
    if len(speeds) <= _MOST_GROUPS:
        return speeds, counts
    groups = np.array_split(np.sort(speed), _MOST_GROUPS)
    return np.array([group[-1] for group in groups]), np.array([len(group) for group in groups])


def round_unit(least: float) -> float:
    """The next of 0.1, 0.2, 0.5, 1, 2 and so on, which divide the amounts that people write."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * digit for digit in (1, 2, 5, 10, 20) if power * digit >= least)


@kernel
def _lowest_bound(grid: Grid, value: np.ndarray, market: Market, steps: np.ndarray) -> float:
    lowest = math.inf
    for step in steps:
        bound = 0.0
        for slot in range(len(market.price)):
            market.total[slot + 1] = market.total[slot] + market.price[slot]
            bound += market.price[slot] * grid.machines[slot]
        fill(market.change, 0.0)
        for job in range(len(value)):
            bound += _buy(grid, market, job, value[job])
        lowest = min(lowest, bound)
        _adjust_prices(grid, market, step)
    return lowest


@inline
def _buy(grid: Grid, market: Market, job: int, value: float) -> float:
    """Add the job's cheapest place to the demand if it is worth its price, and return the gain."""
    length = np.uint64(grid.length[job])
    cheapest, place = value, -1
    for group in range(grid.first.shape[1]):
        for start in range(grid.first[job, group], grid.last[job, group] + 1):
            cost = market.total[np.uint64(start) + length] - market.total[np.uint64(start)]
            if cost < cheapest:
                cheapest, place = cost, start
    if place >= 0:
        market.change[place] += 1
        market.change[place + grid.length[job]] -= 1
    return value - cheapest


@inline
def _adjust_prices(grid: Grid, market: Market, step: float) -> None:
    demand = 0.0
    for slot in range(len(market.price)):
        demand += market.change[slot]
        excess = demand / grid.machines[slot] - 1
        market.direction[slot] += (1 - _MOMENTUM) * (excess - market.direction[slot])
        market.price[slot] = max(0.0, market.price[slot] + step * market.direction[slot])
