"""Lower bounds from the time-indexed program, by the primal-dual method of Chambolle and Pock.

The method only proposes prices for the links and the rows, in single precision. The bound is
Lagrangian, and is worked out in double precision: at any prices, let each activity take its
cheapest start. So it holds however far the method is from converging.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from problems.jit.arrays import copy, fill
from problems.jit.decorators import inline, kernel, routine
from problems.objectives.money.time_indexed import Program, Relaxation, coverage

# This share of all that is added up is taken off a bound, which is more than rounding can add.
_ROUNDING = 1e-9
# A step makes as many iterations as visit this many nodes and prices, within these limits.
_CELLS_PER_STEP = 100_000_000
_LEAST_ITERATIONS, _MOST_ITERATIONS = 20, 500
# What all the rows are likely to charge a node, as a multiple of what one link does.
_ROW_PRICE = 3.0
# The steps end when the later half of them has brought less than this share of all their gain.
_STALLED, _SETTLING_ITERATIONS = 1e-3, 4_000
_MOST_STEPS = 1_000
_LEAST_WORTH = 1e-9


class Prices(NamedTuple):
    links: np.ndarray  # for the cells of each span in turn
    rows: np.ndarray  # [row, period]


class Strides(NamedTuple):
    """How far an iteration moves each variable for a unit of its gradient."""

    shares: np.ndarray  # [node]
    links: np.ndarray  # [the follower's node]
    rows: np.ndarray  # [row, period]


class Scratch(NamedTuple):
    nodes: np.ndarray
    periods: np.ndarray  # of all the rows in turn


class PrimalDual:
    """Iterates on one relaxation.

    Args:
        relaxation: What to solve.
        worth: For each time, roughly what is at stake in the start of an activity.
    """

    def __init__(self, relaxation: Relaxation, worth: np.ndarray) -> None:
        self._relaxation, program = relaxation, relaxation.program
        self._unit = worth.max()
        with np.errstate(all="ignore"):  # numbers out of range give no bound, and never a false one
            self._strides = _strides(relaxation, np.maximum(worth / self._unit, _LEAST_WORTH))
            self._single = program._replace(
                slopes=_single(program.slopes / self._unit),
                amounts=_single(program.amounts),
                weights=_single(program.weights),
                limits=_single(program.limits),
                penalties=_single(program.penalties / self._unit),
            )
        counts, times = np.diff(program.first), relaxation.times
        self._earliest = times[program.first[:-1]]
        # At first every start is as likely as any other.
        self._shares = _single((times + 1 - self._earliest.repeat(counts)) / counts.repeat(counts))
        guesses = np.broadcast_to(relaxation.prices[:, None] / self._unit, program.limits.shape)
        self._prices = Prices(np.zeros(program.links.length.sum(), np.float32), _single(guesses))

    def bounds(self) -> Iterator[float]:
        """The best bound so far after each step, until it has all but stopped rising."""
        program, shares, prices = self._single, self._shares, self._prices
        scratch = Scratch(np.empty_like(shares), np.empty(prices.rows.size, np.float32))
        cells = len(shares) + len(prices.links) + program.terms.length.sum() + prices.rows.size
        iterations = int(np.clip(_CELLS_PER_STEP // cells, _LEAST_ITERATIONS, _MOST_ITERATIONS))
        best = [self._bound()]
        for step in range(1, _MOST_STEPS + 1):
            _iterate(program, self._strides, shares, prices, scratch, iterations)
            best.append(max(best[-1], self._bound()))
            yield best[-1]
            late_gain, gain = best[-1] - best[step // 2], best[-1] - best[0]
            if step * iterations >= _SETTLING_ITERATIONS and late_gain <= _STALLED * gain:
                return

    def mean_starts(self) -> np.ndarray:
        """Of the shares as they stand, rounded. They may break links."""
        waits = np.add.reduceat(1 - self._shares, self._single.first[:-1])
        starts: np.ndarray = self._earliest + np.nan_to_num(waits).round().astype(np.int64)
        return starts

    @np.errstate(all="ignore")
    def _bound(self) -> float:
        program, sizes = self._relaxation.program, self._relaxation.sizes
        links, rows = (prices.astype(float) * self._unit for prices in self._prices)
        prices = Prices(links, np.minimum(rows, program.penalties))
        scratch = Scratch(np.empty(len(self._shares)), np.empty(rows.size))
        value = _cheapest_starts(program, prices, scratch) - (prices.rows * program.limits).sum()
        size = np.abs(program.slopes).sum() + 2 * links.sum()
        size += (rows * (np.abs(program.limits) + 2 * sizes[:, None])).sum()
        bound = float(value - _ROUNDING * size)
        return bound if np.isfinite(bound) else -np.inf


def _single(values: np.ndarray) -> np.ndarray:
    return values.astype(np.float32, order="C")


def _strides(relaxation: Relaxation, worth: np.ndarray) -> Strides:
    """Pock and Chambolle's diagonal steps, with each constraint scaled by its likely price."""
    program, nodes = relaxation.program, len(relaxation.times)
    links, terms, weights = program.links, program.terms, program.weights
    sizes, activities = np.abs(program.amounts), len(program.first) - 1
    typical = relaxation.sizes * len(weights) / activities / _ROW_PRICE
    numbers = np.minimum(terms.other // weights.shape[1], len(weights) - 1)
    in_column = coverage(terms.node, terms.length, sizes / typical[numbers], nodes)
    for ends in (links.node, links.other):
        in_column += coverage(ends, links.length, np.ones(len(ends)), nodes)
    in_period = coverage(terms.other, terms.length, sizes, weights.size).reshape(weights.shape)
    in_row = (np.diff(in_period, prepend=0) * weights).cumsum(axis=1)
    in_row = np.maximum(in_row, typical[:, None] * weights)
    row_prices = worth[: weights.shape[1]] / (typical[:, None] * weights)
    at_node = worth[relaxation.times]
    shares = 1 / (at_node * np.maximum(in_column, 1))
    shares[program.first[1:] - 1] = 0
    return Strides(_single(shares), _single(at_node / 2), _single(row_prices / in_row))


@kernel
def _iterate(
    program: Program,
    strides: Strides,
    shares: np.ndarray,
    prices: Prices,
    scratch: Scratch,
    iterations: int,
) -> None:
    zero, one, nodes = np.float32(0), np.float32(1), scratch.nodes
    for _ in range(iterations):
        _price_nodes(program, prices, scratch, 0)
        for node in range(len(shares)):
            share = min(max(shares[node] - strides.shares[node] * nodes[node], zero), one)
            nodes[node] = share + share - shares[node]
            shares[node] = share
        _reprice_links(program, strides, prices, nodes)
        _reprice_rows(program, strides, prices, scratch)


@kernel
def _cheapest_starts(program: Program, prices: Prices, scratch: Scratch) -> float:
    """The sum of what each activity pays at its cheapest start."""
    activities, total = len(program.first) - 1, 0.0
    _price_nodes(program, prices, scratch, activities)
    for activity in range(activities):
        cost, least = 0.0, np.inf
        for node in range(program.first[activity + 1] - 1, program.first[activity] - 1, -1):
            cost += scratch.nodes[node]
            least = min(least, cost)
        total += least
    return total


@routine
def _price_nodes(program: Program, prices: Prices, scratch: Scratch, free_links: int) -> None:
    """Set `scratch.nodes` to the slopes at these prices, leaving out the first `free_links`."""
    links, terms, (nodes, charges) = program.links, program.terms, scratch
    copy(program.slopes, nodes)
    cell = 0
    for link in range(len(links.length)):
        paid = prices.links[cell : cell + links.length[link]]
        cell += len(paid)
        if link >= free_links:
            _add(nodes[links.node[link] :], paid, np.float32(1))
            _add(nodes[links.other[link] :], paid, np.float32(-1))
    rows, periods = program.weights.shape
    for row in range(rows):
        later = next_weight = 0.0
        for period in range(periods - 1, -1, -1):
            weight, price = program.weights[row, period], prices.rows[row, period]
            charges[row * periods + period] = weight * price + (weight - next_weight) * later
            later, next_weight = later + price, weight
    for term in range(len(terms.length)):
        charged = charges[terms.other[term] : terms.other[term] + terms.length[term]]
        _add(nodes[terms.node[term] :], charged, program.amounts[term])


@inline
def _reprice_links(program: Program, strides: Strides, prices: Prices, shares: np.ndarray) -> None:
    links, cell = program.links, 0
    for link in range(len(links.length)):
        paid = prices.links[cell : cell + links.length[link]]
        cell += len(paid)
        follower, leader = shares[links.node[link] :], shares[links.other[link] :]
        stride = strides.links[links.node[link] :]
        for n in range(len(paid)):
            paid[n] = max(paid[n] + stride[n] * (follower[n] - leader[n]), np.float32(0))


@inline
def _reprice_rows(program: Program, strides: Strides, prices: Prices, scratch: Scratch) -> None:
    terms, (shares, totals) = program.terms, scratch
    fill(totals, 0)
    for term in range(len(terms.length)):
        started = shares[terms.node[term] : terms.node[term] + terms.length[term]]
        _add(totals[terms.other[term] :], started, program.amounts[term])
    rows, periods = program.weights.shape
    for row in range(rows):
        level = before = 0.0
        for period in range(periods):
            total, at = totals[row * periods + period], (row, period)
            level, before = level + program.weights[at] * (total - before), total
            price = prices.rows[at] + strides.rows[at] * (level - program.limits[at])
            prices.rows[at] = min(max(price, 0.0), program.penalties[at])


@inline
def _add(target: np.ndarray, source: np.ndarray, factor: np.float32) -> None:
    for n in range(len(source)):
        target[n] += factor * source[n]
