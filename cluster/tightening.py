"""Improves the bound beside a search, with a small share of its work."""

import time
from collections.abc import Callable, Iterator
from itertools import islice
from threading import Event, Thread

from cluster.incumbent import Incumbent
from cluster.storage.run_state import RunState
from problems.model.problem import Presolve

# Of a search's time, on one CPU.
_SHARE = 0.15
# A repeatable search earns one more step of the bound by placing this many activities.
_LEAST_STEPS, _PLACEMENTS_PER_STEP = 8, 2_000_000
_LAST_STEP_SECONDS = 2


class Tightening:
    """A timed search has a thread for this. A repeatable one takes counted steps at its end.

    Args:
        state: The run, whose budget decides how much is done.
        incumbent: Is told of each better bound.
        size: The number of activities that a schedule places.
    """

    def __init__(self, state: RunState, incumbent: Incumbent, size: int) -> None:
        self._state, self._incumbent, self._size = state, incumbent, size
        self._bounds: Iterator[float] = iter(())
        self._latest: float | None = None
        self._thread: Thread | None = None
        self._closed = Event()

    def begin(self, tighter_bounds: Callable[[], Iterator[float]] | None) -> None:
        """Take on a `Presolve.tighter_bounds`. Returns at once."""
        if not tighter_bounds:
            return
        self._bounds, seconds = tighter_bounds(), self._state.settings.time
        if seconds is not None:
            self._thread = Thread(target=self._work, args=[_SHARE * seconds], daemon=True)
            self._thread.start()

    def look(self) -> None:
        """Pass on the best bound so far."""
        if self._latest is not None:
            self._incumbent.know(Presolve(self._latest))

    def complete(self) -> None:
        """Take the steps that a repeatable search has earned, once it has spent its budget."""
        if (schedules := self._state.settings.schedules) and self._state.settings.repeatable:
            steps = _LEAST_STEPS + schedules * self._size // _PLACEMENTS_PER_STEP
            for bound in islice(self._bounds, steps):
                self._latest = bound

    def close(self) -> None:
        self._closed.set()
        if self._thread:
            self._thread.join(_LAST_STEP_SECONDS)
        self.look()

    def _work(self, seconds: float) -> None:
        for step, bound in enumerate(self._bounds):
            self._latest = bound
            if not step:  # which may have had to compile
                seconds += time.thread_time()
            if self._closed.is_set() or time.thread_time() > seconds:
                return
