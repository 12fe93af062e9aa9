"""What the checker finds."""

from collections.abc import Sequence
from dataclasses import dataclass

from problems.model.rows import Purchase


@dataclass(frozen=True)
class Verdict:
    """What the checker says of a schedule.

    Attributes:
        value: Its value in the user's units, or None if it is too incomplete to have one.
        broken: A sentence for each rule that it breaks.
        declined: Under profit, the ids of the jobs that it leaves out.
        purchases: Under cost, the cheapest way to buy what it uses.
    """

    value: float | None
    broken: Sequence[str]
    declined: Sequence[str] = ()
    purchases: Sequence[Purchase] = ()

    @property
    def passed(self) -> bool:
        return not self.broken
