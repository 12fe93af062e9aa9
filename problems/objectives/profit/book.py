"""The order book as arrays."""

from typing import NamedTuple

import numpy as np

from problems.checker.machines import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from problems.model.orders import Orders


class Book(NamedTuple):
    """Indexed as the jobs and the machines of the orders are.

    An `instant` job takes no time, so it is always done. The search decides on the `open` jobs,
    which are all the others that fit their window on the fastest machine.
    """

    work: np.ndarray
    release: np.ndarray
    due: np.ndarray  # with half the checker's tolerance, which leaves half for rounding
    middle: np.ndarray  # of the window: the best order of jobs with one release or one due time
    value: np.ndarray
    speed: np.ndarray
    pace: np.ndarray  # the time that one unit of work takes
    instant: np.ndarray
    open: np.ndarray
    reach: float  # about how many jobs a machine does within a typical window


def build_book(orders: Orders) -> Book:
    work, release, due, profit = (
        np.array([getattr(job, key) for job in orders.jobs], np.float64)
        for key in ("work", "release", "due", "profit")
    )
    speed = np.array([machine.speed for machine in orders.machines], np.float64)
    shortest = work / speed.max()
    fits = release + shortest <= due + tolerance(due) / 2
    instant = shortest <= ABSOLUTE_TOLERANCE / 2
    is_open, reach = fits & ~instant, 0.0
    if is_open.any():
        window = np.median((due - release)[is_open])
        reach = min(window * speed.mean() / work[is_open].mean(), is_open.sum() / len(speed))
    return Book(
        work=work,
        release=release,
        due=due + tolerance(due) / 2,
        middle=(release + due) / 2,
        value=float(orders.weights.profit) * profit + float(orders.weights.count),
        speed=speed,
        pace=1 / speed,
        instant=np.flatnonzero(fits & instant),
        open=np.flatnonzero(is_open),
        reach=float(reach),
    )


def tolerance(times: np.ndarray) -> np.ndarray:
    """How far past each of these times the checker still counts as on time."""
    return ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * times
