"""`windows` for the net present value: one sweep from the start, where most is at stake."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import cycle, islice, product
from typing import NamedTuple

import numpy as np

from islands.protocol import Setup
from islands.shifting.decoder import place_early, place_late
from islands.shifting.model import Stage
from islands.shifting.stretch import BEFORE, INSIDE, confined, sides_of
from islands.shifting.walk import Workspace
from islands.shifting.windows import Visit, Windows, count_runs
from problems.model.network import Network
from problems.model.project import Project
from problems.objectives.money.timing import keep_links
from problems.objectives.npv.flows import debt_growth
from problems.objectives.npv.relaxation import relax

# A stretch holds the activities that start within so many mean durations, within these limits.
_DURATIONS_IN_STRETCH, _SHORTEST, _LONGEST = 18, 120, 360
# A stretch that would get less of the sweep than this is left to the last run.
_LEAST_SHARE, _LAST_SHARE = 0.004, 0.03
# In whole schedules: a shorter run would not repay the linear programs that close it.
_LEAST_FOR_RELAXING = 1_500


class Runs(NamedTuple):
    """A `share` of a stretch's work, in runs of so many of its schedules for each activity."""

    share: float
    length: int
    heats: tuple[float, ...]


_SHORT = Runs(1.0, length=15, heats=(0.77, 0.46, 0.62))
# Crews are best packed by a few long, hot runs, whose best the short ones then polish.
_WITH_CREWS = (Runs(0.7, length=300, heats=(1.0,)), _SHORT._replace(share=0.3))
_WITHOUT = (_SHORT,)


class NpvWindows(Windows):
    """All islands work on the same stretch. What follows it is placed again after each run."""

    def __init__(self, problem: Project, setup: Setup) -> None:
        super().__init__(problem, setup)
        decoding = 0.8 if len(self.model.decoder.cash.balance) else float(self._has_crews)
        course = [Stage(0.92, 1.8, 0.05, decoding), Stage(0.08, 0.05, 0.002)]
        self.model = replace(self.model, courses=[course])

    def plan(self, schedules: float) -> Iterator[Visit]:
        """Each stretch has a share of the sweep as it has of the money."""
        total = sum(stake for _, stake in self._stretches)
        kinds, least = (_WITH_CREWS, 0) if self._has_crews else (_WITHOUT, _LEAST_FOR_RELAXING)
        for (stretch, stake), kind in product(self._stretches, kinds):
            share = (1 - _LAST_SHARE) * stake / total * kind.share
            length = max(kind.length * len(stretch) ** 2 / self.size, least)
            runs = count_runs(share * schedules, length)
            for heat in islice(cycle(kind.heats), runs):
                yield Visit(share / runs, stretch, heat)
        yield Visit(_LAST_SHARE, range(self.size), 0.0)

    def opened(self, starts: np.ndarray, stretch: range) -> np.ndarray:
        """What comes after the stretch goes as late as it can, unless that breaks a limit."""
        rest = self._rest(starts, stretch.stop)
        place_late(rest.network, rest.decoder, starts, self.state.walk.generator)
        self.state.walk.schedules[0] += len(rest.decoder.ordering.members) / self.size
        late = rest.decoder.starts
        is_no_worse = self.solution_of(late).violation <= self.solution_of(starts).violation
        return late if is_no_worse else starts

    def closed(self, found: np.ndarray, sides: np.ndarray) -> np.ndarray:
        """The rest is drawn back, with the stretch's own end, which knew nothing of it."""
        before, inside = (int(np.sum(sides == side)) for side in (BEFORE, INSIDE))
        rest, walk = self._rest(found, before + inside * 3 // 4), self.state.walk
        network, decoder = rest.network, rest.decoder
        walk.schedules[0] += place_early(network, decoder, found, network.earliest, walk.generator)
        ways = [found, decoder.starts]
        if not self._has_crews:
            ways += [self._relaxed(found, before + inside // part) for part in (2, 3)]
        return min(ways, key=self.standing)

    def unit_at(self, starts: np.ndarray, sides: np.ndarray) -> float:
        flows, begin = self.model.decoder.cash.flows, starts[sides == BEFORE].max(initial=0)
        rate = max(self.project.discount_rate, self.project.credit_rate or 0)
        return float(np.abs(flows.gain).mean() * flows.discount[begin] * rate) or self.model.unit

    @property
    def _has_crews(self) -> bool:
        return len(self.accounts.crews.limits) > 0

    @cached_property
    def _stretches(self) -> list[tuple[range, float]]:
        """Each overlaps the next by half, and comes with the discount factor at its beginning.

        They end where too little is left to gain, or where the limits cease to matter.
        """
        seed = self.seeds.starts[0]
        span = _DURATIONS_IN_STRETCH * self.network.duration.mean()
        length = self.activities or int(np.clip((seed < span).sum(), _SHORTEST, _LONGEST))
        begins = range(0, max(self.size - length // 2, 1), length // 2)
        stakes = self.model.decoder.cash.flows.discount[np.sort(seed)[begins] - seed.min()]
        stretches = []
        for begin, stake in zip(begins, stakes.tolist(), strict=True):
            if begin and (stake < _LEAST_SHARE * stakes.sum() or self._is_free(seed, begin)):
                break
            stretches.append((range(begin, min(begin + length, self.size)), stake))
        return stretches

    def _is_free(self, starts: np.ndarray, place: int) -> bool:
        """Whether the best starts from a place on can be had without regard to the limits."""
        if self._has_crews or debt_growth(self.project) != 1:
            return False
        return self.solution_of(self._relaxed(starts, place)).feasible

    def _relaxed(self, starts: np.ndarray, place: int) -> np.ndarray:
        """From a place on, the best starts by the links alone that do not go back before it."""
        network, flows = self._rest(starts, place).network, self.model.decoder.cash.flows
        assert isinstance(network, Network)
        earliest = np.maximum(network.earliest, np.minimum(starts, np.sort(starts)[place]))
        keep_links(network, earliest, True)
        best = relax(network._replace(earliest=earliest), flows, flows.gain).starts
        keep_links(network, best, True)
        return best

    def _rest(self, starts: np.ndarray, place: int) -> Workspace:
        return confined(self.whole, starts, sides_of(starts, range(place, self.size)))
