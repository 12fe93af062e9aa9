"""What each resource has over time, and what the plan asks of it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from problems.files.plans.axis import TimeAxis
from problems.files.plans.notices import Notices
from problems.files.plans.plan import Number, Plan, Supply
from problems.files.plans.work import Work

FOR_EVER = 2**62


class Level(NamedTuple):
    """So many units from one time up to another."""

    begin: int
    end: int
    units: Number


@dataclass
class Stock:
    """A resource in the making. `levels` is its capacity from time 0 on, unless it has no limit."""

    supply: Supply
    levels: list[Level]
    was_overloaded: bool = False
    stays_overloaded: bool = False
    is_capped: bool = False


def take_stock(
    plan: Plan, works: Iterable[Work], axis: TimeAxis, cap_units: bool, notices: Notices
) -> dict[str, Stock]:
    """The resources that limit work, with room for fixed work. The works' uses are cut to fit."""
    stocks = {}
    for supply in plan.supplies:
        if supply.is_work:
            stocks[supply.name] = Stock(supply, _capacity(supply, axis))
        else:
            notices.add("materials and costs limit nothing, and are left out", supply.name)
    status = 0 if plan.status is None else axis.time(plan.status)
    peaks = {
        name: max(level.units for level in stock.levels if level.end > status)
        for name, stock in stocks.items()
        if stock.levels
    }
    planned: defaultdict[str, list[Level]] = defaultdict(list)
    fixed: defaultdict[str, list[Level]] = defaultdict(list)
    for work in works:
        for number, mode in enumerate(work.modes):
            uses = {name: units for name, units in mode.uses.items() if units and name in stocks}
            above = [name for name, units in uses.items() if units > peaks.get(name, units)]
            for name in above if mode.duration else ():
                if cap_units:
                    notices.add("an assignment above Max Units takes all there is", name)
                    uses[name], stocks[name].is_capped = peaks[name], True
                elif len(work.modes) == 1 and work.start is None:
                    notices.add(
                        "an assignment is above Max Units; --cap-units lets it take all there is",
                        name,
                    )
            work.modes[number] = mode._replace(uses={k: n for k, n in uses.items() if n})
        _add_load(planned, work, planned_start(work, axis))
        _add_load(fixed, work, work.start)
    for name in peaks:
        stock = stocks[name]
        stock.was_overloaded = any(_excess(planned[name], stock.levels))
        if excess := list(_excess(fixed[name], stock.levels)):
            notices.add("fixed work overloads a resource, and nothing else is put on top", name)
            stock.levels, stock.stays_overloaded = _summed(stock.levels + excess), True
    return stocks


def planned_start(work: Work, axis: TimeAxis) -> int | None:
    """Where the plan has what is left of a task, if it says."""
    task = work.task
    if task.is_under_way:
        if task.finish is None:
            return work.start
        return work.start_to_finish_at(axis.time(task.finish, evening=True))
    if task.start is None or not task.is_ahead:
        return None
    return work.first_start("S", axis.time(task.start))


def scale_of(stock: Stock) -> int:
    """The fewest parts to a unit that make a resource's own amounts whole."""
    supply = stock.supply
    own = [supply.norm, supply.total, supply.stock_limit, *(one.units for one in stock.levels)]
    return math.lcm(*{amount.denominator for amount in own if amount})


def _capacity(supply: Supply, axis: TimeAxis) -> list[Level]:
    if not supply.availability:
        return [] if supply.capacity is None else [Level(0, FOR_EVER, supply.capacity)]
    levels = [Level(0, FOR_EVER, 0)]
    for first, last, units in supply.availability:
        begin = 0 if first is None else max(0, axis.time(first))
        end = FOR_EVER if last is None else axis.time(last, evening=True)
        if begin < end:
            levels.append(Level(begin, end, units))
    return _summed(levels)


def _add_load(loads: defaultdict[str, list[Level]], work: Work, start: int | None) -> None:
    if start is not None and len(work.modes) == 1 and work.modes[0].uses:
        pieces = work.time.pieces(start, work.duration)
        for name, units in work.modes[0].uses.items():
            loads[name] += [Level(max(0, begin), end, units) for begin, end in pieces if end > 0]


def _excess(load: list[Level], capacity: list[Level]) -> Iterator[Level]:
    if load:
        balance = _summed(load + [level._replace(units=-level.units) for level in capacity])
        yield from (level for level in balance if level.units > 0)


def _summed(levels: list[Level]) -> list[Level]:
    """Levels that may overlap, as levels that follow one another and differ."""
    rises: defaultdict[int, Number] = defaultdict(int)
    for begin, end, units in levels:
        rises[begin] += units
        rises[end] -= units
    times = sorted({0, FOR_EVER, *(time for time, rise in rises.items() if rise)})
    total: Number = 0
    return [Level(begin, end, total := total + rises[begin]) for begin, end in pairwise(times)]
