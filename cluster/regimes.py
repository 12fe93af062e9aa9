"""The two ways in which islands take turns: freely against the clock, or in repeatable rounds."""

from cluster.crew import Crew
from cluster.fleet import Fleet
from cluster.incumbent import Incumbent
from cluster.messages import Go, Migrant, Offer, Phase, Report, Round
from cluster.run_state import Member, RunState
from cluster.stopping import Ending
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
        held = [member.saved.best for member in state.members if member.saved]
        held += [gift for member in state.members for gift in member.gifts]
    else:
        held = [incumbent.claimed.solution] if incumbent.claimed else []
    if ending := incumbent.ending(held):
        return ending
    if settings.time is not None and state.seconds >= settings.time:
        return Ending.TIME
    return Ending.SCHEDULES if state.share >= 1 else None


class FreeRunning:
    """No island waits: migrants are passed on as they come, to the islands that are searching."""

    def __init__(self, state: RunState, fleet: Fleet, crew: Crew, incumbent: Incumbent) -> None:
        self._state, self._fleet, self._crew, self._incumbent = state, fleet, crew, incumbent

    def begin(self, member: Member) -> None:
        pause = report_pause(len(self._state.members))
        self._fleet.post(member.number, Go(self._state.seconds, pause))

    def hear(self, member: Member, report: Report) -> None:
        if report.saved:
            member.keep(report.saved)
        emigrants = report.emigrants
        if report.phase is Phase.DONE and report.stats.finished and report.saved:
            emigrants = report.saved.elites[: self._state.settings.migration.migrants]
        if emigrants:
            settings, source = self._state.settings, member.number
            islands = sorted({source, *self._crew.numbers(Phase.SEARCHING)})
            epoch = settings.migration.epoch(report.ledger.share)
            for target in settings.migration.targets(source, islands, settings.seed, epoch):
                self._fleet.post(target, Offer([Migrant(source, one) for one in emigrants]))

    def lose(self, member: Member) -> None:
        """The others go on without it."""

    def ending(self) -> Ending | None:
        state, watches = self._state, self._crew.watches
        if ending := settled(state, self._incumbent):
            return ending
        if any(watch.phase is not Phase.DONE for watch in watches):
            return None
        if all(watch.report and watch.report.stats.finished for watch in watches):
            return Ending.EXHAUSTED
        timed_out = any(m.quota is None for m in state.members)
        return Ending.TIME if timed_out else Ending.SCHEDULES


class Rounds:
    """All islands search to the same share of the budget, and only then trade or stop.

    Where a round ends, and what each island does in it, follow from the snapshots alone. So a
    search that is stopped, or that loses an island, goes on exactly as if it had not.
    """

    def __init__(
        self, state: RunState, fleet: Fleet, incumbent: Incumbent, slice_size: int
    ) -> None:
        self._state, self._fleet, self._incumbent = state, fleet, incumbent
        self._longest = _SLICES_PER_ROUND * slice_size / state.budget_of(state.members[0]).span
        self._waiting: dict[int, Report] = {}
        self._ending: Ending | None = None

    def begin(self, member: Member) -> None:
        pause = report_pause(len(self._state.members))
        self._fleet.post(member.number, Round(self._round_end(), member.migrants, pause))

    def hear(self, member: Member, report: Report) -> None:
        if report.saved:
            member.keep(report.saved)
            self._state.mid_round = True
            if report.phase is Phase.READY:
                self._waiting[member.number] = report
        if len(self._waiting) == len(self._state.members):
            self._next_round()

    def lose(self, member: Member) -> None:
        self._waiting.pop(member.number, None)
        member.rewind()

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
        for member in state.members:
            self.begin(member)

    def _deal_migrants(self, epoch: int) -> None:
        members, settings = self._state.members, self._state.settings
        for member in members:
            assert member.saved is not None
            elites = member.saved.elites[: settings.migration.migrants]
            leaving = [Migrant(member.number, elite) for elite in elites]
            islands = range(len(members))
            for target in settings.migration.targets(member.number, islands, settings.seed, epoch):
                members[target].migrants = [*members[target].migrants, *leaving]
