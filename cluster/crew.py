"""Keeps the islands running: launches them, starts them together, and replaces the lost."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cluster.fleet import Fleet
from cluster.incumbent import IslandError
from cluster.messages import Failure, Launch, Phase, Report
from cluster.run_state import Member, RunState
from islands.protocol import Island
from problems.errors import EnvironmentFailure
from problems.solution import Solution

# The least and the most time for which a search's start waits for the next island to get ready.
_LEAST_WAIT_SECONDS = 4
_MOST_WAIT_SECONDS = 120
_NO_CPU_SECONDS_AT_START = 20
_NO_CPU_SECONDS = 600
_RELAUNCH_SECONDS = 0.5
# Ray goes on counting a dead node's CPUs for a while, so a loss pauses the adding of islands.
_DEAD_NODE_LISTED_SECONDS = 45
# So many errors, or losses, of one island within `_FAULT_MEMORY_SECONDS` end the search.
_MOST_ERRORS = 3
_MOST_LOSSES = 10
_FAULT_MEMORY_SECONDS = 600


class Method(NamedTuple):
    island: type[Island]
    parameters: Any


@dataclass
class Watch:
    """What is known of an island only while this process runs."""

    phase: Phase = Phase.WAITING
    report: Report | None = None
    best: Solution | None = None
    launched: bool = False
    launch_at: float = 0
    faults: list[tuple[float, Failure]] = field(default_factory=list)


class Crew:
    def __init__(
        self, state: RunState, fleet: Fleet, methods: Mapping[str, Method], goal: float | None
    ) -> None:
        self._state, self._fleet, self._methods, self._goal = state, fleet, methods, goal
        self.watches: list[Watch] = []
        self.started = False
        self._formed_at = self._ready_at = self._manned_at = self._grow_at = time.monotonic()
        self._enlist()

    def numbers(self, *phases: Phase) -> list[int]:
        return [number for number, watch in enumerate(self.watches) if watch.phase in phases]

    def tend(self, begin: Callable[[Member], None]) -> None:
        """Launch the islands that wait for a CPU, and `begin` those that are ready."""
        state, settings = self._state, self._state.settings
        grows = settings.islands is None and settings.schedules is None
        if grows and time.monotonic() >= self._grow_at and self._fleet.cpus() > len(state.members):
            state.resize(self._fleet.cpus())
            self._enlist()
        for number in self.numbers(Phase.WAITING):
            self._launch(state.members[number], self.watches[number])
        self._ensure_manned()
        self.started = self.started or self._may_start()
        for number in self.numbers(Phase.READY) if self.started else ():
            self.watches[number].phase = Phase.SEARCHING
            begin(state.members[number])

    def hear(self, number: int, report: Report) -> None:
        watch = self.watches[number]
        if watch.phase in (Phase.STARTING, Phase.COMPILING) or report.phase is Phase.DONE:
            watch.phase, self._ready_at = report.phase, time.monotonic()
        watch.report = report._replace(saved=None)
        watch.best = report.best or watch.best
        self._state.members[number].schedules = report.ledger.schedules

    def lose(self, number: int, failure: Failure) -> None:
        """Line an island up to start again, or raise an error if it keeps failing."""
        watch, now = self.watches[number], time.monotonic()
        watch.phase, watch.launch_at = Phase.WAITING, now + _RELAUNCH_SECONDS
        self._grow_at = now + _DEAD_NODE_LISTED_SECONDS
        recent = [fault for fault in watch.faults if now - fault[0] < _FAULT_MEMORY_SECONDS]
        watch.faults = [*recent, (now, failure)]
        island = f"island {number} ({self._state.members[number].method})"
        if sum(fault.traceback is not None for _, fault in watch.faults) >= _MOST_ERRORS:
            if failure.cause.startswith(("ModuleNotFoundError", "ImportError")):
                raise EnvironmentFailure(f"{island} lacks a dependency: {failure.cause}")
            raise IslandError(f"{island} keeps failing: {failure.cause}\n{failure.traceback}")
        if len(watch.faults) >= _MOST_LOSSES:
            raise EnvironmentFailure(f"{island} was lost {_MOST_LOSSES} times: {failure.cause}")

    def _enlist(self) -> None:
        for member in self._state.members[len(self.watches) :]:
            self.watches.append(Watch(best=member.saved.best if member.saved else None))

    def _launch(self, member: Member, watch: Watch) -> None:
        if time.monotonic() < watch.launch_at:
            return
        state, settings = self._state, self._state.settings
        peers = [other.number for other in state.members if other.method == member.method]
        if not settings.migration.allows_teamwork:
            peers = [member.number]
        launch = Launch(
            number=member.number,
            method=self._methods[member.method].island,
            parameters=self._methods[member.method].parameters,
            seed=settings.seed,
            budget=state.budget_of(member),
            migration=settings.migration,
            stagnation=settings.stagnation,
            goal=self._goal,
            seconds=state.seconds,
            schedules=member.schedules,
            saved=member.saved,
            gifts=member.gifts,
            rank=peers.index(member.number),
            peers=len(peers),
        )
        # An island with a quota of schedules must run, since the search ends only with its work.
        if self._fleet.launch(launch, crowd=not watch.launched or member.quota is not None):
            watch.phase, watch.launched = Phase.STARTING, True
        else:
            watch.launch_at = time.monotonic() + _RELAUNCH_SECONDS

    def _ensure_manned(self) -> None:
        patience = _NO_CPU_SECONDS if self.started else _NO_CPU_SECONDS_AT_START
        if self._fleet.cpus():
            self._manned_at = time.monotonic()
        elif time.monotonic() - self._manned_at > patience:
            raise EnvironmentFailure(f"the Ray cluster has had no CPU for {patience} seconds")

    def _may_start(self) -> bool:
        """A straggler gets as long again as the others took, or more if compiling or crowded."""
        ready = len(self.numbers(Phase.READY))
        patience = min(
            _MOST_WAIT_SECONDS, max(_LEAST_WAIT_SECONDS, self._ready_at - self._formed_at)
        )
        if self.numbers(Phase.COMPILING) or len(self.watches) > self._fleet.cpus():
            patience = _MOST_WAIT_SECONDS
        waited = time.monotonic() - self._ready_at
        return ready == len(self.watches) or (ready > 0 and waited > patience)
