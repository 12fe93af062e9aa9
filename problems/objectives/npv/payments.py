"""When a mode's payments fall and what they are worth. The bodies here are for a plain network."""

import numpy as np

from problems.jit.dispatch import by_type
from problems.model import network as plain
from problems.objectives.money.general import GeneralNetwork
from problems.objectives.money.timing import AnyNetwork
from problems.objectives.npv import pausing
from problems.objectives.npv.flows import Flows

_by_network = by_type({plain.Network: plain, GeneralNetwork: pausing})


@_by_network
def payment_time(network: AnyNetwork, mode: int, start: int, entry: int) -> int:
    """The start of the working period with the number of this entry of `cash`, or the finish."""
    return start + entry


@_by_network
def present_value(network: AnyNetwork, flows: Flows, mode: int, start: int) -> float:
    return flows.gain[mode] * flows.discount[start]


@_by_network
def running_totals(
    network: AnyNetwork, flows: Flows, mode: int, start: int, room: np.ndarray
) -> tuple[np.ndarray, float]:
    """What a mode has brought in by each time and in all, discounted to its start.

    The array may lie in `room`, which has a place for each time.
    """
    return flows.running[flows.first[mode] : flows.first[mode + 1]], flows.gain[mode]
