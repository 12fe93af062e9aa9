"""The driver's loop: hears the islands, keeps the best, tells the listeners and ends the search."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress

from cluster.backend import Backend
from cluster.exchange import Exchange
from cluster.incumbent import Incumbent, IslandError
from cluster.island.messages import Compiling, Failure, Halt, Message, Phase, Report, WarmStart
from cluster.publisher import Publisher
from cluster.stopping import Ending, Stop
from cluster.storage.run_state import Candidate, RunState
from cluster.supervisor import Method, Supervisor
from cluster.synchronisation import FreeRunning, Rounds
from problems.errors import EnvironmentFailure
from problems.model.solution import Solution
from problems.runtime.events import IslandLost, Notice

_WAKE_SECONDS = 0.1
# How long a halted island may stay silent, and how long if the search has no schedule yet.
_LAST_REPORT_SECONDS = 2
_FIRST_SCHEDULE_SECONDS = 15


class Coordinator:
    def __init__(
        self,
        state: RunState,
        backend: Backend,
        methods: Mapping[str, Method],
        incumbent: Incumbent,
        publisher: Publisher,
        slice_size: int,
    ) -> None:
        self._state, self._backend = state, backend
        self._incumbent, self._publisher = incumbent, publisher
        self.supervisor = Supervisor(state, backend, methods, incumbent.goal)
        exchange = Exchange(state, {name: method.island for name, method in methods.items()})
        self._synchronisation = (
            Rounds(state, backend, exchange, incumbent, slice_size)
            if state.settings.repeatable
            else FreeRunning(state, backend, exchange, self.supervisor, incumbent)
        )
        self._zero: float | None = None
        self._compiling = False

    def run(
        self, stop: Stop, meanwhile: Callable[[Phase], Solution | None] = lambda phase: None
    ) -> Ending:
        """Search to the end. Whatever ends it, the islands are asked for their last work.

        `meanwhile` is the driver's own work in a timed search. It is told whether the islands are
        starting, compiling or searching, and any schedule that it returns goes to them all.
        """
        ending = None
        try:
            while not (ending := stop.ending or self._synchronisation.ending()):
                if found := meanwhile(self._phase):
                    self._hand_out(found)
                self._step()
            return ending
        finally:
            with suppress(IslandError, EnvironmentFailure):  # the search has its ending already
                self._halt(patient=ending is Ending.TIME)
            self._backend.close()

    @property
    def _phase(self) -> Phase:
        if self.supervisor.started:
            return Phase.SEARCHING
        return Phase.COMPILING if self._compiling else Phase.STARTING

    def _hand_out(self, warm_start: Solution) -> None:
        for record, view in zip(self._state.records, self.supervisor.views, strict=True):
            record.warm_starts = [*record.warm_starts, warm_start]
            if view.phase not in (Phase.WAITING, Phase.DONE):
                self._backend.post(record.number, WarmStart(warm_start))

    def _step(self) -> None:
        state = self._state
        self.supervisor.tend(self._synchronisation.begin)
        if self.supervisor.started and self._zero is None:
            self._zero = time.monotonic() - state.seconds
        left = _WAKE_SECONDS if state.settings.time is None else state.settings.time - state.seconds
        news = self._backend.receive(min(_WAKE_SECONDS, left) if self._zero else _WAKE_SECONDS)
        if self._zero is not None:
            state.seconds = time.monotonic() - self._zero
        for number, message in news:
            self._hear(number, message)
        self._publisher.keep_up(self.supervisor)

    def _halt(self, patient: bool) -> None:
        for number in self.supervisor.numbers(Phase.READY, Phase.SEARCHING):
            self._backend.post(number, Halt())
        heard_at = time.monotonic()
        while self.supervisor.numbers(Phase.READY, Phase.SEARCHING):
            hopeful = patient and self._incumbent.claimed is None
            patience = _FIRST_SCHEDULE_SECONDS if hopeful else _LAST_REPORT_SECONDS
            if time.monotonic() - heard_at > patience:
                return
            for number, message in self._backend.receive(_WAKE_SECONDS):
                self._hear(number, message)
                if self.supervisor.views[number].phase is Phase.READY:
                    self._backend.post(number, Halt())
                heard_at = time.monotonic()

    def _hear(self, number: int, message: Message) -> None:
        match message:
            case Report():
                self._hear_report(number, message)
            case Failure():
                self._publisher.emit(
                    IslandLost(seconds=self._state.seconds, island=number, cause=message.cause)
                )
                self._synchronisation.lose(self._state.records[number])
                self.supervisor.lose(number, message)
            case Compiling():
                if self.supervisor.views[number].phase is Phase.STARTING:
                    self.supervisor.views[number].phase = Phase.COMPILING
                if not self._compiling:
                    self._publisher.emit(Notice("compiling the search, once for each machine"))
                self._compiling = True

    def _hear_report(self, number: int, report: Report) -> None:
        record = self._state.records[number]
        self.supervisor.hear(number, report)
        self._incumbent.learn(report.stats)
        if report.best and self._incumbent.offer(Candidate(report.best, number)):
            self._publisher.note_improvement(record.method, number, report.counters.migrant_from)
        self._synchronisation.hear(record, report)
        self._publisher.take_in(number, report)
