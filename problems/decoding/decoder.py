"""What decoding needs to know of a project, in both directions of time.

Decoding backward is decoding the reversed project forward. A backward schedule therefore counts
time from the project's end, and `mirror` turns a schedule of one direction into the other's.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from problems.decoding.groups import GROUP, Groups, entry, pack_groups
from problems.decoding.profiles.profile import Profile, new_profile
from problems.decoding.profiles.supply import build_supply
from problems.decoding.staircase import Staircase
from problems.jit.decorators import inline, wide
from problems.jit.references import by_reference
from problems.jit.sorting import Sorter, new_sorter
from problems.model.network import Network

FORWARD, BACKWARD = 0, 1

Lags = list[dict[int, int]]


class Direction(NamedTuple):
    """The project seen in one direction of time."""

    links: Groups  # to the predecessors, with their lags
    order: np.ndarray  # one valid order
    release: np.ndarray
    tail: np.ndarray  # the least time from an activity's start to the end
    overtakers: np.ndarray  # in order, all that a negative lag lets start before an ancestor


@by_reference
class Decoder(NamedTuple):
    """No schedule that is decoded from the releases ends after `horizon`.

    Orders are arrays of uint32 with each activity after its predecessors. Times have the type of
    `duration`. `placed[0]` counts the activities placed, from which `schedules` follows.
    """

    directions: tuple[Direction, Direction]
    duration: np.ndarray
    horizon: int
    profile: Profile
    sorter: Sorter
    placed: np.ndarray

    def new_order(self, *rows: int) -> np.ndarray:
        return np.zeros((*rows, len(self.duration)), np.uint32)

    def new_times(self, *rows: int) -> np.ndarray:
        return np.zeros((*rows, len(self.duration)), self.duration.dtype)

    def new_schedules(self, *rows: int) -> np.ndarray:
        return self.new_times(*rows)

    @property
    def schedules(self) -> float:
        return float(self.placed[0]) / len(self.duration)


def build_decoder(network: Network, like: Decoder | None = None) -> Decoder:
    """The decoder of a project in which every activity fits the capacities.

    For a part of a project, `like` is the decoder of the whole, whose compiled code then serves.
    """
    duration = network.duration.tolist()
    forward = without_redundant([dict(network.predecessors.of(j)) for j in range(len(duration))])
    backward: Lags = [{} for _ in duration]
    for follower, lags in enumerate(forward):
        for leader, lag in lags.items():
            backward[leader][follower] = lag + duration[follower] - duration[leader]
    horizon = int(network.earliest.max()) + max(_span(d, duration) for d in (forward, backward))
    largest_lag = int(np.abs(network.predecessors.lag).max(initial=0))
    times = np.int32 if horizon + largest_lag < 2**29 else np.int64
    if like is not None:
        times = like.duration.dtype.type
    scarce = network.scarce
    capacities = [Staircase([0], [amount]) for amount in network.capacity[scarce].tolist()]
    supply = build_supply(network.demand[:, scarce], capacities)
    return Decoder(
        directions=(
            _direction(forward, network.order, network.earliest, network.tail, times),
            _direction(
                backward,
                network.order[::-1],
                network.tail - network.duration,
                network.earliest + network.duration,
                times,
            ),
        ),
        duration=network.duration.astype(times),
        horizon=horizon,
        profile=new_profile(
            supply,
            network.duration,
            horizon + max(duration),
            like and like.profile,
        ),
        sorter=new_sorter(len(duration)),
        placed=np.zeros(1, np.int64),
    )


def _direction(
    lags: Lags, order: np.ndarray, release: np.ndarray, tail: np.ndarray, times: DTypeLike
) -> Direction:
    # Padding links an activity to itself with no lag, which asks for nothing.
    links = pack_groups([list(of.items()) for of in lags], lambda own, _: (own, 0), times)
    overtakers: dict[int, None] = {}
    for activity in order.tolist():
        if any(lag < 0 or leader in overtakers for leader, lag in lags[activity].items()):
            overtakers[activity] = None
    return Direction(
        links,
        order.astype(np.uint32),
        release.astype(times),
        tail.astype(times),
        np.fromiter(overtakers, np.uint32),
    )


def _span(lags: Lags, duration: list[int]) -> int:
    """How long the project takes at most with one activity at a time."""
    occupied = list(duration)
    for links in lags:
        for leader, lag in links.items():
            occupied[leader] = max(occupied[leader], lag)
    return sum(occupied)


def without_redundant(lags: Lags) -> Lags:
    """Drop each link that two links in a row already imply."""
    kept = []
    for links in lags:
        implied = {
            first
            for middle, second_lag in links.items()
            for first in lags[middle].keys() & links.keys()
            if lags[middle][first] + second_lag >= links[first]
        }
        kept.append({leader: lag for leader, lag in links.items() if leader not in implied})
    return kept


@inline
def ready_time(links: Groups, start: np.ndarray, activity: int) -> int:
    """The earliest start that the predecessors allow, and no earlier than `start[activity]`."""
    ready, group = wide(start[activity]), activity
    while True:
        for place in range(GROUP):
            leader, lag = entry(links, group, place)
            ready = max(ready, start[leader] + lag)
        group = links.following[group]
        if not group:
            return ready


@inline
def mirror(decoder: Decoder, start: np.ndarray, makespan: int, mirrored: np.ndarray) -> None:
    for activity in range(len(start)):
        mirrored[activity] = makespan - start[activity] - decoder.duration[activity]
