"""`windows` for the cost: runs on the whole project, and then many on stretches of it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from islands.shifting.stretch import INSIDE
from islands.shifting.windows import OWN_ROW, Visit, Windows, count_runs
from problems.objectives.money.timing import keep_links


class Style(NamedTuple):
    """The share of a sweep for the whole project, and the runs on the whole and on stretches.

    A run's length is in schedules of what it works on.
    """

    whole_share: float
    whole_run: float
    activities: int
    stretch_run: float
    heat: float


# Levelling is local, and gains from one long run. A discount gathers work from far around, and
# chance decides where, so the best of many runs does better.
_LEVELLING = Style(0.85, whole_run=math.inf, activities=120, stretch_run=4_000, heat=0.3)
_BUNCHING = Style(0.6, whole_run=5_000, activities=450, stretch_run=2_000, heat=0.9)
_LAST_SHARE = 0.02
# By this share of the project the stretches move on, which spreads them evenly for ever.
_GOLDEN_STEP = (5**0.5 - 1) / 2


class CostWindows(Windows):
    """Its islands work on different stretches, and what they save adds up."""

    def plan(self, schedules: float) -> Iterator[Visit]:
        has_surcharge = any(one.price_above_norm > one.price for one in self.project.resources)
        style, setup = _LEVELLING if has_surcharge else _BUNCHING, self.setup
        first = style.whole_share
        runs = count_runs(first * schedules, style.whole_run)
        yield from runs * [Visit(first / runs, range(self.size), 1.0)]
        length, share = min(self.activities or style.activities, self.size), 1 - first - _LAST_SHARE
        runs = count_runs(share * schedules * self.size, style.stretch_run * length)
        for run in range(runs):
            middle = int((setup.rank / setup.peers + run * _GOLDEN_STEP) % 1 * self.size)
            begin = middle - length // 2
            yield Visit(share / runs, range(begin, begin + length), style.heat)
        yield Visit(_LAST_SHARE, range(self.size), 0.0)

    def closed(self, found: np.ndarray, sides: np.ndarray) -> np.ndarray:
        """The stretch's starts are remembered, each plus one, to be put into other schedules."""
        self.state.memory[OWN_ROW] = np.where(sides == INSIDE, found + 1, 0)
        return found

    def joined(self, starts: np.ndarray) -> np.ndarray:
        stretch = self.state.memory[OWN_ROW]
        starts = np.where(stretch, stretch - 1, starts)
        keep_links(self.network, starts, True)
        return starts
