"""Dense blocks: sets of activities that run together and leave little capacity unused (4.3)."""

from typing import NamedTuple

import numpy as np

from islands.published.thesis.schedule import Schedule
from problems.jit.arrays import copy
from problems.jit.decorators import inline, kernel


class Blocks(NamedTuple):
    """`size[0]` disjoint blocks in order of time, each with the share of capacity it leaves."""

    members: np.ndarray
    first: np.ndarray
    unused: np.ndarray
    size: np.ndarray


def new_blocks(activities: int) -> Blocks:
    return Blocks(
        members=np.zeros(activities, np.uint32),
        first=np.zeros(activities + 1, np.int64),
        unused=np.zeros(activities),
        size=np.zeros(1, np.int64),
    )


@inline
def extent(blocks: Blocks, block: int) -> slice:
    """Where `members` holds a block's activities, in the order of the schedule's list."""
    return slice(blocks.first[block], blocks.first[block + 1])


@kernel
def find_blocks(
    duration: np.ndarray,
    weight: np.ndarray,
    threshold: float,
    schedule: Schedule,
    blocks: Blocks,
    running: np.ndarray,
) -> None:
    """Find the blocks of a schedule listed by start. Of two that overlap, the denser stays.

    Only the moments at which something starts are looked at: at any other, what runs is part of
    what ran just before.
    """
    order, start = schedule.order, schedule.start
    count = size = 0
    now = last_block_ends = 0
    for position, starting in enumerate(order):
        running[size], size, now = starting, size + 1, max(now, start[starting])
        if position + 1 < len(order) and start[order[position + 1]] <= now:
            continue
        candidates, size, unused, ends = running[:size], 0, 1.0, now
        for activity in candidates:
            finish = start[activity] + duration[activity]
            runs = finish > now  # counted in, because a branch here would often be mispredicted
            running[size], size = activity, size + runs
            unused, ends = unused - runs * weight[activity], max(ends, finish)
        overlaps = now < last_block_ends
        if not size or unused > threshold or (overlaps and unused >= blocks.unused[count - 1]):
            continue
        count += not overlaps
        copy(running[:size], blocks.members[blocks.first[count - 1] :])
        blocks.first[count] = blocks.first[count - 1] + size
        blocks.unused[count - 1], last_block_ends = unused, ends
    blocks.size[0] = count
