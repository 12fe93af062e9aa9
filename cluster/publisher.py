"""What leaves a running search: events for the listeners, and the files of the run's folder."""

from collections.abc import Sequence

from cluster.incumbent import Incumbent
from cluster.island.messages import Report
from cluster.storage.run_folder import RunFolder
from cluster.storage.run_state import IslandRecord, RunState
from cluster.supervisor import IslandView, Supervisor
from cluster.throttle import Throttle
from problems.runtime.events import Event, IslandStatus, Listener, Migration, NewBest, Progress


class Publisher:
    def __init__(
        self,
        state: RunState,
        incumbent: Incumbent,
        listeners: Sequence[Listener],
        folder: RunFolder | None,
    ) -> None:
        self._state, self._incumbent = state, incumbent
        self._listeners, self._folder = listeners, folder
        self._improvement: tuple[float, str, int | None, int | None] | None = None
        self._unsaved = False
        self._bests = Throttle(0.2, 4)
        self._progress = Throttle(0.25, 2)
        self._checkpoints = Throttle(2, 15)

    def emit(self, event: Event) -> None:
        for listener in self._listeners:
            listener(event)

    def note_improvement(
        self, method: str, island: int | None = None, migrant_from: int | None = None
    ) -> None:
        self._improvement = self._state.seconds, method, island, migrant_from

    def take_in(self, island: int, report: Report) -> None:
        """Log an island's migrants, and note that its snapshot is in no checkpoint yet."""
        self._unsaved |= report.saved is not None
        for source, value, accepted in report.arrivals:
            migration = Migration(
                seconds=self._state.seconds,
                source=source,
                target=island,
                value=self._incumbent.in_units(value) or value,
                accepted=accepted,
            )
            if self._folder:
                self._folder.log(migration)
            self.emit(migration)

    def keep_up(self, supervisor: Supervisor) -> None:
        """Do whichever chores are due."""
        if self._incumbent.unchecked and self._bests.due:
            with self._bests.working():
                self.publish_best()
        if supervisor.started and self._progress.due:
            with self._progress.working():
                self.publish_progress(supervisor.views)
        if self._folder and self._unsaved and self._checkpoints.due:
            with self._checkpoints.working():
                self._folder.save_checkpoint(self._state)
                self._unsaved = False

    def publish_best(self) -> None:
        improvement, self._improvement = self._improvement, None
        if not self._incumbent.unchecked:
            return
        self._incumbent.check()
        result = self._incumbent.result()
        if self._folder:
            self._folder.save_best(result)
        if improvement:
            seconds, method, island, source = improvement
            self.emit(
                NewBest(
                    seconds=seconds,
                    island=island,
                    method=method,
                    result=result,
                    migrant_from=source,
                )
            )

    def publish_progress(self, views: Sequence[IslandView]) -> None:
        state, settings, claimed = self._state, self._state.settings, self._incumbent.claimed
        in_units = self._incumbent.in_units
        self.emit(
            Progress(
                seconds=state.seconds,
                seconds_left=settings.time and max(0.0, settings.time - state.seconds),
                share_done=state.share_spent,
                schedules=round(state.schedules),
                best=in_units(claimed.solution.value)
                if claimed and claimed.solution.feasible
                else None,
                bound=in_units(state.bound),
                islands=[self._status(*pair) for pair in zip(state.records, views, strict=False)],
            )
        )

    def _status(self, record: IslandRecord, view: IslandView) -> IslandStatus:
        in_units, report, best = self._incumbent.in_units, view.report, view.best
        return IslandStatus(
            number=record.number,
            method=record.method,
            state=view.phase.value,
            best=in_units(best.value) if best and best.feasible else None,
            mean=in_units(report.stats.mean) if report else None,
            diversity=float(report.stats.diversity) if report else 0.0,
            schedules=round(record.schedules),
            migrants_accepted=report.counters.migrants_accepted if report else 0,
            extra={**report.stats.extra, "restarts": report.counters.restarts} if report else {},
        )
