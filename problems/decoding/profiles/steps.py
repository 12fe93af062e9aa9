"""Free capacity as a list of breakpoints, for horizons too long to have a slot for each period."""

from typing import NamedTuple

import numpy as np

from problems.jit.arrays import copy
from problems.jit.decorators import inline, routine


class Steps(NamedTuple):
    """`free[k]` holds from `time[k]` until the next of the `size[0]` steps begins."""

    time: np.ndarray
    free: np.ndarray
    size: np.ndarray
    capacity: np.ndarray
    demand: np.ndarray


def new_steps(demand: np.ndarray, capacity: np.ndarray) -> Steps:
    most = 2 * len(demand) + 1
    free = np.tile(capacity, (most, 1))
    return Steps(np.zeros(most, np.int64), free, np.ones(1, np.int64), capacity, demand)


@routine
def first_fit(steps: Steps, activity: int, duration: int, start: int) -> int:
    step = _step_at(steps, start)
    while step < steps.size[0] and steps.time[step] < start + duration:
        if not _has_room(steps, step, activity):
            start = steps.time[step + 1]
        step += 1
    return start


@routine
def book(steps: Steps, activity: int, duration: int, start: int) -> None:
    first = _split(steps, start)
    for step in range(first, _split(steps, start + duration)):
        for resource in range(len(steps.capacity)):
            steps.free[step, resource] -= steps.demand[activity, resource]


@inline
def clear(steps: Steps, begin: int, end: int) -> None:
    steps.size[0] = 1
    copy(steps.capacity, steps.free[0])


@inline
def _has_room(steps: Steps, step: int, activity: int) -> bool:
    room = True
    for resource in range(len(steps.capacity)):
        room &= steps.free[step, resource] >= steps.demand[activity, resource]
    return room


@inline
def _step_at(steps: Steps, time: int) -> int:
    low, high = 0, steps.size[0]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if steps.time[middle] <= time else (low, middle)
    return low


@routine
def _split(steps: Steps, time: int) -> int:
    """The step that begins at `time`, made if there was none."""
    step = _step_at(steps, time)
    if steps.time[step] == time:
        return step
    for moved in range(steps.size[0], step, -1):
        steps.time[moved] = steps.time[moved - 1]
        copy(steps.free[moved - 1], steps.free[moved])
    steps.time[step + 1] = time
    steps.size[0] += 1
    return step + 1
