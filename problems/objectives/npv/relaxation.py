"""The best schedule without cash and capacity limits.

This closure problem is a linear program in the discount factors of the starts (Grinold, 1972): a
link bounds the ratio of two factors, and the value is linear in them.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from problems.model.network import Network
from problems.objectives.money.time_windows import link_owners
from problems.objectives.npv.flows import Flows

_TOLERANCES = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


class Relaxed(NamedTuple):
    """`bound` holds whatever the solver's rounding. `starts` may break a link through it."""

    bound: float
    starts: np.ndarray


def relax(network: Network, flows: Flows) -> Relaxed:
    earliest, latest, links = network.earliest, network.latest, network.predecessors
    # The variables are factors relative to the earliest starts, which keeps them well scaled.
    worth = flows.gain * flows.discount[earliest]
    least = flows.discount[latest - earliest]
    losing = (worth < 0) & (least < 1)
    if not losing.any():
        return Relaxed(float(worth.sum()), earliest.copy())

    follower, leader = link_owners(links), links.other
    binding = earliest[follower] < latest[leader] + links.lag
    follower, leader, lag = follower[binding], leader[binding], links.lag[binding]
    ratio = flows.discount[earliest[follower] - earliest[leader] - lag]
    cells = np.tile(np.arange(len(lag)), 2), np.concatenate([follower, leader])
    matrix = coo_array((np.concatenate([ratio, -np.ones(len(lag))]), cells), (len(lag), len(worth)))
    scale = np.abs(worth).max()
    ranges = np.column_stack([least, np.ones(len(worth))])
    found = linprog(-worth / scale, matrix, np.zeros(len(lag)), bounds=ranges, options=_TOLERANCES)
    if found.success:
        factors, prices = found.x, scale * np.maximum(0, -found.ineqlin.marginals)
    else:
        factors, prices = np.where(losing, least, 1), np.zeros(len(lag))

    # Any prices of the links give a bound, and the solver's give the best.
    reduced = worth - matrix.T @ prices
    midway = np.sqrt(flows.discount[:-1] * flows.discount[1:])
    delays = np.searchsorted(-midway, -factors)
    starts = np.where(factors <= least, latest, np.minimum(earliest + delays, latest))
    return Relaxed(float(np.maximum(reduced, reduced * least).sum()), starts)
