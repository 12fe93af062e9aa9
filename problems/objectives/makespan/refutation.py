"""Proofs that a project cannot end by a given time, for destructive improvement of a bound."""

import numpy as np

from problems.model.network import Network
from problems.objectives.makespan.surrogates import UNLINKED, Limits, conflicts, least_lags

_MOST_ROUNDS = 30
_INTERVAL_ENDS = 40
# Energies are added as floating-point numbers, which are exact below this.
_EXACT_BELOW = 2**53


class Refuter:
    """Narrows each activity's range of starts, until one is empty or nothing more follows.

    `lags`, between all pairs of starts, may be stronger than those that the network implies.
    """

    def __init__(self, network: Network, limits: Limits, lags: np.ndarray | None = None) -> None:
        self.network = network
        self.duration = network.duration
        self.lags = least_lags(network) if lags is None else lags
        self.conflicts = conflicts(network)
        exact = limits.demand.T.astype(float) @ self.duration < _EXACT_BELOW
        self.demand = limits.demand[:, exact].astype(float)
        self.capacity = limits.capacity[exact].astype(float)

    def refutes(self, deadline: int) -> bool:
        earliest, latest = self.network.earliest, deadline - self.network.tail
        for _ in range(_MOST_ROUNDS):
            before = earliest, latest
            earliest, latest = self._by_links_and_pairs(earliest, latest)
            if (earliest > latest).any():
                return True
            earliest, latest = self._by_compulsory_parts(earliest, latest, deadline)
            if (earliest > latest).any():
                return True
            if np.array_equal(before, (earliest, latest)):
                break
        return self._is_overloaded(earliest, latest)

    def _by_links_and_pairs(
        self, earliest: np.ndarray, latest: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Of two activities in conflict, if one cannot come first then the other does."""
        must_precede = self.conflicts & (earliest + self.duration > latest[:, None])
        lags = np.maximum(self.lags, np.where(must_precede, self.duration[:, None], UNLINKED))
        return (earliest[:, None] + lags).max(axis=0), (latest - lags).min(axis=1)

    def _by_compulsory_parts(
        self, earliest: np.ndarray, latest: np.ndarray, deadline: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """An activity surely runs from its latest start to its earliest finish."""
        times = np.arange(deadline + 1)
        surely = (latest[:, None] <= times) & (times < (earliest + self.duration)[:, None])
        free = self.capacity[:, None] - self.demand.T @ surely
        overloaded = (free < 0).any(axis=0)
        blocked = np.where(surely, overloaded, (self.demand[:, :, None] > free).any(axis=1))
        blocked_before = np.cumsum(blocked, axis=1) - blocked
        finishes = np.minimum(times + self.duration[:, None], deadline)
        fits = np.take_along_axis(blocked_before, finishes, axis=1) == blocked_before
        fits &= (earliest[:, None] <= times) & (times <= latest[:, None])
        last = deadline - fits[:, ::-1].argmax(axis=1)
        return fits.argmax(axis=1), np.where(fits.any(axis=1), last, -1)

    def _is_overloaded(self, earliest: np.ndarray, latest: np.ndarray) -> bool:
        """Energetic reasoning: whether some interval must hold more work than it can."""
        begin = _sample(np.append(earliest, latest))[:, None, None]
        end = _sample(np.append(earliest + self.duration, latest + self.duration))[None, :, None]
        length = np.maximum(end - begin, 0)
        inside = np.minimum(earliest + self.duration - begin, end - latest)
        inside = np.clip(inside, 0, np.minimum(length, self.duration))
        return bool((inside @ self.demand > length * self.capacity).any())


def _sample(times: np.ndarray) -> np.ndarray:
    times = np.unique(times)
    count = min(len(times), _INTERVAL_ENDS)
    return times[np.linspace(0, len(times) - 1, count).round().astype(int)]
