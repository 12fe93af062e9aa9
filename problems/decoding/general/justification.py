"""Scoring a schedule, and justifying it back and forth."""

import numpy as np

from problems.decoding.decoder import BACKWARD, FORWARD
from problems.decoding.general.decoder import (
    LAST_FINISH,
    GeneralDecoder,
    choices,
    finishes,
    has_choices,
    work_of,
)
from problems.decoding.general.placement import Pass, place
from problems.decoding.ordering import sort_by_start
from problems.decoding.serial import ABANDONED
from problems.jit.arrays import copy
from problems.jit.decorators import inline, routine
from problems.jit.random import between

# The chance that an activity tries another mode as it is placed.
SWITCHING = 0.6


@inline
def makespan_of(schedule: np.ndarray) -> int:
    finish, end = schedule[finishes(schedule)], 0
    for activity in range(len(finish)):
        end = max(end, finish[activity])
    return end


@routine
def score_of(decoder: GeneralDecoder, schedule: np.ndarray, weights: np.ndarray) -> float:
    """The score of the forward schedule that was placed last. Lower is better.

    Its whole part is the makespan or the lateness, or, from the goal's ceiling on, how far rules
    are broken. Its fraction breaks ties: by the finishes where they have `weights`, else by the
    makespan.
    """
    goal, finish, end = decoder.goal, schedule[finishes(schedule)], makespan_of(schedule)
    value, tie = float(end), 0.0
    if goal.counts_lateness:
        value, tie = 0.0, end / (2 * decoder.horizon + 1)
        for activity in range(len(finish)):
            value += goal.weight[activity] * max(finish[activity] - goal.due[activity], 0)
        value = np.floor(value + 0.5)
    if len(weights):
        tie = 0.0
        for activity, weight in enumerate(weights):
            tie += weight * finish[activity] / (decoder.horizon + 1)
    violation = _violation(decoder, schedule)
    return (
        goal.ceiling + violation + (value + tie) / (2 * goal.ceiling) if violation else value + tie
    )


@inline
def _violation(decoder: GeneralDecoder, schedule: np.ndarray) -> int:
    goal, space, modes = decoder.goal, decoder.space, decoder.modes
    violation = goal.overload
    for total in range(len(space.left)):
        violation += max(-space.left[total], 0)
    if decoder.timings[FORWARD].has_loose_arcs:
        for activity in range(len(space.broken)):
            violation += space.broken[activity]
    if not goal.is_uniform:
        for end in range(len(goal.latest)):
            violation += max(schedule[end] - goal.latest[end], 0)
        for activity, finish in enumerate(schedule[finishes(schedule)]):
            violation += max(
                finish - modes.table[work_of(modes, schedule, activity), LAST_FINISH], 0
            )
    return violation


@inline
def set_floors(decoder: GeneralDecoder, way: int, forward: np.ndarray) -> None:
    """Backward, nothing may end after the `forward` schedule does, or become more overdue."""
    floor, release, goal = decoder.space.floor, decoder.directions[way].release, decoder.goal
    copy(release, floor)
    if way == BACKWARD:
        least = decoder.horizon - makespan_of(forward)
        for activity in range(len(floor)):
            floor[activity] = max(floor[activity], least)
        for activity, finish in enumerate(
            forward[finishes(forward)][: len(floor) * goal.counts_lateness]
        ):
            if goal.weight[activity]:
                latest = max(finish, goal.due[activity])
                floor[activity] = max(floor[activity], decoder.horizon - latest)


@inline
def set_targets(decoder: GeneralDecoder, generator: np.ndarray, opposite: np.ndarray) -> None:
    """Aim for each finish of the schedule in the other direction, or for a little sooner."""
    target, sooner = decoder.space.target, between(generator, 0, decoder.goal.haste)
    for activity in range(len(target)):
        target[activity] = decoder.horizon - opposite[activity] - sooner


@inline
def mirror(decoder: GeneralDecoder, schedule: np.ndarray, mirrored: np.ndarray) -> None:
    finish, mirrored_finish = schedule[finishes(schedule)], mirrored[finishes(mirrored)]
    for activity in range(len(finish)):
        mirrored[activity] = decoder.horizon - finish[activity]
        mirrored_finish[activity] = decoder.horizon - schedule[activity]
    copy(schedule[choices(schedule)], mirrored[choices(mirrored)])


@routine
def sort_by_starts(
    decoder: GeneralDecoder, way: int, schedule: np.ndarray, order: np.ndarray
) -> None:
    """Make `order` a valid one that follows the schedule's starts as far as it can."""
    keys, direction = decoder.space.floor, decoder.directions[way]
    copy(schedule[: len(keys)], keys)
    copy(direction.order, order)
    sort_by_start(decoder, way, order, keys)


@routine
def turn(
    decoder: GeneralDecoder,
    generator: np.ndarray,
    orders: np.ndarray,
    schedules: np.ndarray,
    how: Pass,
) -> int:
    """Place the schedule of the other direction in `how.way`, the last to finish there first."""
    source, schedule = schedules[1 - how.way], schedules[how.way]
    mirror(decoder, source, schedule)
    sort_by_starts(decoder, how.way, schedule, orders[how.way])
    set_floors(decoder, how.way, source)
    if how.switching:
        set_targets(decoder, generator, source)
    return place(decoder, generator, orders[how.way], schedule, how)


@routine
def justify(
    decoder: GeneralDecoder,
    generator: np.ndarray,
    orders: np.ndarray,
    schedules: np.ndarray,
    weights: np.ndarray,
    score: float,
    hopeless: float,
) -> float:
    """Justify the forward schedule, which has `score`, back and forth while that improves it.

    `orders` and `schedules` have a row for each direction, and both end fit for a pool, unless
    the result is `ABANDONED`, for a schedule that a round left at `hopeless` or worse.
    """
    goal, space, forward = decoder.goal, decoder.space, schedules[FORWARD]
    switching = SWITCHING * has_choices(decoder.modes)
    while True:
        is_feasible, end = score < goal.ceiling, makespan_of(forward)
        limit = decoder.horizon if is_feasible and goal.is_uniform else 2 * decoder.horizon
        reach = turn(
            decoder, generator, orders, schedules, Pass(BACKWARD, limit, is_feasible, 0, switching)
        )
        if reach == ABANDONED:
            mirror(decoder, forward, schedules[BACKWARD])
            sort_by_starts(decoder, BACKWARD, schedules[BACKWARD], orders[BACKWARD])
            return score
        if is_feasible and goal.is_uniform and reach == decoder.horizon:
            return score
        copy(forward, space.spare)
        limit = end if is_feasible and not goal.counts_lateness else decoder.horizon
        reach = turn(
            decoder, generator, orders, schedules, Pass(FORWARD, limit, is_feasible, 0, switching)
        )
        turned = float(ABANDONED) if reach == ABANDONED else score_of(decoder, forward, weights)
        if turned > score:
            copy(space.spare, forward)
            sort_by_starts(decoder, FORWARD, forward, orders[FORWARD])
            return score
        if np.floor(turned) == np.floor(score):
            return turned
        if turned >= hopeless:
            return float(ABANDONED)
        score = turned
