"""One island's side of a shared population: which members it holds, and which it has changed."""

from typing import NamedTuple
from zlib import crc32

import numpy as np

from islands.teamwork import Members, SharesPopulation

_UNKNOWN = -1


class Contribution(NamedTuple):
    """The members that an island has changed, the `size` it asks of the whole, and its room."""

    names: np.ndarray
    members: Members
    size: int
    capacity: int


class Deal(NamedTuple):
    """What an island is to hold, its `own` members first. `finder` made the best of them."""

    names: np.ndarray
    members: Members
    own: int
    finder: int


class Holding:
    """A member keeps one name for life: the digest of its first genes, so that twins are one.

    `labels` has a row for each of the island's: its name, and its digest as the driver knows it.
    """

    def __init__(self, island: SharesPopulation, labels: np.ndarray | None = None) -> None:
        self._island = island
        self.labels = np.zeros((0, 2), np.int64) if labels is None else labels

    def contribute(self) -> Contribution | None:
        """What has changed since the last contribution or deal."""
        members = self._island.members()
        if members is None:
            return None
        names, digests, is_changed = self._compare(members)
        self.labels = np.column_stack([names, digests])
        size, capacity = self._island.population_size(), self._island.capacity
        return Contribution(names[is_changed], members.at(is_changed), size, capacity)

    def receive(self, deal: Deal) -> None:
        """Hold the deal, but keep the work that was done while it was on its way."""
        held = self._island.members()
        if held is None or not held.is_like(deal.members):  # the island has been built anew
            return
        names, _, is_changed = self._compare(held)
        rows = {name: row for row, name in enumerate(names.tolist())}
        previous = np.array([rows.get(name, -1) for name in deal.names.tolist()])
        is_kept = (previous >= 0) & is_changed[previous]
        is_kept &= held.scores[previous] <= deal.members.scores
        left_out = np.flatnonzero(is_changed & ~np.isin(names, deal.names))
        # Rows of the deal and then of `held`, as if the two were stacked.
        dealt = len(previous)
        sources = np.append(np.where(is_kept, dealt + previous, np.arange(dealt)), dealt + left_out)
        sources = sources[: self._island.capacity]
        members = deal.members.joined(held).at(sources)
        known = np.where(sources < dealt, _digests(members), _UNKNOWN)
        self.labels = np.column_stack([np.append(deal.names, names)[sources], known])
        self._island.hold(members, deal.own, np.append(previous, left_out)[: len(sources)])

    def _compare(self, members: Members) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each row's name, its digest, and whether the driver has yet to hear of it."""
        digests, (names, known) = _digests(members), self.labels.T
        added = digests[len(names) :]
        is_changed = digests != np.append(known, np.full(len(added), _UNKNOWN))
        return np.append(names, added), digests, is_changed


def _digests(members: Members) -> np.ndarray:
    return np.array([crc32(genes.tobytes()) for genes in members.genes], np.int64)
