"""Confining a walk to some of the activities, on a plain network, while the others stay put."""

import numpy as np

from islands.shifting.decoder import enter
from islands.shifting.walk import Workspace
from problems.objectives.money.timing import keep_links

BEFORE, INSIDE, AFTER = -1, 0, 1


def sides_of(starts: np.ndarray, stretch: range) -> np.ndarray:
    """Where each activity lies, if `stretch` holds places in the order of the starts."""
    place = np.argsort(np.argsort(starts, kind="stable"))
    return np.select([place < stretch.start, place < stretch.stop], [BEFORE, INSIDE], AFTER)


def confined(space: Workspace, starts: np.ndarray, sides: np.ndarray) -> Workspace:
    """A workspace in which only the activities inside can move. Its accounts are the whole's.

    Its decoder places those alone, with the capacity that all others leave and the cash that those
    before them leave. What comes after could not be paid for without the stretch's income.
    """
    network, decoder, is_inside = space.network, space.decoder, sides == INSIDE
    earliest, latest = (np.where(is_inside, x, starts) for x in (network.earliest, network.latest))
    keep_links(network, earliest, True)
    keep_links(network, latest, False)

    enter(network, decoder, starts, np.flatnonzero(sides == BEFORE))
    cash = decoder.cash._replace(opening=decoder.cash.balance.copy())
    enter(network, decoder, starts, np.flatnonzero(~is_inside))
    crews = decoder.crews
    crews = crews._replace(changes=-crews.levels - np.repeat(crews.limits, crews.periods, axis=0))

    members, is_movable = network.order[is_inside[network.order]], earliest < latest
    ordering = decoder.ordering._replace(members=members, order=members.copy())
    return space._replace(
        network=network._replace(earliest=earliest, latest=latest),
        decoder=decoder._replace(crews=crews, cash=cash, ordering=ordering, starts=starts.copy()),
        trial=space.trial._replace(is_movable=is_movable, movable=np.flatnonzero(is_movable)),
    )
