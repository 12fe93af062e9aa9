"""The driver's side of a shared population: its members, and which island works on which."""

from dataclasses import dataclass, field

import numpy as np

from cluster.island.holding import Contribution, Deal
from islands.teamwork import VISITORS, Members, Portion


@dataclass
class Holder:
    """An island that shares the population: the names of its `own` members, and what it asked."""

    own: np.ndarray
    size: int
    capacity: int


@dataclass
class SharedPopulation:
    """The members, sorted by name. `finders` holds the island that gave each one its score."""

    names: np.ndarray
    members: Members
    finders: np.ndarray
    holders: dict[int, Holder] = field(default_factory=dict)

    @classmethod
    def like(cls, members: Members) -> "SharedPopulation":
        """An empty population for members of this kind."""
        nothing = np.zeros(0, np.int64)
        return cls(nothing, members.at(nothing), nothing)

    def take_in(self, island: int, contribution: Contribution) -> None:
        """A member's only holder may change it in any way. Others must not make it worse."""
        names, firsts = np.unique(contribution.names, return_index=True)
        offered = contribution.members.at(firsts)
        own = self.holders[island].own if island in self.holders else names[:0]
        self.holders[island] = Holder(own, contribution.size, contribution.capacity)
        is_known = np.isin(names, self.names)
        rows, changed = np.searchsorted(self.names, names[is_known]), offered.at(is_known)
        scores = self.members.scores[rows]
        is_alone = np.isin(names[is_known], own) & (self._rivals(island)[rows] == 0)
        is_taken = is_alone | (changed.scores <= scores)
        self.finders[rows[is_taken & (changed.scores != scores)]] = island
        for column, values in zip(self.members, changed.at(is_taken), strict=True):
            column[rows[is_taken]] = values
        if not is_known.all():
            self._add(names[~is_known], offered.at(~is_known), island)
        size = max(holder.size for holder in self.holders.values())
        if len(self.names) > size:
            self._keep(np.sort(np.argsort(self.members.scores, kind="stable")[:size]))

    def assign(self, island: int, portion: Portion) -> None:
        """Give an island its portion of the members, as far as they are free, its old ones first.

        If none is free it competes for one that the fewest others hold.
        """
        holder, count = self.holders[island], len(self.names)
        due = round(count * portion.end) - round(count * portion.begin)
        room = holder.capacity - min(VISITORS, holder.capacity) // 4
        rivals = self._rivals(island)
        rows = np.lexsort((self.members.scores, ~np.isin(self.names, holder.own), rivals))
        holder.own = self.names[rows[: max(1, min(due, room, np.count_nonzero(rivals == 0)))]]

    def deal(self, island: int, random: np.random.Generator) -> Deal:
        """The island's own members, and visitors that are drawn from the rest."""
        holder = self.holders[island]
        is_own = np.isin(self.names, holder.own)
        own, others = np.flatnonzero(is_own), random.permutation(np.flatnonzero(~is_own))
        rows = np.append(own, others[: min(VISITORS, holder.capacity - len(own))])
        members = self.members.at(rows)
        finder = int(self.finders[rows[members.scores.argmin()]])
        return Deal(self.names[rows], members, max(len(own), 1), finder)

    def release(self, island: int) -> None:
        """The island's members are free for others to take."""
        self.holders.pop(island, None)

    def _rivals(self, island: int) -> np.ndarray:
        """How many other islands hold each member as their own."""
        claims = [holder.own for number, holder in self.holders.items() if number != island]
        held = np.sort(np.concatenate([self.names[:0], *claims]))
        return np.searchsorted(held, self.names, "right") - np.searchsorted(held, self.names)

    def _add(self, names: np.ndarray, members: Members, finder: int) -> None:
        self.names = np.append(self.names, names)
        self.members = self.members.joined(members)
        self.finders = np.append(self.finders, np.full(len(names), finder))
        self._keep(np.argsort(self.names))

    def _keep(self, rows: np.ndarray) -> None:
        self.names, self.finders = self.names[rows], self.finders[rows]
        self.members = self.members.at(rows)
