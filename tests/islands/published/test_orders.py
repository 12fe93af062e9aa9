"""The paper's operators, each on a case worked out on paper."""

import math

import numpy as np
import pytest

from islands.protocol import Slice
from islands.published.orders import chromosome, separator_ga, swap_anneal, swap_tabu
from islands.published.orders.runs import ITERATION, LAST_GAIN
from problems.errors import InputError
from problems.generators import generate
from problems.jit.decorators import kernel
from problems.model.orders import Job, Machine, Orders
from problems.model.solution import DECLINED
from problems.objectives.profit.book import build_book
from tests.island_contract import build

SEPARATOR = 4
BOOK = build_book(
    Orders(
        [
            Job("a", 4, due=4, profit=1),
            Job("b", 2, due=5, profit=2),
            Job("c", 1, release=2, due=5, profit=4),
            Job("d", 6, release=1, due=4, profit=8),
        ],
        [Machine("slow", 1), Machine("fast", 2)],
    )
)


def test_a_late_job_is_skipped_and_takes_no_time():
    # On the slow machine a ends at 4, b would end at 6, and c still runs from 4 to 5.
    genes = np.array([0, 1, 2, SEPARATOR, 3])
    solution = chromosome.decode(BOOK, genes)
    assert solution.machines.tolist() == [0, DECLINED, 0, 1]
    assert solution.starts.tolist() == [0, 0, 4, 1]
    assert chromosome.fitness.py_func(BOOK, genes) == solution.value == 13


def test_encoding_puts_declined_jobs_last():
    solution = chromosome.decode(BOOK, np.array([0, 1, 2, SEPARATOR, 3]))
    assert chromosome.encode(BOOK, solution).tolist() == [0, 2, SEPARATOR, 3, 1]


def test_crossover_and_mutation_follow_the_papers_example():
    # 0 is the separator. The paper's second parent lacks gene 11, which stands last here.
    mother = np.array([6, 7, 3, 10, 0, 5, 9, 8, 11, 1, 2, 4])
    father = np.array([8, 7, 1, 9, 3, 0, 5, 10, 6, 2, 4, 11])
    child = np.zeros(12, np.int64)
    kernel(separator_ga.cross.py_func)(mother, father, 7, child, np.ones(12, np.bool_))
    assert child.tolist() == [6, 7, 3, 10, 0, 5, 9, 8, 1, 2, 4, 11]
    chromosome.swap.py_func(child, 3, 10)
    assert child.tolist() == [6, 7, 3, 4, 0, 5, 9, 8, 1, 2, 10, 11]


def test_roulette_gives_room_in_step_with_value():
    wheel = np.cumsum([1.0, 0.0, 3.0])
    rows = [separator_ga.roulette.py_func(wheel, draw) for draw in (0, 0.24, 0.25, 0.99)]
    assert rows == [0, 0, 2, 2]


@pytest.mark.parametrize("size", [1, 2, 3, 4, 50])
def test_ranking_puts_the_worst_first(size):
    values, ranking = np.random.default_rng(size).random(size), np.zeros(size, np.int64)
    separator_ga.rank.py_func(values, ranking)
    assert ranking.tolist() == np.argsort(values).tolist()


def test_a_generation_keeps_the_best_36_percent():
    island = build(generate("profit", 30), "separator-ga", constructions=False)
    island.advance(Slice(1))
    run = island.state.run
    elite = {tuple(run.genes[row]) for row in np.flatnonzero(run.values > np.sort(run.values)[319])}
    island.advance(Slice(1))
    assert island.stats().schedules == 500 + 300 + 20
    assert len(elite) > 170
    assert elite <= set(map(tuple, run.genes))


def test_annealing_weighs_a_loss_as_a_share_of_the_value():
    acceptance = swap_anneal.acceptance.py_func
    assert acceptance(200, 150, 0.5) == pytest.approx(math.exp(-0.25 / 0.5))
    assert acceptance(200, 200, 0) == 1
    assert acceptance(200, 199, 0) == 0


def test_a_pair_is_tabu_either_way_round_for_the_tenure():
    pairs, forbid, is_tabu = (
        np.full((2, 2), -1),
        swap_tabu.forbid.py_func,
        swap_tabu.is_tabu.py_func,
    )
    forbid(pairs, 1, 7, 3)
    forbid(pairs, 2, 7, 5)
    assert is_tabu(pairs, 3, 7) and is_tabu(pairs, 7, 3) and not is_tabu(pairs, 3, 5)
    forbid(pairs, 3, 1, 2)
    assert not is_tabu(pairs, 3, 7)


@pytest.mark.parametrize(
    ("allowed", "forbidden", "taken"),
    [(5, 9, False), (5, 11, True), (12, 11, False), (-1, 2, True)],
)
def test_a_forbidden_swap_must_beat_the_record_of_10_or_be_alone(allowed, forbidden, taken):
    assert kernel(swap_tabu.takes_forbidden.py_func)(allowed, forbidden, 10) == taken


@pytest.mark.parametrize("name", ["separator-ga", "swap-anneal", "swap-tabu"])
def test_a_run_ends_after_a_tenth_of_its_iterations_without_a_record(name):
    island = build(generate("profit", 12), name, runs=1, iterations=200)
    island.advance(Slice(10**6))
    counts = island.state.run.counts
    assert island.stats().finished
    assert counts[ITERATION] == counts[LAST_GAIN] + 20


def test_shares_of_a_generation_cannot_pass_the_whole():
    with pytest.raises(InputError, match="at most 1"):
        build(generate("profit", 5), "separator-ga", crossover=0.8, mutation=0.3)
