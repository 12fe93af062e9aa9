"""When islands trade schedules, how many, with whom, and what becomes of them."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from islands.topologies import neighbours

REPLACEMENTS = ("better", "always")
# Shares of the budget are sums of floating-point numbers.
SHARE_TOLERANCE = 1e-9
_LONGEST_INTERVAL_FOR_TEAMWORK = 0.1


@dataclass(frozen=True)
class MigrationPolicy:
    """Each `interval`, a share of the budget, an island sends its best `migrants` to neighbours.

    With the `replacement` "better" a migrant must beat the schedule that it would replace, and with
    "always" it need not. A duplicate is refused either way.
    """

    topology: str = "ring"
    interval: float = 0.05
    migrants: int = 1
    replacement: str = "better"

    @property
    def allows_teamwork(self) -> bool:
        """Whether islands hear of each other soon enough to share out one piece of work."""
        return self.topology != "none" and self.interval <= _LONGEST_INTERVAL_FOR_TEAMWORK

    def epoch(self, share: float) -> int:
        """How many intervals have passed when `share` of the budget is spent."""
        return math.floor((share + SHARE_TOLERANCE) / self.interval)

    def targets(self, source: int, islands: Sequence[int], seed: int, epoch: int) -> list[int]:
        """Where the migrants of `source` go, among the sorted numbers of the living `islands`."""
        random = Random(f"{seed} {epoch} {source}")
        places = neighbours(self.topology, bisect_left(islands, source), len(islands), random)
        return [islands[place] for place in places]
