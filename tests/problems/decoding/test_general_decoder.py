"""General placement, compiled and in Python, against one that goes period by period."""

import random
from collections import Counter
from itertools import count, islice

import numpy as np
import pytest

from problems.decoding.construction import construct
from problems.decoding.decoder import FORWARD
from problems.decoding.encoding import GeneralEncoding
from problems.decoding.general.choosing import another_work, set_prices
from problems.decoding.general.justification import set_floors
from problems.decoding.general.placement import Pass, place
from problems.decoding.profiles import profile
from problems.decoding.profiles.packed import Packed
from problems.decoding.profiles.slots import Slots
from problems.decoding.profiles.steps import Steps
from problems.decoding.rules import build_rules
from problems.jit.decorators import kernel
from problems.jit.random import new_generator
from problems.model.breaks import Break, Change
from problems.model.project import Activity, Link, Mode, Project, Resource


def dated_project(rng, longest, size=14):
    """No link has a maximum, so the order of the list can be followed without going back."""

    def breaks():
        begins = rng.sample(range(4 * longest), rng.choice([0, 0, 1, 2]))
        return [Break(t, t + rng.randint(1, 3), rng.choice([None, 9, 70])) for t in begins]

    def mode():
        uses = {f"r{r}": rng.randint(1, 3) for r in range(3) if rng.random() < 0.6}
        return Mode(rng.randint(0, longest), uses=uses)

    def link(leader):
        return Link(
            f"a{leader}", rng.choice(["FS", "SS", "FF"]), rng.randint(0, 3), breaks=breaks()
        )

    activities = [
        Activity(
            f"a{number}",
            after=[link(leader) for leader in rng.sample(range(number), min(number, 2))],
            release=rng.choice([0, 0, longest]),
            breaks=breaks(),
            modes=[mode(), mode()],
        )
        for number in range(size)
    ]
    times = sorted(rng.sample(range(1, 8 * longest), 4))
    changes = [*(Change(time, rng.randint(0, 5)) for time in times), Change(8 * longest, 3)]
    resources = [Resource(f"r{r}", 4, changes=changes[r:], breaks=breaks()) for r in range(3)]
    return Project(activities, resources)


def is_working(breaks, time):
    return not any(
        time >= one.from_ and (time - one.from_) % (one.every or 10**9) < one.to - one.from_
        for one in breaks
    )


def reference(project, numbers):
    resources, loads, spans = {r.name: r for r in project.resources}, Counter(), {}

    def has_room(name, amount, time):
        changed = [c.capacity for c in resources[name].changes if c.from_ <= time]
        return loads[name, time] + amount <= [resources[name].capacity, *changed][-1]

    def holds(link, span):
        since, until = spans[link.id][link.type[0] == "F"], span[link.type[1] == "F"]
        passed = sum(is_working(link.breaks, time) for time in range(since, until))
        return until >= since and passed >= link.lag

    for activity, number in zip(project.activities, numbers, strict=True):
        mode = activity.modes[number]
        breaks = [*activity.breaks, *(one for name in mode.uses for one in resources[name].breaks)]
        for start in count(activity.release):
            periods = list(
                islice((t for t in count(start) if is_working(breaks, t)), mode.duration)
            )
            span = (periods[0], periods[-1] + 1) if periods else (start, start)
            fits = all(has_room(*use, time) for use in mode.uses.items() for time in periods)
            if fits and all(holds(link, span) for link in activity.links):
                break
        spans[activity.id] = span
        loads.update({(name, time): mode.uses[name] for name in mode.uses for time in periods})
    return list(spans.values())


@kernel
def place_forward(decoder, generator, order, schedule):
    set_floors(decoder, FORWARD, schedule)
    place(decoder, generator, order, schedule, Pass(FORWARD, decoder.horizon, False, 0, 0.0))


@pytest.mark.parametrize(("form", "longest"), [(Packed, 16), (Slots, 70), (Steps, 9)])
def test_placement_equals_the_reference(monkeypatch, form, longest):
    monkeypatch.setattr(profile, "_suitable_form", lambda *_: form)
    for seed in range(12):
        rng = random.Random(seed)
        project = dated_project(rng, longest, size=8 if form is Slots else 14)
        rules = build_rules(project)
        decoder, size = GeneralEncoding(project, rules, 1).decoder, len(project.activities)
        for _ in range(2):  # the second finds the profile as the first has cleared it
            choice = [rng.randrange(len(options)) for options in rules.options]
            numbers = [own[one].number for own, one in zip(rules.options, choice, strict=True)]
            starts, finishes = zip(*reference(project, numbers), strict=True)
            schedule = decoder.new_schedules()
            schedule[2 * size :] = choice
            place_forward(
                decoder, np.zeros(1, np.uint64), np.arange(size, dtype=np.uint32), schedule
            )
            assert schedule.tolist() == [*starts, *finishes, *choice], seed
            built = construct(project, rules, range(size), choice=choice)
            assert built.starts.tolist() == list(starts), seed


def test_a_maximum_lag_delays_an_activity_that_is_already_placed():
    # The saw is busy until 5, so cutting starts then, and the glue, which keeps for 1, waits too.
    project = Project(
        [
            Activity("busy", 5, uses={"saw": 1}),
            Activity("glue", 2),
            Activity("cut", 1, after=[Link("glue", max_lag=1)], uses={"saw": 1}),
        ],
        [Resource("saw", 1)],
    )
    rules = build_rules(project)
    decoder = GeneralEncoding(project, rules, 1).decoder
    schedule = decoder.new_schedules()
    place_forward(decoder, np.zeros(1, np.uint64), np.arange(3, dtype=np.uint32), schedule)
    assert schedule[:3].tolist() == construct(project, rules, range(3)).starts.tolist() == [0, 2, 5]


@kernel
def draw_rivals(modes, generator, activity, work, counts):
    for _ in range(20_000):
        counts[another_work(modes, generator, activity, work)] += 1


@pytest.mark.parametrize(
    ("regret", "work", "expected"),
    [
        (0, 3, [0, 1 / 2, 1 / 2]),
        (0, 4, [1 / 2, 0, 1 / 2]),
        # A hopeless mode keeps its third of the even tenth: 2 in 60, against 29 for each other.
        (9, 3, [0, 2 / 31, 29 / 31]),
        (9, 5, [29 / 31, 2 / 31, 0]),
    ],
)
def test_another_mode_is_drawn_the_less_often_the_more_it_would_be_regretted(
    regret, work, expected
):
    ways = [Mode(duration, uses={"crew": 4 - duration}) for duration in (1, 2, 3)]
    project = Project([Activity(name, modes=ways) for name in "ab"], [Resource("crew", 3)])
    modes, counts = GeneralEncoding(project, build_rules(project), 1).decoder.modes, np.zeros(6)
    set_prices(modes, np.zeros(6), np.array([0, 0, 0, 0, regret, 0]))
    draw_rivals(modes, new_generator(1), 1, work, counts)
    assert counts / counts.sum() == pytest.approx([0, 0, 0, *expected], abs=0.01)
