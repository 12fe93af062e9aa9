"""Choosing one option from each of many groups, so that what they use stays within some totals."""

import numpy as np

_PRICING_ROUNDS = 30
_MOST_SWAPS = 300
_SOLVER_SECONDS = 30
_MOST_SOLVES = 20
_PROVEN_INFEASIBLE = 2  # the status that `milp` gives


class Undecided(Exception):
    """The solver neither found a choice nor proved that there is none."""


def choose_within(uses: np.ndarray, counts: np.ndarray, totals: np.ndarray) -> np.ndarray | None:
    """The place of the chosen option in each group, or None if no choice keeps the totals.

    Args:
        uses: A row for each option, group after group, with a column for each total.
        counts: The number of options in each group.
        totals: What the chosen rows may add up to.
    """
    firsts, group = np.cumsum(counts) - counts, np.repeat(np.arange(len(counts)), counts)
    least = np.minimum.reduceat(uses, firsts)
    extra, room = uses - least[group], totals - least.sum(axis=0)
    if (room < 0).any():
        return None
    chosen = _by_swaps(extra, room, group, _by_prices(extra, room, group, firsts))
    if (extra[chosen].sum(axis=0) <= room).all():
        return chosen - firsts
    solved = _by_solver(extra, room, group)
    return None if solved is None else solved - firsts


def _by_prices(
    extra: np.ndarray, room: np.ndarray, group: np.ndarray, firsts: np.ndarray
) -> np.ndarray:
    """Each group's cheapest option, at prices that rise for the totals that are passed."""
    shares, prices = extra / np.maximum(room, 1), np.ones(len(room))
    for round in range(_PRICING_ROUNDS):
        chosen = np.lexsort((shares @ prices, group))[firsts]
        if (extra[chosen].sum(axis=0) <= room).all():
            break
        load = shares[chosen].sum(axis=0)
        prices *= np.exp(np.clip(load - load.mean(), -1, 1) / (1 + round / 5))
    return chosen


def _by_swaps(
    extra: np.ndarray, room: np.ndarray, group: np.ndarray, chosen: np.ndarray
) -> np.ndarray:
    """Change one group at a time, for as long as that brings the excess down."""
    for _ in range(_MOST_SWAPS):
        over = extra[chosen].sum(axis=0) - room
        excess = np.maximum(over + extra - extra[chosen[group]], 0).sum(axis=1, dtype=float)
        best = excess.argmin()
        if excess[best] >= excess[chosen[0]]:
            break
        chosen[group[best]] = best
    return chosen


def _by_solver(extra: np.ndarray, room: np.ndarray, group: np.ndarray) -> np.ndarray | None:
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import coo_array

    count = len(group)
    one_each = LinearConstraint(coo_array((np.ones(count), (group, np.arange(count)))), 1, 1)
    # Sums are whole, so half a unit more lets in nothing, and keeps rounding from refuting a fit.
    rules = [one_each, LinearConstraint(extra.T, ub=room + 0.5)]
    for _ in range(_MOST_SOLVES):
        answer = milp(
            np.zeros(count),
            constraints=rules,
            integrality=1,
            bounds=(0, 1),
            options={"time_limit": _SOLVER_SECONDS},
        )
        if answer.status == _PROVEN_INFEASIBLE:
            return None
        if answer.x is None:
            break
        is_chosen = answer.x > 0.5
        if (extra[is_chosen].sum(axis=0) <= room).all():
            return np.flatnonzero(is_chosen)
        # With very large amounts the solver's tolerance can hide an excess.
        rules.append(LinearConstraint(is_chosen.astype(float), ub=is_chosen.sum() - 1))
    raise Undecided
