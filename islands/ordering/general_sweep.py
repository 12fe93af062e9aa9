"""Stretches of a project whose time is not uniform.

Nothing can slide here. A stretch does its work as early as it can between what is fixed around it,
and what comes after it is then placed again, as early as it goes.
"""

import numpy as np

from islands.ordering.pool import Pool, Trial, new_trial
from islands.ordering.pooled import take_in
from islands.ordering.sweep import Sweep
from problems.decoding.encoding import GeneralEncoding
from problems.decoding.general.build import build_general_decoder, network_of
from problems.decoding.general.decoder import AnyDecoder
from problems.decoding.general.partial import settle, settle_late
from problems.decoding.general.stretch import Cutter
from problems.decoding.serial import ABANDONED
from problems.model.arcs import FINISH, START

# Every activity counts a little, so that those which use nothing scarce are done early too.
_LEAST_WORK = 0.1
_LEAST_AGREEMENT = 20  # activities in a row, between two parts


class GeneralSweep(Sweep):
    def __init__(self, encoding: GeneralEncoding, effort: int, generator: np.ndarray) -> None:
        super().__init__(encoding, effort, generator)
        self._axis, self._decoder = encoding.axis, encoding.decoder
        self._cutter = Cutter(encoding.rules, self._decoder.modes.usage, self._decoder.modes.first)
        self._work = self._work + _LEAST_WORK * (self._work.mean() or 1)
        self.score = np.array([float(ABANDONED)])

    def take(self, schedule: np.ndarray, is_free: np.ndarray | None = None) -> bool:
        is_free = np.zeros(len(self.order), bool) if is_free is None else is_free
        settled, order, score = settle(self._decoder, schedule, is_free)
        if score == ABANDONED or np.floor(score) > np.floor(self.score[0]):
            return False
        self.schedule[:], self.order[:], self.score[0] = settled, order, score
        return True

    def join(self, theirs: np.ndarray) -> bool:
        """Take their times in each part of the order where those get the work done sooner.

        Parts are divided by runs of activities on which both schedules agree.
        """
        joined, other = self.schedule.reshape(3, -1).copy(), theirs.reshape(3, -1)
        start, _, choice = joined - other
        places = np.flatnonzero((start | choice)[self.order])
        if not len(places):
            return False
        differing = self.order[places]
        part = np.cumsum(np.diff(places, prepend=0) > _LEAST_AGREEMENT)
        sooner = np.bincount(part, (start * self._work)[differing])
        taken = differing[sooner[part] > 0]
        joined[:, taken] = other[:, taken]
        is_taken = len(taken) > 0 and self.take(joined.ravel())
        as_it_is = settle(self._decoder, theirs, np.zeros(len(self.order), bool))
        return self.take(theirs) if as_it_is.score < np.floor(self.score[0]) else is_taken

    def improve(self, stretch: range, around: range) -> None:
        """The rest of the territory goes late, to make room for those of it that finish first."""
        place, early = np.argsort(self.order), self.schedule.reshape(3, -1)
        is_own = (place >= around.start) & (place < around.stop)
        is_ahead = is_own & (place >= stretch.start)
        late = settle_late(self._decoder, self.schedule, is_ahead).reshape(3, -1)
        ahead = np.flatnonzero(is_ahead)
        by_late_finish = ahead[np.lexsort((place[ahead], late[FINISH, ahead]))]
        inner = np.sort(by_late_finish[: len(stretch)])
        is_after = np.isin(np.arange(len(place)), by_late_finish[len(stretch) :])
        around_it = np.where(is_after, late, early)
        begin, end = (
            int(early[START, inner].min()),
            int(np.maximum(early, late)[FINISH, inner].max()),
        )
        rules = self._cutter.cut_out(around_it.ravel(), inner, begin, end)
        network = network_of(rules)
        decoder = build_general_decoder(rules, network, self._axis, like=self._decoder)
        if around.stop < len(place) or is_after.any():  # then the stretch's own end does not count
            decoder = decoder._replace(goal=decoder.goal._replace(counts_lateness=True))
        best, _ = self._solve(network, decoder, new_trial(decoder), inner, early[:, inner].ravel())
        around_it[:, inner] = best.reshape(3, -1)
        if not self.take(around_it.ravel(), is_own):
            self.take(around_it.ravel())

    def _enter(self, decoder: AnyDecoder, trial: Trial, pool: Pool, incumbent: np.ndarray) -> None:
        take_in(decoder, trial, pool, incumbent, always=True)
