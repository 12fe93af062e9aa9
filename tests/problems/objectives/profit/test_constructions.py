from dataclasses import replace

import pytest

from problems.model.orders import Job, Machine, Orders
from problems.objectives.profit.book import build_book
from problems.objectives.profit.constructions import best_for_one_machine, densest_first
from tests.enumerated import best_profit, tiny_orders
from tests.island_contract import checked_value


def test_the_densest_jobs_are_taken_first_and_done_in_order():
    # b and c earn 3 and 2 for a unit of work. Then a, at 1.9, no longer fits, though it earns most.
    jobs = [Job("a", 10, due=10, profit=19), Job("b", 2, due=9, profit=6)]
    orders = Orders([*jobs, Job("c", 3, due=3, profit=6)], [Machine("m")])
    assert densest_first(build_book(orders)).starts.tolist() == [0, 3, 0]
    assert checked_value(orders, densest_first(build_book(orders))) == 12
    assert checked_value(orders, best_for_one_machine(build_book(orders))) == 19


@pytest.mark.parametrize("seed", range(1, 40, 2))
def test_one_machine_is_solved_exactly_for_jobs_that_are_released_together(seed):
    orders = tiny_orders(seed)
    jobs = [replace(job, release=1) for job in orders.jobs]
    orders = replace(orders, jobs=jobs, machines=[Machine("m", 0.5)])
    found = checked_value(orders, best_for_one_machine(build_book(orders)))
    assert found == pytest.approx(best_profit(orders))
