"""All that a search must remember in order to be resumed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from cluster.messages import Migrant, Saved
from cluster.settings import Budget, Settings
from problems.solution import Solution

# An island that was sized for a budget this many times smaller is built anew from its elites.
_OUTGROWN = 4


class Find(NamedTuple):
    """A schedule and the island that found it, if one did."""

    solution: Solution
    island: int | None = None


@dataclass
class Member:
    """One island of the search. Its `gifts` and `migrants` are due until it has saved with them."""

    number: int
    method: str
    schedules: float = 0
    quota: float | None = None
    saved: Saved | None = None
    gifts: Sequence[Solution] = ()
    migrants: Sequence[Migrant] = ()

    def keep(self, saved: Saved) -> None:
        self.saved, self.gifts, self.migrants = saved, (), ()

    def rewind(self) -> None:
        """Forget the work done since the last snapshot."""
        self.schedules = self.saved.ledger.schedules if self.saved else 0

    def rescale(self, share: float) -> None:
        """The budget has changed, so that what is spent is now `share` of it."""
        if self.saved and (ledger := self.saved.ledger).share:
            factor = share / ledger.share
            ledger.origin *= factor
            ledger.moved_at *= factor
            ledger.share = share
            if factor < 1 / _OUTGROWN:
                self.saved = self.saved._replace(arrays=None)


@dataclass
class RunState:
    """`retired` counts the schedules of islands that a resumed search no longer has.

    `share` is where the last whole round of a repeatable search ended, and `mid_round` says that
    some snapshots are from after that. `bound` is on the search's scale. `instance` is a digest of
    the instance's file, and `notes` is the caller's own.
    """

    settings: Settings
    members: list[Member] = field(default_factory=list)
    seconds: float = 0
    share: float = 0
    mid_round: bool = False
    retired: float = 0
    best: Find | None = None
    bound: float | None = None
    infeasible: str | None = None
    instance: str = ""
    notes: dict[str, Any] = field(default_factory=dict)

    @property
    def schedules(self) -> float:
        return self.retired + sum(member.schedules for member in self.members)

    def budget_of(self, member: Member) -> Budget:
        span = (self.settings.schedules or 1) / len(self.members)
        return Budget(self.settings.time, member.quota, span)

    def extend(self, time: float | None, schedules: int | None) -> None:
        """Replace what is left of the budget with this much."""
        self.settings = replace(
            self.settings,
            time=None if time is None else self.seconds + time,
            schedules=None if schedules is None else round(self.schedules) + schedules,
        )
        self._share_out()
        for member in self.members:
            member.rescale(self.budget_of(member).share(self.seconds, member.schedules))

    def resize(self, count: int) -> None:
        """Add or drop islands. Those that come, and all when some go, are offered the best."""
        if count == len(self.members):
            return
        gifts = [self.best.solution] if self.best else []
        if dropped := self.members[count:]:
            self.retired += sum(member.schedules for member in dropped)
            self.members = [replace(member, gifts=gifts) for member in self.members[:count]]
        methods = self.settings.methods
        for number in range(len(self.members), count):
            self.members.append(Member(number, methods[number % len(methods)], gifts=gifts))
        self._share_out()

    def _share_out(self) -> None:
        limit = self.settings.schedules
        left = None if limit is None else max(0, limit - self.schedules)
        self.share = 0 if not limit or left is None else 1 - left / limit
        for member in self.members:
            member.quota = None if left is None else member.schedules + left / len(self.members)
