"""The least lags between all starts, where maximum lags and dates force an order on rivals."""

from typing import NamedTuple

import numpy as np

from problems.model.arcs import START
from problems.model.network import Network, forward_lags
from problems.model.time_windows import NO_DEADLINE, TimeWindows
from problems.objectives.makespan.surrogates import UNLINKED, conflicts

# Each order that is forced updates the whole table; this many cells may be updated in all.
_MOST_UPDATES = 100_000_000


class Clash(NamedTuple):
    """Two activities that cannot share a resource, and of which neither can come first.

    It `is_direct` if no order between other activities had to be deduced to show that.
    """

    first: int
    second: int
    resource: int
    is_direct: bool


class ImpliedLags:
    """`lags[i, j]` is the least time from the start of `i` to that of `j`, or `UNLINKED`.

    The last row and column of the table stand for time 0, which is how dates enter it.
    """

    def __init__(self, network: Network, windows: TimeWindows) -> None:
        size, self._network = len(network.duration), network
        self._table = table = np.full((size + 1, size + 1), UNLINKED)
        np.fill_diagonal(table, 0)
        table[size, :size] = windows.earliest[START]
        latest = np.array(windows.latest[START])
        table[:size, size] = np.where(latest < NO_DEADLINE // 2, -latest, UNLINKED)
        for order in (range(size), range(size, 0, -1)):  # each arc goes forward in one of them
            before = forward_lags(windows.arcs, windows.works, [range(size)], order)
            for follower, lags in enumerate(before):
                table[list(lags), follower] = list(lags.values())
        for middle in range(size + 1):
            if table[middle, middle] == 0:  # else a cycle that the windows could not settle
                self._join(middle, middle, 0)
        self.lags = table[:size, :size]
        self.clash = self._order_rivals()

    @property
    def network(self) -> Network:
        """The network with the earliest starts and the tails that follow."""
        tail = (self.lags + self._network.tail).max(axis=1)
        return self._network._replace(earliest=self._table[-1, :-1], tail=tail)

    def _join(self, first: int, second: int, lag: int) -> None:
        """Take in all paths that lead over one arc."""
        table = self._table
        leading = np.flatnonzero(table[:, first] > UNLINKED)
        onward = np.where(table[second] > UNLINKED, table[second] + lag, 2 * UNLINKED)
        table[leading] = np.maximum(table[leading], table[leading, first][:, None] + onward)

    def _order_rivals(self) -> Clash | None:
        """Of two rivals, if one cannot finish before the other starts, then the other must."""
        lags, duration, rivals = self.lags, self._network.duration, conflicts(self._network)
        most = _MOST_UPDATES // self._table.size
        joined = 0
        while joined < most:
            must_lead = rivals & (lags + duration > 0)
            forced, clashes = (
                np.argwhere(must_lead & (lags < duration[:, None])),
                must_lead & must_lead.T,
            )
            if clashes.any():
                first, second = np.argwhere(clashes)[0].tolist()
                return Clash(first, second, self._contested(first, second), not joined)
            if not len(forced):
                break
            for first, second in forced[: most - joined].tolist():
                if lags[first, second] < duration[first] <= -lags[second, first]:
                    self._join(first, second, duration[first])
                    joined += 1
        return None

    def _contested(self, first: int, second: int) -> int:
        demand = self._network.demand
        return int(np.argmax(demand[first] + demand[second] > self._network.capacity))
