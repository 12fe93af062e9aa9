"""Imaginary resources that every feasible schedule respects, often scarcer than real ones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from problems.model.network import Network

UNLINKED = -(2**61)

_MOST_PAIRED_ACTIVITIES = 400
_KEPT_OF_EACH_KIND = 4
_CLIQUE_SEEDS = 24
_THRESHOLDS = 8

Surrogate = tuple[np.ndarray, int]


class Limits(NamedTuple):
    """`demand[activity, resource]` and `capacity[resource]`."""

    demand: np.ndarray
    capacity: np.ndarray


def with_surrogates(network: Network) -> Limits:
    """The resources that can run short, followed by the scarcest surrogates."""
    real = [(network.demand[:, r], int(network.capacity[r])) for r in network.scarce]
    chosen = list(real)
    kinds = [(rounded for resource in real for rounded in _roundings(*resource))]
    if real and len(network.duration) <= _MOST_PAIRED_ACTIVITIES:
        kinds.append((clique, 1) for clique in _cliques(network))
    for kind in kinds:
        scarcest: dict[float, Surrogate] = {}
        for demand, capacity in kind:
            scarcest[demand.astype(float) @ network.duration / capacity] = demand, capacity
            if len(scarcest) > _KEPT_OF_EACH_KIND:
                del scarcest[min(scarcest)]
        chosen += scarcest.values()
    demands = np.array([demand for demand, _ in chosen], np.int64).reshape(
        -1, len(network.duration)
    )
    return Limits(demands.T, np.array([capacity for _, capacity in chosen], np.int64))


def least_lags(network: Network) -> np.ndarray:
    """The longest path from each activity's start to each other's, or about `UNLINKED`."""
    size = len(network.duration)
    lags = np.full((size, size), UNLINKED)
    np.fill_diagonal(lags, 0)
    for activity in network.order[::-1]:
        for follower, lag in network.successors.of(activity):
            np.maximum(lags[activity], lags[follower] + lag, out=lags[activity])
    return lags


def conflicts(network: Network) -> np.ndarray:
    """Which pairs of activities together need more than a capacity."""
    size = len(network.duration)
    pairs = np.zeros((size, size), bool)
    for demand, capacity in zip(network.demand.T, network.capacity, strict=True):
        pairs |= demand[:, None] + demand > capacity
    np.fill_diagonal(pairs, False)
    return pairs


def _roundings(demand: np.ndarray, capacity: int) -> Iterator[Surrogate]:
    """Dual feasible functions of the demands: what fitted together still does."""
    if capacity > 2**58:
        return
    for parts in range(2, 7):
        whole, rest = np.divmod(parts * demand, capacity)
        yield np.where(rest == 0, whole * (parts - 1), whole * parts), parts * (parts - 1)
    small = np.unique(demand[(demand > 1) & (2 * demand <= capacity)])
    for least in small[:: len(small) // _THRESHOLDS + 1]:
        yield np.where(demand > capacity - least, capacity, demand * (demand >= least)), capacity


def _cliques(network: Network) -> Iterator[np.ndarray]:
    """Sets of activities of which no two can overlap, grown greedily from the most promising."""
    duration = network.duration
    precedes = least_lags(network) >= duration[:, None]
    apart = (conflicts(network) | precedes | precedes.T) & (duration > 0)
    np.fill_diagonal(apart, False)
    room = apart * duration.astype(float)
    for seed in np.argsort(-(room.sum(axis=1) * duration))[:_CLIQUE_SEEDS]:
        members, candidates = np.zeros(len(duration), np.int64), apart[seed].copy()
        members[seed] = duration[seed] > 0
        while len(open_to := np.flatnonzero(candidates)):
            chosen = open_to[np.argmax(2 * duration[open_to] + room[open_to] @ candidates)]
            members[chosen] = 1
            candidates &= apart[chosen]
        yield members
