"""The driver's side of a shared population: its members, and which island works on which."""

from dataclasses import dataclass, field

import numpy as np

from cluster.island.holding import Contribution, Deal
from islands.teamwork import VISITORS, Members, Portion


@dataclass
class Holder:
    """An island that shares the population: the names of its `own` members, and what it asked."""

    own: np.ndarray
    size: int = 0
    capacity: int = 0


@dataclass
class SharedPopulation:
    """The members, sorted by name. `finders` holds the island that gave each one its score.

    `_claims` counts the islands that hold each member as their own.
    """

    names: np.ndarray
    members: Members
    finders: np.ndarray
    holders: dict[int, Holder] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._count_claims()

    @classmethod
    def like(cls, members: Members) -> "SharedPopulation":
        """An empty population for members of this kind."""
        nothing = np.zeros(0, np.int64)
        return cls(nothing, members.at(nothing), nothing)

    def take_in(self, island: int, contribution: Contribution) -> None:
        """A member's only holder may change it in any way. Others must not make it worse."""
        holder = self.holders.setdefault(island, Holder(self.names[:0]))
        holder.size, holder.capacity = contribution.size, contribution.capacity
        is_alone = self._is_among(holder.own) & (self._claims == 1)
        added = {}
        for place, row in enumerate(self._rows(contribution.names).tolist()):
            score = contribution.members.scores[place]
            if row < 0:
                added[contribution.names[place]] = place
            elif is_alone[row] or score <= self.members.scores[row]:
                if score != self.members.scores[row]:
                    self.finders[row], self.members.scores[row] = island, score
                self.members.genes[row] = contribution.members.genes[place]
        if added:
            self._add(np.array([*added]), contribution.members.at([*added.values()]), island)
        size = max(one.size for one in self.holders.values())
        if len(self.names) > size:
            self._keep(np.sort(np.argsort(self.members.scores, kind="stable")[:size]))

    def assign(self, island: int, portion: Portion) -> None:
        """Give an island its portion of the members, as far as they are free, its old ones first.

        If none is free it competes for one that the fewest others hold.
        """
        holder, count = self.holders[island], len(self.names)
        due = round(count * portion.end) - round(count * portion.begin)
        room = holder.capacity - min(VISITORS, holder.capacity) // 4
        was_own = self._is_among(holder.own)
        self._claims -= was_own
        free = np.count_nonzero(self._claims == 0)
        rows = np.lexsort((self.members.scores, ~was_own, self._claims))
        rows = rows[: max(1, min(due, room, free))]
        self._claims[rows] += 1
        holder.own = self.names[rows]

    def deal(self, island: int, random: np.random.Generator) -> Deal:
        """The island's own members, and visitors that are drawn from the rest."""
        holder = self.holders[island]
        is_own = self._is_among(holder.own)
        own, others = np.flatnonzero(is_own), random.permutation(np.flatnonzero(~is_own))
        rows = np.append(own, others[: min(VISITORS, holder.capacity - len(own))])
        members = self.members.at(rows)
        finder = int(self.finders[rows[members.scores.argmin()]])
        return Deal(self.names[rows], members, len(own), finder)

    def release(self, island: int) -> None:
        """The island's members are free for others to take."""
        if holder := self.holders.pop(island, None):
            self._claims -= self._is_among(holder.own)

    def _rows(self, names: np.ndarray) -> np.ndarray:
        """Each name's row, or -1 if the population has no such member."""
        rows = np.searchsorted(self.names, names)
        return np.where(np.append(self.names, -1)[rows] == names, rows, -1)

    def _count(self, names: np.ndarray) -> np.ndarray:
        """How often each member is named."""
        return np.bincount(self._rows(names) + 1, minlength=len(self.names) + 1)[1:]

    def _is_among(self, names: np.ndarray) -> np.ndarray:
        return self._count(names) > 0

    def _count_claims(self) -> None:
        held = [holder.own for holder in self.holders.values()]
        self._claims = self._count(np.concatenate([self.names[:0], *held]))

    def _add(self, names: np.ndarray, members: Members, finder: int) -> None:
        names = np.append(self.names, names)
        order = np.argsort(names)
        self.names, self.members = names[order], self.members.joined(members).at(order)
        self.finders = np.append(self.finders, np.full(len(members.scores), finder))[order]
        self._count_claims()

    def _keep(self, rows: np.ndarray) -> None:
        self.names, self.members = self.names[rows], self.members.at(rows)
        self.finders, self._claims = self.finders[rows], self._claims[rows]
