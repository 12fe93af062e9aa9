"""From a choice of machines and an order of jobs to a schedule."""

import math

import numpy as np

from problems.model.solution import DECLINED, Solution
from problems.objectives.profit.book import Book, tolerance


def timetable(book: Book, machines: np.ndarray, order: np.ndarray) -> Solution:
    """Start each job on its machine as early as it can, by rising `order`, or decline it if late.

    Every schedule that an island offers is timed here, with the checker's own arithmetic.
    """
    chosen = book.open[machines[book.open] != DECLINED]
    chosen = chosen[np.argsort(order[chosen], kind="stable")]
    jobs = zip(
        chosen.tolist(),
        machines[chosen].tolist(),
        book.release[chosen].tolist(),
        (book.work[chosen] / book.speed[machines[chosen]]).tolist(),
        (book.due + tolerance(book.due) / 4)[chosen].tolist(),
        strict=True,
    )
    starts, placed = np.zeros(len(machines)), np.full(len(machines), DECLINED, np.int64)
    free = [0.0] * len(book.speed)
    for job, machine, release, duration, due in jobs:
        start = max(free[machine], release)
        if start + duration <= due:
            starts[job], placed[job], free[machine] = start, machine, start + duration
    starts[book.instant], placed[book.instant] = book.release[book.instant], book.speed.argmax()
    return Solution(math.fsum(book.value[placed != DECLINED].tolist()), starts, placed)
