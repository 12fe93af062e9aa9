"""What is known of orders before any search: the jobs that fit nowhere, and an upper bound."""

import math
from fractions import Fraction

import numpy as np

from problems.model.orders import Orders
from problems.model.problem import Presolve
from problems.objectives.profit.book import build_book, tolerance
from problems.objectives.profit.prices import priced_bound

_JOBS_NAMED = 10
_MARGIN = 1e-9  # for the rounding of the relaxations' own sums


def presolve(orders: Orders) -> Presolve:
    book = build_book(orders)
    shortest = book.work / book.speed.max()
    fits = book.release - tolerance(book.release) + shortest <= book.due + tolerance(book.due) / 2
    # The checker forgives each job on a machine a little, which can add up.
    grace = float(tolerance(book.due.max())) * 2
    timed = fits & (shortest > grace)
    bound = math.fsum(book.value[fits].tolist())
    if timed.any():
        due = book.due[timed] + grace * (timed.sum() + 1)
        terms = book.work[timed], book.release[timed], due, book.value[timed], book.speed
        relaxed = min(pooled_bound(*terms), priced_bound(*terms)) + book.value[fits & ~timed].sum()
        bound = min(bound, _attainable(orders, float(relaxed) * (1 + _MARGIN)))
    misfits = [job.id for job, fit in zip(orders.jobs, fits, strict=True) if not fit]
    return Presolve(bound, notices=(_set_aside(misfits),) if misfits else ())


def pooled_bound(
    work: np.ndarray, release: np.ndarray, due: np.ndarray, value: np.ndarray, speed: np.ndarray
) -> float:
    """A fractional knapsack of all machine time, which holds where a grid would be too coarse."""
    order = np.argsort(release)
    covered = np.maximum.accumulate(due[order])
    idle = np.maximum(release[order][1:] - covered[:-1], 0).sum()
    capacity = (covered[-1] - release.min() - idle) * speed.sum()
    densest = np.argsort(-value / work)
    before = np.cumsum(work[densest]) - work[densest]
    return float(value[densest] @ np.clip((capacity - before) / work[densest], 0, 1))


def _attainable(orders: Orders, bound: float) -> float:
    """Round down to a multiple of the greatest common divisor of the jobs' values."""
    per_profit, per_job = Fraction(str(orders.weights.profit)), Fraction(str(orders.weights.count))
    profits = {job.profit for job in orders.jobs}
    values = [per_profit * Fraction(str(profit)) + per_job for profit in profits]
    step = Fraction(
        math.gcd(*(value.numerator for value in values)),
        math.lcm(*(value.denominator for value in values)),
    )
    return float(Fraction(bound) // step * step) if step else 0.0


def _set_aside(ids: list[str]) -> str:
    named = ", ".join(map(repr, ids[:_JOBS_NAMED]))
    if len(ids) == 1:
        return f"job {named} fits its window on no machine, and is declined"
    more = f" and {len(ids) - _JOBS_NAMED:,} more" if len(ids) > _JOBS_NAMED else ""
    return f"{len(ids):,} jobs fit their windows on no machine, and are declined: {named}{more}"
