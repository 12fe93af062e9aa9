"""The evaluation of orders for projects with dates, breaks, maximum lags or modes."""

import numpy as np

from islands.ordering.margin import adapt, tolerance
from islands.ordering.pool import Pool, Trial, Window
from problems.decoding.decoder import BACKWARD, FORWARD
from problems.decoding.general.choosing import (
    another_work,
    count_usage,
    excess,
    restore_totals,
    switch,
)
from problems.decoding.general.decoder import (
    GeneralDecoder,
    choices,
    finishes,
    has_choices,
    work_of,
)
from problems.decoding.general.justification import (
    SWITCHING,
    justify,
    mirror,
    score_of,
    set_floors,
    set_targets,
    sort_by_starts,
    turn,
)
from problems.decoding.general.placement import Pass, place
from problems.decoding.groups import GROUP, Groups, entry
from problems.decoding.ordering import largest_linked, sort_by_priority
from problems.decoding.serial import ABANDONED
from problems.jit.arrays import copy, distance, fill
from problems.jit.decorators import inline, routine, wide
from problems.jit.random import below, between, chance, uniform

# The chances of what is done to a child, beyond the change of its order.
_DRAGGING = 0.3
_FATHERS_MODES = 0.8
_ONE_MORE_MODE_CHANGED = 0.3


@inline
def followers(decoder: GeneralDecoder, way: int) -> Groups:
    return decoder.timings[way].followers


@routine
def sample(decoder: GeneralDecoder, generator: np.ndarray, trial: Trial) -> float:
    schedule, order = trial.starts[FORWARD], trial.orders[FORWARD]
    _sample_modes(decoder, generator, schedule)
    _sample_urgency(decoder, generator, trial.keys)
    copy(decoder.directions[FORWARD].order, order)
    sort_by_priority(decoder, FORWARD, order, trial.keys)
    set_floors(decoder, FORWARD, schedule)
    fill(decoder.space.target, 0)
    return _decode(decoder, generator, trial, uniform(generator) * has_choices(decoder.modes))


@routine
def justify_given(decoder: GeneralDecoder, trial: Trial, order_only: bool) -> float:
    schedule, floor = trial.starts[FORWARD], decoder.space.floor
    sort_by_starts(decoder, FORWARD, schedule, trial.orders[FORWARD])
    set_floors(decoder, FORWARD, schedule)
    for activity in range(0 if order_only else len(floor)):
        floor[activity] = max(floor[activity], schedule[activity])
    count_usage(decoder.modes, schedule, decoder.space.left)
    trial.generator[0] = 0
    return _decode(decoder, trial.generator, trial, 0.0)


@routine
def _decode(
    decoder: GeneralDecoder, generator: np.ndarray, trial: Trial, switching: float
) -> float:
    """Place and justify the forward order. One that runs off the time axis gets the worst score."""
    schedule, how = trial.starts[FORWARD], Pass(FORWARD, decoder.horizon, False, 0, switching)
    if place(decoder, generator, trial.orders[FORWARD], schedule, how) == ABANDONED:
        fill(schedule[: 2 * len(decoder.duration)], decoder.horizon // 2)
        mirror(decoder, schedule, trial.starts[BACKWARD])
        copy(decoder.directions[BACKWARD].order, trial.orders[BACKWARD])
        return decoder.goal.ceiling + float(decoder.horizon) * len(schedule)
    score = score_of(decoder, schedule, trial.weights)
    return justify(decoder, generator, trial.orders, trial.starts, trial.weights, score, np.inf)


@routine
def evaluate(
    decoder: GeneralDecoder,
    generator: np.ndarray,
    pool: Pool,
    parents: tuple[int, int],
    window: Window,
    margin: np.ndarray,
    trial: Trial,
) -> float:
    way, goal, inherited = window.way, decoder.goal, pool.starts[window.way, parents[0]]
    standing, leeway = np.floor(pool.population.scores[parents[0]]), int(margin[0])
    # Only where the makespan is what counts can a pass tell early that it is falling behind.
    is_feasible = standing < goal.ceiling
    is_timed = is_feasible and not goal.counts_lateness
    copy(inherited, trial.starts[way])
    count_usage(decoder.modes, inherited, decoder.space.left)
    if has_choices(decoder.modes):
        if not _vary_modes(decoder, generator, pool.starts[way, parents[1]], window, trial):
            decoder.placed[0] += 1
            return float(ABANDONED)
        set_targets(decoder, generator, pool.starts[1 - way, parents[0]])
    limit = decoder.horizon if way == FORWARD else 2 * decoder.horizon
    if is_timed:
        limit = min(limit, leeway + (int(standing) if way == FORWARD else decoder.horizon))
    how = Pass(way, limit, is_feasible, window.begin, SWITCHING * has_choices(decoder.modes))
    reach = _place_child(decoder, generator, pool, parents[0], how, trial)
    if is_timed:
        adapt(margin, reach != ABANDONED, goal.span)
    if reach == ABANDONED or distance(trial.starts[way], inherited) == 0:
        return float(ABANDONED)
    hopeless = standing + tolerance(margin) + 1
    if way == BACKWARD:
        limit = min(int(hopeless) - 1, decoder.horizon) if is_timed else decoder.horizon
        how = Pass(FORWARD, limit, is_feasible, 0, how.switching)
        if turn(decoder, generator, trial.orders, trial.starts, how) == ABANDONED:
            return float(ABANDONED)
    score = score_of(decoder, trial.starts[FORWARD], trial.weights)
    if not is_timed:
        has_passed = score < standing + leeway + 1
        if (score < goal.ceiling) == is_feasible:
            adapt(margin, has_passed, goal.ceiling)
        if not has_passed:
            return float(ABANDONED)
    elif way == BACKWARD and np.floor(score) == standing and reach <= decoder.horizon:
        return score  # justified both ways already, and to the same end
    return justify(decoder, generator, trial.orders, trial.starts, trial.weights, score, hopeless)


@inline
def _place_child(
    decoder: GeneralDecoder, generator: np.ndarray, pool: Pool, mother: int, how: Pass, trial: Trial
) -> int:
    """The first pass, which leaves what comes before the changes to the order as it was."""
    way, kept, order = how.way, how.kept, trial.orders[how.way]
    inherited = pool.starts[way, mother]
    if not decoder.goal.is_uniform and chance(generator, _DRAGGING):
        kept = min(kept, _drag(decoder, generator, inherited, way, trial))
    set_floors(decoder, way, pool.starts[FORWARD, mother])
    cut = -1
    if how.is_strict and not decoder.timings[way].has_loose_arcs:
        cut = inherited[pool.orders[way, mother, kept]] - decoder.goal.lookback
    spared = _keep_prefix(decoder, trial.starts[way], order, kept, cut, trial.pending)
    pending = trial.pending[: len(order) - spared]
    how = Pass(way, how.limit, how.is_strict, kept - spared, how.switching)
    return place(decoder, generator, pending, trial.starts[way], how)


@inline
def _keep_prefix(
    decoder: GeneralDecoder,
    schedule: np.ndarray,
    order: np.ndarray,
    kept: int,
    cut: int,
    pending: np.ndarray,
) -> int:
    """Keep the times of the first `kept` activities, and let no other start before `cut`.

    What has finished by then need not be placed again. Lists the others, and counts those spared.
    """
    floor, finish, running = decoder.space.floor, schedule[finishes(schedule)], 0
    for activity in range(len(floor)):
        floor[activity] = max(floor[activity], cut)
    for activity in order[:kept]:
        floor[activity] = schedule[activity]
        pending[running] = activity
        running += finish[activity] > cut
    copy(order[kept:], pending[running:])
    return kept - running


@inline
def _drag(
    decoder: GeneralDecoder,
    generator: np.ndarray,
    inherited: np.ndarray,
    way: int,
    trial: Trial,
) -> int:
    """Move an activity in time with all that leads to it, and say how much of the order stays."""
    order, keys, is_dragged = trial.orders[way], trial.keys, trial.position
    links, count = decoder.timings[way].followers, len(keys)
    if way == BACKWARD:
        links = decoder.directions[BACKWARD].links
    fill(is_dragged, 0)
    is_dragged[_pressing(decoder, generator, count)] = 1
    periods = int(decoder.goal.span * (uniform(generator) - 0.5) * uniform(generator) ** 2)
    for step in range(count):
        activity = order[step if way == BACKWARD else count - 1 - step]
        is_dragged[activity] = largest_linked(links, is_dragged, activity)
        keys[activity] = inherited[activity] + periods * wide(is_dragged[activity])
    copy(order, trial.pending)
    sort_by_priority(decoder, way, order, keys)
    kept = 0
    while kept < count and order[kept] == trial.pending[kept]:
        kept += 1
    return kept


@inline
def _pressing(decoder: GeneralDecoder, generator: np.ndarray, count: int) -> int:
    """A random activity with a date of its own, or any activity if none has."""
    dated = decoder.goal.dated
    return wide(dated[below(generator, len(dated))]) if len(dated) else below(generator, count)


@inline
def _vary_modes(
    decoder: GeneralDecoder, generator: np.ndarray, father: np.ndarray, window: Window, trial: Trial
) -> bool:
    """Take the father's modes in the window, or change a few. Says whether the totals hold."""
    modes, schedule, order = decoder.modes, trial.starts[window.way], trial.orders[window.way]
    had_excess = excess(decoder, 0, 0) > 0
    if chance(generator, _FATHERS_MODES):
        for activity in order[window.begin : window.end]:
            switch(decoder, schedule, activity, work_of(modes, father, activity))
    while chance(generator, _ONE_MORE_MODE_CHANGED):
        activity = order[between(generator, window.begin, window.end - 1)]
        work = another_work(modes, generator, activity, work_of(modes, schedule, activity))
        switch(decoder, schedule, activity, work)
    return restore_totals(decoder, generator, schedule, order[window.begin :]) or had_excess


@inline
def _sample_modes(decoder: GeneralDecoder, generator: np.ndarray, schedule: np.ndarray) -> None:
    """A random walk from the first choice, which keeps the totals at every step."""
    modes, count = decoder.modes, len(decoder.duration)
    copy(modes.first_choice, schedule[choices(schedule)])
    count_usage(modes, schedule, decoder.space.left)
    for _ in range(4 * count * has_choices(modes)):
        activity = below(generator, count)
        old = work_of(modes, schedule, activity)
        new = another_work(modes, generator, activity, old)
        if excess(decoder, old, new) <= excess(decoder, old, old):
            switch(decoder, schedule, activity, new)


@inline
def _sample_urgency(decoder: GeneralDecoder, generator: np.ndarray, keys: np.ndarray) -> None:
    """Latest starts for the dates and for a likely end, with noise on due dates and on each."""
    goal, links = decoder.goal, decoder.timings[FORWARD].followers
    due_noise, noise = int(goal.span * uniform(generator)), int(goal.span * uniform(generator) ** 3)
    end = goal.span + due_noise * goal.counts_lateness
    for activity in decoder.directions[FORWARD].order[::-1]:
        finish = end
        if goal.weight[activity]:
            finish = min(max(goal.due[activity], 0) + between(generator, 0, due_noise), end)
        latest = keys[activity] = min(finish - decoder.duration[activity], goal.latest[activity])
        group = activity
        while True:
            for place_in_group in range(GROUP):
                follower, lag = entry(links, group, place_in_group)
                latest = min(latest, keys[follower] - lag)
            group = links.following[group]
            if not group:
                break
        keys[activity] = latest
    for activity in range(len(keys)):
        keys[activity] = min(keys[activity] + between(generator, 0, noise), goal.latest[activity])
