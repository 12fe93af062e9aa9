"""The one schedule that `windows` improves, and how a stretch of it is solved."""

from abc import ABC, abstractmethod

import numpy as np

from islands.ordering import evolution
from islands.ordering.evolution import Evolution, scarce_use
from islands.ordering.pool import Pool, Trial, fill_with_first
from islands.protocol import Slice
from problems.decoding.decoder import FORWARD
from problems.decoding.encoding import Encoding
from problems.decoding.general.decoder import AnyDecoder
from problems.model.network import Network

SLICES_PER_STRETCH = 10
_IN_STRETCH = evolution.Parameters(spacing=0.5)
_FOCUS = 16
_SHARE_FROM_COPIES = 0.25


class Sweep(ABC):
    """`order` follows the starts of `schedule`. `score[0]` is `ABANDONED` until there is one.

    A stretch gets `effort` schedules of its own. Of equally good schedules, that is preferred
    which does the `work` of the busiest resource soonest.
    """

    score: np.ndarray

    def __init__(self, encoding: Encoding, effort: int, generator: np.ndarray) -> None:
        self._effort, self._generator = effort, generator
        self._whole, network = encoding.decoder, encoding.network
        self._work = scarce_use(network, _FOCUS) * network.duration
        self.schedule = self._whole.new_schedules().astype(np.int64)
        self.order = self._whole.new_order()

    @abstractmethod
    def take(self, schedule: np.ndarray) -> bool:
        """Make this the schedule, unless it settles into a worse one."""

    @abstractmethod
    def join(self, theirs: np.ndarray) -> bool:
        """Take from another island's schedule what is better there, and say if anything was."""

    @abstractmethod
    def improve(self, stretch: range, around: range) -> None:
        """Solve the places `stretch` of the order, disturbing nothing beyond those `around` it."""

    @abstractmethod
    def _enter(self, decoder: AnyDecoder, trial: Trial, pool: Pool, incumbent: np.ndarray) -> None:
        """Put the stretch as it is into the pool of its search."""

    def _solve(
        self,
        network: Network,
        decoder: AnyDecoder,
        trial: Trial,
        inner: np.ndarray,
        incumbent: np.ndarray,
    ) -> tuple[np.ndarray, float]:
        """The best schedule found for a stretch of the `inner` activities, and its score."""
        work = self._work[inner]
        trial = trial._replace(weights=work / (2 * work.sum() or 1))
        sized_for = self._effort / 3  # a smaller population than a whole project's does better
        search = Evolution(network, decoder, trial, _IN_STRETCH, sized_for, self._generator)
        pool, steps = search.pool, SLICES_PER_STRETCH
        self._enter(decoder, trial, pool, incumbent)
        # Copies polish what links hold in place; random rivals do better where work is loose.
        if np.random.default_rng(self._generator).random() < _SHARE_FROM_COPIES:
            fill_with_first(pool)
        for step in range(steps):
            search.advance(Slice(self._effort // steps, step / steps, (step + 1) / steps))
        self._whole.placed[0] += decoder.placed[0]
        best = pool.population.ranking()[0]
        return pool.starts[FORWARD, best], pool.population.scores[best]
