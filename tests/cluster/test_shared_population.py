"""The driver's and an island's side of a shared population, and the portions that islands get."""

import pickle
from itertools import pairwise

import numpy as np
import pytest

from cluster.island.holding import Contribution, Deal, Holding
from cluster.shared_population import SharedPopulation
from cluster.teams import Team
from islands.teamwork import VISITORS, Members, Portion


def members(*scores):
    """Each member's one gene is its score."""
    return Members(np.array(scores, float), np.array(scores, int).reshape(-1, 1))


def offer(population, island, scores_by_name, size=100):
    names = np.array([*scores_by_name], np.int64)
    offered = members(*scores_by_name.values())
    population.take_in(island, Contribution(names, offered, size, capacity=1_000))


def founded(size, islands):
    """Member `n` has the score `n`, and the islands have equal portions."""
    population = SharedPopulation.like(members())
    for island in range(islands):
        offer(population, island, {name: name for name in range(island, size, islands)}, size)
    for island in range(islands):
        population.assign(island, Portion.equal(island, islands))
    return population


def owned(population):
    return {island: sorted(holder.own.tolist()) for island, holder in population.holders.items()}


def test_only_a_sole_owner_may_make_a_member_worse():
    population = founded(4, islands=2)
    assert owned(population) == {0: [0, 1], 1: [2, 3]}
    offer(population, 0, {1: 9, 2: 9, 3: 1})
    assert population.members.scores.tolist() == [0, 9, 2, 1]
    assert population.members.genes.ravel().tolist() == [0, 9, 2, 1]
    assert population.finders.tolist() == [0, 0, 0, 0]


def test_with_fewer_members_than_islands_they_compete_evenly_and_the_best_wins():
    population = founded(2, islands=4)
    assert owned(population) == {0: [0], 1: [1], 2: [0], 3: [1]}
    for island, score in ((1, -5), (3, -2)):
        offer(population, island, {1: score})
    assert (population.members.scores[1], population.finders[1]) == (-5, 1)


def test_the_worst_are_dropped_once_every_island_asks_for_fewer():
    population = founded(6, islands=2)
    offer(population, 0, {0: 7}, size=4)
    assert len(population.names) == 6
    offer(population, 1, {}, size=4)
    assert population.names.tolist() == [1, 2, 3, 4]


def test_members_change_hands_only_once_they_are_given_up():
    population = founded(8, islands=2)
    fast, slow = Portion(0, 2, 0, 0.75), Portion(1, 2, 0.75, 1)
    population.assign(0, fast)
    assert owned(population) == {0: [0, 1, 2, 3], 1: [4, 5, 6, 7]}
    population.assign(1, slow)
    population.assign(0, fast)
    assert owned(population) == {0: [0, 1, 2, 3, 6, 7], 1: [4, 5]}
    population.release(1)
    population.assign(0, Portion.equal(0, 1))
    assert owned(population) == {0: [*range(8)]}


def test_a_deal_does_not_grow_with_the_number_of_islands():
    deals = [founded(4 * count, count).deal(1, np.random.default_rng(1)) for count in (64, 512)]
    assert [(deal.own, len(deal.names)) for deal in deals] == [(4, 4 + VISITORS)] * 2
    assert len({len(pickle.dumps(deal._replace(finder=0))) for deal in deals}) == 1


class Rows:
    capacity = 10

    def __init__(self, *scores):
        self.scores = list(scores)

    def population_size(self):
        return 10

    def members(self):
        return members(*self.scores)

    def hold(self, held, own, previous_rows):
        self.scores, self.previous_rows = held.scores.tolist(), previous_rows.tolist()


def test_work_that_is_done_while_a_deal_is_on_its_way_is_kept_and_sent_next():
    island = Rows(10, 20, 30, 40)
    holding = Holding(island)
    first, second, third, fourth = holding.contribute().names
    island.scores = [9, 19, 29, 40, 50]
    # Another island did better on the second. The third and the fourth are not dealt again.
    holding.receive(Deal(np.array([second, first, 77]), members(15, 10, 60), own=2, finder=1))
    assert (island.scores, island.previous_rows) == ([15, 9, 60, 29, 50], [1, 0, -1, 2, 4])
    sent = holding.contribute()
    assert sent.members.scores.tolist() == [9, 29, 50]
    assert sent.names[:2].tolist() == [first, third]
    assert fourth not in sent.names
    assert not len(holding.contribute().names)


def lengths(team, speeds, seconds):
    for second in seconds:
        for island, speed in speeds.items():
            team.hear(island, second, speed * second)
    team.review()
    portions = [team.portion(island) for island in speeds]
    assert all(one.end == other.begin for one, other in pairwise(portions))
    return [one.end - one.begin for one in portions]


def test_portions_follow_speeds_and_a_newcomer_counts_as_average():
    team = Team()
    assert lengths(team, {0: 10, 1: 30}, range(9)) == pytest.approx([1 / 4, 3 / 4])
    assert lengths(team, {0: 10, 1: 30, 2: 5}, [9]) == pytest.approx([1 / 6, 1 / 2, 1 / 3])
    team.leave(1)
    assert lengths(team, {0: 10, 2: 5}, range(10, 19)) == pytest.approx([2 / 3, 1 / 3])


def test_a_small_difference_in_speed_moves_nothing():
    team = Team()
    assert lengths(team, {0: 10, 1: 11}, [0]) == lengths(team, {0: 10, 1: 11}, range(1, 9))
