"""What the checker finds."""

from collections.abc import Sequence
from dataclasses import dataclass

from problems.model.rows import Purchase


@dataclass(frozen=True)
class Verdict:
    """A schedule's value, if it has one, and a sentence for each rule that it breaks."""

    value: float | None
    broken: Sequence[str]
    declined: Sequence[str] = ()
    purchases: Sequence[Purchase] = ()

    @property
    def passed(self) -> bool:
        return not self.broken
