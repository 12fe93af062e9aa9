"""The two ways in which islands take turns: freely against the clock, or in repeatable rounds."""

import math
from collections import defaultdict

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
    if settings.repeatable and state.members:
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

    def hear(self, member: Member, report: Report) -> dict[int, Report]:
        """Returns the reports that now count, by island."""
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
        return {member.number: report}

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
    """All islands search to the same share of the budget, and only then trade and save.

    Nothing of a round counts until every island has finished it, so a search that is stopped, or
    that loses an island, goes on exactly as if it had not.
    """

    def __init__(
        self, state: RunState, fleet: Fleet, incumbent: Incumbent, slice_size: int
    ) -> None:
        self._state, self._fleet, self._incumbent = state, fleet, incumbent
        self._longest = _SLICES_PER_ROUND * slice_size / state.budget_of(state.members[0]).span
        self._finished: dict[int, Report] = {}
        self._ending: Ending | None = None
        self._plan()

    def begin(self, member: Member) -> None:
        pause = report_pause(len(self._state.members))
        self._fleet.post(member.number, Round(self._until, self._migrants[member.number], pause))

    def hear(self, member: Member, report: Report) -> dict[int, Report]:
        """Returns the reports that now count, by island."""
        if report.saved:
            self._finished[member.number] = report
        if len(self._finished) < len(self._state.members):
            return {}
        reports, self._finished = dict(sorted(self._finished.items())), {}
        self._end_round(reports)
        return reports

    def lose(self, member: Member) -> None:
        self._finished.pop(member.number, None)
        member.rewind()

    def ending(self) -> Ending | None:
        return self._ending

    def _end_round(self, reports: dict[int, Report]) -> None:
        state = self._state
        state.share = self._until
        for number, report in reports.items():
            assert report.saved is not None
            state.members[number].keep(report.saved)
        self._ending = settled(state, self._incumbent)
        if not self._ending and all(report.stats.finished for report in reports.values()):
            self._ending = Ending.EXHAUSTED
        if not self._ending:
            self._plan()
            for member in state.members:
                self.begin(member)

    def _plan(self) -> None:
        """Fix where the next round ends, and who gets which migrants before it."""
        state, policy = self._state, self._state.settings.migration
        epoch = policy.epoch(state.share)
        until = min((epoch + 1) * policy.interval, state.share + self._longest)
        self._until = 1.0 if until > 1 - SHARE_TOLERANCE else until
        self._migrants: defaultdict[int, list[Migrant]] = defaultdict(list)
        if epoch and math.isclose(state.share, epoch * policy.interval, abs_tol=SHARE_TOLERANCE):
            islands = range(len(state.members))
            for member in state.members:
                elites = member.saved.elites[: policy.migrants] if member.saved else ()
                for target in policy.targets(member.number, islands, state.settings.seed, epoch):
                    self._migrants[target] += [Migrant(member.number, elite) for elite in elites]
