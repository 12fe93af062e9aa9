"""Lists of uneven length, padded to groups of four.

Most activities have at most four links and four resources. A loop over groups then runs once, and
the processor never has to guess where it ends.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from problems.jit.decorators import inline, wide

GROUP = 4

Entry = tuple[int, int]


class Groups(NamedTuple):
    """Activity `j` has the group at `GROUP * j`, then those that `following` leads to, until 0."""

    target: np.ndarray
    amount: np.ndarray
    following: np.ndarray


def pack_groups(
    lists: Sequence[Sequence[Entry]], padding: Callable[[int, int], Entry], dtype: DTypeLike
) -> Groups:
    """Pack `(target, amount)` lists, filling up with `padding(activity, place in the group)`."""
    groups: list[list[Entry]] = [[] for _ in lists]
    following = [0] * len(lists)
    for activity, entries in enumerate(lists):
        group = activity
        for begin in range(0, max(len(entries), 1), GROUP):
            if begin:
                following[group] = group = len(groups)
                groups.append([])
                following.append(0)
            real = entries[begin : begin + GROUP]
            groups[group] = [*real, *(padding(activity, at) for at in range(len(real), GROUP))]
    flat = np.array(groups, np.int64).reshape(-1, 2)
    return Groups(
        flat[:, 0].astype(np.uint32), flat[:, 1].astype(dtype), np.array(following, np.uint32)
    )


@inline
def entry(groups: Groups, group: int, place: int) -> Entry:
    index = np.uint64(GROUP * wide(group) + place)
    return groups.target[index], groups.amount[index]
