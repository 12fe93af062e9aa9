"""The two ways in which islands take turns: freely against the clock, or in repeatable rounds."""

from cluster.backend import Backend
from cluster.incumbent import Incumbent
from cluster.island.messages import Go, Migrant, Offer, Phase, Report, Round
from cluster.stopping import Ending
from cluster.storage.run_state import IslandRecord, RunState
from cluster.supervisor import Supervisor
from islands.migration import SHARE_TOLERANCE

_REPORT_SECONDS = 0.25
_REPORTS_PER_SECOND = 200
_SLICES_PER_ROUND = 64


def report_pause(islands: int) -> float:
    """The seconds between an island's reports, longer when one driver has many to hear."""
    return max(_REPORT_SECONDS, islands / _REPORTS_PER_SECOND)


def settled(state: RunState, incumbent: Incumbent) -> Ending | None:
    """Why the search is over, judged by what a checkpoint would hold."""
    settings = state.settings
    if settings.repeatable:
        if state.mid_round:
            return None
        held = [record.saved.best for record in state.records if record.saved]
        held += [warm_start for record in state.records for warm_start in record.warm_starts]
    else:
        held = [incumbent.claimed.solution] if incumbent.claimed else []
    if ending := incumbent.ending(held):
        return ending
    if settings.time is not None and state.seconds >= settings.time:
        return Ending.TIME
    return Ending.SCHEDULES if state.share >= 1 else None


class FreeRunning:
    """No island waits: migrants are passed on as they come, to the islands that are searching."""

    def __init__(
        self, state: RunState, backend: Backend, supervisor: Supervisor, incumbent: Incumbent
    ) -> None:
        self._state, self._backend, self._supervisor, self._incumbent = (
            state,
            backend,
            supervisor,
            incumbent,
        )

    def begin(self, record: IslandRecord) -> None:
        pause = report_pause(len(self._state.records))
        self._backend.post(record.number, Go(self._state.seconds, pause))

    def hear(self, record: IslandRecord, report: Report) -> None:
        if report.saved:
            record.keep(report.saved)
        emigrants = report.emigrants
        if report.phase is Phase.DONE and report.stats.finished and report.saved:
            emigrants = report.saved.elites[: self._state.settings.migration.migrants]
        if emigrants:
            settings, source = self._state.settings, record.number
            islands = sorted({source, *self._supervisor.numbers(Phase.SEARCHING)})
            epoch = settings.migration.epoch(report.counters.share)
            for target in settings.migration.targets(source, islands, settings.seed, epoch):
                self._backend.post(target, Offer([Migrant(source, one) for one in emigrants]))

    def lose(self, record: IslandRecord) -> None:
        """The others go on without it."""

    def ending(self) -> Ending | None:
        state, views = self._state, self._supervisor.views
        if ending := settled(state, self._incumbent):
            return ending
        if any(view.phase is not Phase.DONE for view in views):
            return None
        if all(view.report and view.report.stats.finished for view in views):
            return Ending.EXHAUSTED
        timed_out = any(m.quota is None for m in state.records)
        return Ending.TIME if timed_out else Ending.SCHEDULES


class Rounds:
    """All islands search to the same share of the budget, and only then trade or stop.

    Where a round ends, and what each island does in it, follow from the snapshots alone. So a
    search that is stopped, or that loses an island, goes on exactly as if it had not.
    """

    def __init__(
        self, state: RunState, backend: Backend, incumbent: Incumbent, slice_size: int
    ) -> None:
        self._state, self._backend, self._incumbent = state, backend, incumbent
        self._longest = _SLICES_PER_ROUND * slice_size / state.budget_of(state.records[0]).span
        self._waiting: dict[int, Report] = {}
        self._ending: Ending | None = None

    def begin(self, record: IslandRecord) -> None:
        pause = report_pause(len(self._state.records))
        self._backend.post(record.number, Round(self._round_end(), record.migrants, pause))

    def hear(self, record: IslandRecord, report: Report) -> None:
        if report.saved:
            record.keep(report.saved)
            self._state.mid_round = True
            if report.phase is Phase.READY:
                self._waiting[record.number] = report
        if len(self._waiting) == len(self._state.records):
            self._next_round()

    def lose(self, record: IslandRecord) -> None:
        self._waiting.pop(record.number, None)
        record.rewind()

    def ending(self) -> Ending | None:
        return self._ending

    def _round_end(self) -> float:
        share, policy = self._state.share, self._state.settings.migration
        end = min((policy.epoch(share) + 1) * policy.interval, share + self._longest)
        return 1.0 if end > 1 - SHARE_TOLERANCE else end

    def _next_round(self) -> None:
        state, policy = self._state, self._state.settings.migration
        exhausted = all(report.stats.finished for report in self._waiting.values())
        epoch = policy.epoch(state.share)
        state.share, state.mid_round, self._waiting = self._round_end(), False, {}
        self._ending = settled(state, self._incumbent) or (Ending.EXHAUSTED if exhausted else None)
        if self._ending:
            return
        if policy.epoch(state.share) > epoch:
            self._deal_migrants(epoch + 1)
        for record in state.records:
            self.begin(record)

    def _deal_migrants(self, epoch: int) -> None:
        records, settings = self._state.records, self._state.settings
        for record in records:
            assert record.saved is not None
            elites = record.saved.elites[: settings.migration.migrants]
            leaving = [Migrant(record.number, elite) for elite in elites]
            islands = range(len(records))
            for target in settings.migration.targets(record.number, islands, settings.seed, epoch):
                records[target].migrants = [*records[target].migrants, *leaving]
