"""When islands trade schedules, how many, with whom, and what becomes of them."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from islands.topologies import AUTO, SHARED, neighbours

REPLACEMENTS = ("better", "always")
# Shares of the budget are sums of floating-point numbers.
SHARE_TOLERANCE = 1e-9
_LONGEST_INTERVAL_FOR_TEAMWORK = 0.1
_EXCHANGES_PER_INTERVAL = 5


@dataclass(frozen=True)
class MigrationPolicy:
    """How the islands of one search help each other.

    Attributes:
        topology: Who sends migrants to whom. With "auto" each method has the one that it declares.
        interval: The share of the budget between an island's departures. The members of a shared
            population are exchanged five times as often.
        migrants: How many of its best schedules an island sends.
        replacement: With "better" a migrant must beat the schedule that it would replace, and with
            "always" it need not. A duplicate is refused either way.
    """

    topology: str = AUTO
    interval: float = 0.05
    migrants: int = 1
    replacement: str = "better"

    @property
    def allows_teamwork(self) -> bool:
        """Whether islands hear of each other soon enough to share out one piece of work."""
        return self.topology != "none" and self.interval <= _LONGEST_INTERVAL_FOR_TEAMWORK

    @property
    def exchange_interval(self) -> float:
        return self.interval / _EXCHANGES_PER_INTERVAL

    def topology_of(self, method: type) -> str:
        return getattr(method, "topology", "ring") if self.topology == AUTO else self.topology

    def shares_population(self, method: type) -> bool:
        return self.allows_teamwork and self.topology_of(method) == SHARED

    def has_territories(self, method: type) -> bool:
        return self.allows_teamwork and hasattr(method, "assign")

    def epoch(self, share: float) -> int:
        """How many intervals have passed when `share` of the budget is spent."""
        return math.floor((share + SHARE_TOLERANCE) / self.interval)

    def exchange(self, share: float) -> int:
        """The same for the shorter intervals between exchanges."""
        return math.floor((share + SHARE_TOLERANCE) / self.exchange_interval)


def targets(topology: str, source: int, islands: Sequence[int], seed: int, epoch: int) -> list[int]:
    """Where the migrants of `source` go, among the sorted numbers of the living `islands`."""
    random = Random(f"{seed} {epoch} {source}")
    places = neighbours(topology, bisect_left(islands, source), len(islands), random)
    return [islands[place] for place in places]
