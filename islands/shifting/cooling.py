"""Simulated annealing of a walk."""

import math

from islands.shifting.moves import close_trial
from islands.shifting.valuation import best_case, enter_moves, read_accounts
from islands.shifting.walk import (
    Walk,
    Workspace,
    adapt_penalty,
    decoding_odds,
    keep_if_best,
    take_stock,
    try_move,
)
from problems.jit.decorators import kernel
from problems.jit.random import chance, uniform

# Between two changes of the temperature and the penalty.
_SCHEDULES_PER_STEP = 24
_LEAST_STEPS = 40
# The highest temperature, in units of violation, while no feasible schedule is known.
_RESTLESSNESS = 1.5


@kernel
def anneal(
    space: Workspace, walk: Walk, schedules: float, hot: float, cold: float, decoding: float
) -> None:
    """Cool from `hot` to `cold`, with the share `decoding` of the work spent in the decoder."""
    network, accounts, trial = space.network, space.accounts, space.trial
    size = len(network.order)
    placed, goal, odds = 0, schedules * size, decoding_odds(decoding, size)
    longest = max(_SCHEDULES_PER_STEP * size, accounts.crews.periods)
    step = min(longest, max(goal / _LEAST_STEPS, 2 * size))
    while placed < goal:
        temperature = space.unit * hot * (cold / hot) ** (placed / goal)
        score, violation = take_stock(space, walk)
        penalty, step_end = walk.penalty[0], min(goal, placed + step)
        if walk.record[1] > 0:  # else the rising penalty would freeze a walk that is not feasible
            temperature = max(temperature, penalty * _RESTLESSNESS * uniform(walk.generator))
        moves = feasible = 0
        while placed < step_end:
            placed += try_move(space, walk, odds > 0 and chance(walk.generator, odds))
            moves, feasible = moves + 1, feasible + (violation == 0)
            moved = trial.moved[: trial.length[0]]
            allowed = score + penalty * violation
            allowed -= temperature * math.log(1 - uniform(walk.generator))
            if best_case(accounts.ledger, network, moved, walk.starts, trial.starts) <= allowed:
                enter_moves(network, accounts, moved, walk.starts, trial.starts)
                new_score, new_violation = read_accounts(accounts)
                if new_score + penalty * new_violation <= allowed:
                    score, violation = new_score, new_violation
                    close_trial(trial, trial.starts, walk.starts)
                    keep_if_best(walk, score, violation)
                    continue
                enter_moves(network, accounts, moved, trial.starts, walk.starts)
            close_trial(trial, walk.starts, trial.starts)
        adapt_penalty(walk, space.unit, feasible / moves)
    walk.schedules[0] += placed / size
