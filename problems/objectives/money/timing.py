"""What the ledgers and the moves ask of a network, whose type picks the compiled code.

A schedule is one array of *genes*: each activity's start, and for a `GeneralNetwork` then each
one's mode. The bodies here are for a plain `Network`, where activity `j` has only mode `j`.
"""

import numpy as np

from problems.decoding.profiles.soft import Loads, book, clear, rebook
from problems.jit.decorators import inline, kernel, routine
from problems.jit.dispatch import by_type
from problems.model import network as plain
from problems.model.network import Links, Network
from problems.objectives.money import general
from problems.objectives.money.general import Arcs, GeneralNetwork

AnyNetwork = Network | GeneralNetwork

_by_network = by_type({Network: plain, GeneralNetwork: general})


@_by_network
def mode_of(network: AnyNetwork, genes: np.ndarray, activity: int) -> int:
    return activity


@_by_network
def worked_by(network: AnyNetwork, mode: int, time: int) -> int:
    """The number of a mode's working periods from 0 up to `time`."""
    return time


@_by_network
def period_of(network: AnyNetwork, mode: int, number: int) -> int:
    """The working period of a mode that has `number` of them before it."""
    return number


@_by_network
def aligned(network: AnyNetwork, mode: int, time: int, direction: int) -> int:
    """The nearest time from `time` on, forward (1) or backward (-1), that is in no break."""
    return time


@_by_network
def earliest_by(
    network: AnyNetwork, links: Links | Arcs, link: int, genes: np.ndarray, source: int, target: int
) -> int:
    """The earliest start that one link allows its target."""
    return genes[source] + links.lag[link]


@_by_network
def latest_by(
    network: AnyNetwork, links: Links | Arcs, link: int, genes: np.ndarray, source: int, target: int
) -> int:
    """The latest start that one link allows its source."""
    return genes[target] - links.lag[link]


@_by_network
def first_start(network: AnyNetwork, genes: np.ndarray, activity: int) -> int:
    """The earliest start that an activity's dates and its predecessors allow."""
    links, start = network.predecessors, network.earliest[activity]
    for link in range(links.first[activity], links.first[activity + 1]):
        start = max(start, genes[links.other[link]] + links.lag[link])
    return start


@_by_network
def last_start(network: AnyNetwork, genes: np.ndarray, activity: int) -> int:
    """The latest start that an activity's dates and its successors allow."""
    links, start = network.successors, network.latest[activity]
    for link in range(links.first[activity], links.first[activity + 1]):
        start = min(start, genes[links.other[link]] - links.lag[link])
    return start


@_by_network
def gives_up(network: AnyNetwork, mode: int, start: int, patience: int) -> bool:
    """Whether a push to `start` leaves the mode's window, or has gone round a cycle too often."""
    return False


@_by_network
def broken_links(network: AnyNetwork, genes: np.ndarray) -> int:
    """How many activities start too early for a link, because their modes could not be mended."""
    return 0


@_by_network
def open_pass(network: AnyNetwork, wishes: np.ndarray, genes: np.ndarray, late: bool) -> None:
    """Before a pass of the decoder, take the wished modes and put all work out of its way."""
    return


@_by_network
def close_pass(network: AnyNetwork, genes: np.ndarray) -> bool:
    """After a pass of the decoder, `mend` the links that run against its order."""
    return True


@_by_network
def mend(network: AnyNetwork, genes: np.ndarray, by_delay: bool) -> bool:
    """Change few starts so that all keep the links and dates, and say whether their modes can."""
    for position in range(len(genes)):
        if by_delay:
            activity = network.order[position]
            wanted = min(genes[activity], network.latest[activity])
            genes[activity] = max(wanted, first_start(network, genes, activity))
        else:
            activity = network.order[len(genes) - 1 - position]
            wanted = max(genes[activity], network.earliest[activity])
            genes[activity] = min(wanted, last_start(network, genes, activity))
    return True


@_by_network
def book_work(network: AnyNetwork, loads: Loads, mode: int, start: int, sign: float) -> None:
    """Add the use in all working periods, or take it away if `sign` is negative."""
    book(loads, mode, start, network.duration[mode], sign)


@_by_network
def rebook_work(
    network: AnyNetwork, loads: Loads, activity: int, old: np.ndarray, new: np.ndarray
) -> None:
    """Move an activity's use from where the `old` genes have it to where the `new` do."""
    rebook(loads, activity, old[activity], new[activity], network.duration[activity])


@routine
def book_all(network: AnyNetwork, loads: Loads, genes: np.ndarray) -> None:
    clear(loads)
    for activity in range(len(network.order)):
        book_work(network, loads, mode_of(network, genes, activity), genes[activity], 1.0)


@inline
def count_all(sums: Loads | None, genes: np.ndarray) -> float:
    """Fill loads of a single period, in which each chosen mode counts once, and give their excess.

    They are None on a plain network, which leaves this code out when compiling.
    """
    if sums is None:
        return 0.0
    clear(sums)
    for mode in genes[len(genes) // 2 :]:
        book(sums, mode, 0, 1, 1.0)
    return sums.excess[0]


@inline
def recount(sums: Loads | None, mode: int, new_mode: int) -> float:
    """Exchange one mode for another, and give the growth of the excess."""
    if sums is None:
        return 0.0
    before = sums.excess[0]
    book(sums, mode, 0, 1, -1.0)
    book(sums, new_mode, 0, 1, 1.0)
    return sums.excess[0] - before


@kernel
def keep_links(network: AnyNetwork, genes: np.ndarray, by_delay: bool) -> bool:
    return mend(network, genes, by_delay)
