"""The operators of chapters 2 and 3. `worked_example` draws the schedules."""

import random

import numpy as np
import pytest

from islands.population import new_population
from islands.published.thesis.alternating_tabu import first_list
from islands.published.thesis.knapsack import pick, rebuild
from islands.published.thesis.neighbourhood import block_segment, find_delayed, network_segment
from islands.published.thesis.schedule import new_schedule, ping_pong
from islands.published.thesis.tabu_list import forbid, is_forbidden, new_tabu_list
from islands.published.thesis.walk import MOVES, WAY, WalkRules, begin_walk, new_walk, walk_on
from problems.decoding.decoder import BACKWARD, FORWARD
from problems.jit.random import new_generator
from problems.model.network import build_network
from tests.islands.published.thesis.worked_example import (
    LONG,
    NAMES,
    PROJECT,
    SHORT,
    decoded,
    model_of,
    names,
    numbers,
    project,
)
from tests.problems.decoding import reference
from tests.random_projects import random_project

# LONG justified late. Counted from the end: g at 0, f at 1, e, d and c at 3, b at 6, a at 8.
LATE = "gfedcba"


@pytest.mark.parametrize(("rounds", "passes"), [(10, 4), (1, 2)])
def test_ping_pong_justifies_until_a_round_gains_nothing(rounds, passes):
    # b takes both units, so the list a, b, c runs one after another: 6 periods. Justified late,
    # a moves beside c: 4 periods. A second round finds nothing more.
    model = model_of(project(2, (2, 1, ""), (1, 2, ""), (3, 1, "")))
    schedule, decoder = decoded(model, "abc"), model.decoder
    assert schedule.makespan[0] == 6
    ping_pong(decoder, rounds, schedule, new_schedule(decoder), new_schedule(decoder))
    assert (schedule.start.tolist(), schedule.makespan[0]) == ([1, 0, 1], 4)
    assert decoder.schedules == 1 + passes


@pytest.mark.parametrize(
    ("listed", "way", "delayed"),
    [
        (LONG, FORWARD, "bcdf"),  # a starts at 0, e touches b, and g touches f
        (LATE, BACKWARD, "ace"),  # g ends last, and f, d and b each touch a successor
    ],
)
def test_only_an_activity_that_waits_for_capacity_has_a_neighbour(listed, way, delayed):
    model, found = model_of(), numbers(NAMES)
    release, start = model.decoder.directions[way].release, decoded(model, listed, way).start
    assert names(found[: find_delayed(model.leaders[way], release, start, found)]) == delayed


@pytest.mark.parametrize(
    ("listed", "way", "centre", "segment"),
    [
        (LONG, FORWARD, "d", "bcde"),  # b and c touch d, e runs beside it; d -> f has slack
        (LONG, FORWARD, "f", "efg"),
        (SHORT, FORWARD, "a", "bcaedfg"),  # the block ends at d, the network goes on to f and g
        (LATE, BACKWARD, "c", "fedc"),
        (LATE, BACKWARD, "e", "fedcb"),
    ],
)
def test_a_segment_spans_the_block_and_the_network(listed, way, centre, segment):
    model = model_of()
    schedule, duration = decoded(model, listed, way), model.decoder.duration
    begin, end = block_segment(
        model.leaders[way], duration, schedule, NAMES.index(centre), model.marked
    )
    assert listed[begin:end] == segment


@pytest.mark.parametrize(("activities", "segment"), [("a", "a"), ("b", "bcde"), ("cf", "cdefg")])
def test_a_composite_segment_spans_the_networks_of_its_activities(activities, segment):
    model = model_of()
    begin, end = network_segment(
        model.leaders[FORWARD], decoded(model, LONG), numbers(activities), model.marked
    )
    assert LONG[begin:end] == segment


def test_the_knapsack_takes_the_heaviest_of_a_random_subset():
    # At a probability of 1/2 the three are the heaviest drawn in 1/2, 1/4 and 1/8 of the draws.
    # In the last 1/8 the subset is empty, and each gets a third of that.
    generator, weight = new_generator(1), np.array([0.2, 0.3, 0.1])
    picks = [pick(generator, 0.5, weight, numbers("abc")) for _ in range(10_000)]
    expected = np.array([1 / 4, 1 / 2, 1 / 8]) + 1 / 24
    assert np.bincount(picks) / len(picks) == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize(
    ("segment", "starts"),
    [
        ((1, 4), [0, 2, 2, 4, 4, 7, 9]),  # at 2, b and c outweigh d, and leave it no room
        ((2, 4), [0, 2, 3, 2, 4, 7, 9]),  # d is before the segment and stays at 2; c must wait
    ],
)
def test_a_segment_is_filled_heaviest_first(segment, starts):
    model = model_of()
    schedule = decoded(model, "adbcefg")
    rebuild(model, FORWARD, new_generator(1), 1.0, segment, schedule)
    assert (schedule.start.tolist(), schedule.makespan[0]) == (starts, 10)
    assert model.decoder.schedules == 2


@pytest.mark.parametrize("durations", [range(7), [0, 10**8, 3 * 10**8, 10**9]])
@pytest.mark.parametrize("way", [FORWARD, BACKWARD])
def test_a_rebuilt_schedule_is_the_serial_schedule_of_its_new_list(way, durations):
    for seed in range(25):
        rng, network = random.Random(seed), build_network(random_project(seed, durations=durations))
        model = model_of(random_project(seed, durations=durations))
        schedule = new_schedule(model.decoder)
        schedule.order[:] = before = reference.random_order(network, rng, way == BACKWARD)
        begin, end = sorted(rng.sample(range(len(before) + 1), 2))
        rebuild(model, way, new_generator(seed), 0.5, (begin, end), schedule)
        after = schedule.order.tolist()
        assert (after[:begin], after[end:]) == (before[:begin], before[end:])
        assert schedule.start.tolist() == reference.serial(network, after, way == BACKWARD)


def test_the_tabu_list_forbids_the_last_sums_of_start_times():
    def starts(*times):
        return np.array(times, np.int32)

    tabu = new_tabu_list(2)
    assert not is_forbidden(tabu, starts(0, 0))
    for visited in (starts(0, 3), starts(1, 4), starts(2, 5)):
        forbid(tabu, visited)
    assert [total for total in range(9) if is_forbidden(tabu, starts(total, 0))] == [5, 7]


def test_the_first_list_goes_by_rank_and_then_by_weight():
    # Ranks: a, b, c; then d, e; then f; then g. Here c outweighs b and a, and e outweighs d.
    assert names(first_list(build_network(PROJECT), np.arange(7.0))) == "cbaedfg"


def walk_from(model, listed, rules, moves):
    walk, records = new_walk(model.decoder, 50), new_population(3, len(listed), np.int32)
    walk = walk._replace(current=decoded(model, listed))
    begin_walk(walk)
    assert walk_on(model, rules, new_generator(1), walk, records, moves, 10**6)
    return walk


def test_a_move_goes_to_the_best_neighbour_that_is_not_forbidden_even_if_it_is_worse():
    # In SHORT only a is delayed. Its segment is the whole list, and heaviest first gives LONG.
    walk = walk_from(model_of(), SHORT, WalkRules(1.0, 1.0, 5), moves=1)
    assert walk.current.start.tolist() == [0, 2, 2, 4, 4, 7, 9]
    assert walk.best.makespan[0] == 8
    assert walk.tabu.sums[: walk.tabu.size[0]].tolist() == [28, 20]


def test_the_tabu_list_is_shortened_when_it_forbids_every_neighbour():
    # a and b cannot overlap, so every schedule has the sum 1, which is forbidden at each move.
    model = model_of(project(3, (1, 2, ""), (1, 2, "")))
    walk = walk_from(model, "ab", WalkRules(0.5, 0.5, 100), moves=6)
    assert (walk.counts[MOVES], walk.tabu.size[0]) == (6, 1)


@pytest.mark.parametrize(("moves", "way"), [(2, FORWARD), (3, BACKWARD), (6, FORWARD)])
def test_the_neighbourhoods_alternate(moves, way):
    assert walk_from(model_of(), LONG, WalkRules(0.5, 0.5, 3), moves).counts[WAY] == way
