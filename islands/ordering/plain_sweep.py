"""Stretches of a plain project. What a stretch saves, all that comes after it slides earlier by."""

import numpy as np

from islands.ordering.pool import Pool, Trial, new_trial
from islands.ordering.pooled import take_in_order
from islands.ordering.sweep import Sweep
from islands.ordering.territories import quicker_of
from problems.decoding.decoder import BACKWARD, FORWARD, Decoder, build_decoder
from problems.decoding.encoding import Encoding
from problems.decoding.general.decoder import AnyDecoder
from problems.decoding.partial import Schedule, settle
from problems.decoding.serial import ABANDONED
from problems.decoding.subproject import cut_out


class PlainSweep(Sweep):
    def __init__(self, encoding: Encoding, effort: int, generator: np.ndarray) -> None:
        super().__init__(encoding, effort, generator)
        assert isinstance(encoding.decoder, Decoder)
        self._network, self._decoder = encoding.network, encoding.decoder
        self._holding = new_trial(self._decoder).holding
        self.score = np.array([ABANDONED])

    def take(self, schedule: np.ndarray, is_free: np.ndarray | None = None) -> bool:
        is_free = np.zeros(len(schedule), bool) if is_free is None else is_free
        settled = settle(self._decoder, FORWARD, schedule, is_free)
        if settled.makespan > self.score[0]:
            return False
        self.schedule[:], self.order[:], self.score[0] = settled
        return True

    def join(self, theirs: np.ndarray) -> bool:
        """Take their sections wherever they get the same activities done sooner."""
        duration = self._network.duration
        joined = quicker_of(self.schedule, theirs, duration, self._work)
        if np.array_equal(joined, self.schedule):
            return False
        is_taken = self.take(joined)
        return ((theirs + duration).max() < self.score[0] and self.take(theirs)) or is_taken

    def improve(self, stretch: range, around: range) -> None:
        """The rest of the territory makes room for the stretch, and then follows it back."""
        duration, place = self._network.duration, np.argsort(self.order)
        is_before, is_after = place < stretch.start, place >= around.stop
        is_own = (place >= around.start) & ~is_after
        early, makespan = self.schedule, int(self.score[0])
        mirrored = Schedule(makespan - duration - early, self.order[::-1], makespan)
        backward = settle(self._decoder, BACKWARD, mirrored.start, is_own)
        if backward.makespan > makespan:  # a negative lag can cause that
            backward = mirrored
        last_first = backward.order[~(is_before | is_after)[backward.order]]
        is_after[last_first[: around.stop - stretch.stop]] = True
        late = makespan - duration - backward.start
        part = cut_out(self._network, early, late, is_before, is_after)
        decoder = build_decoder(part.network, like=self._decoder)
        trial = new_trial(decoder)._replace(holding=self._holding)
        start, score = self._solve(part.network, decoder, trial, part.inner, part.incumbent)
        whole = part.spliced(start, int(score))
        self.take(whole)  # as it is, since with negative lags its order may not give it back
        self.take(whole, is_own)

    def _enter(self, decoder: AnyDecoder, trial: Trial, pool: Pool, incumbent: np.ndarray) -> None:
        take_in_order(decoder, trial, pool, incumbent)
