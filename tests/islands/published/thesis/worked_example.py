"""One small project, and three of its schedules, for working the operators out on paper.

There are 4 of one resource. Links: a -> d -> f -> g, and b -> e.

    activity   a  b  c  d  e  f  g
    duration   2  2  2  1  3  2  1
    use        3  2  2  1  1  4  1

    period     0 1 2 3 4 5 6 7 8 9      0 1 2 3 4 5 6 7      0 1 2 3 4 5 6 7 8 9
               a a b b d     f f g      b b a a d f f g      a a b b e e e f f g
                   c c e e e            c c e e e                d c c
               LONG                     SHORT                STAGGERED
"""

import numpy as np

from islands.published.thesis.model import build_model
from islands.published.thesis.schedule import new_schedule
from problems.decoding.decoder import FORWARD
from problems.decoding.serial import decode
from problems.model.network import build_network
from problems.model.project import Activity, Project, Resource

NAMES = "abcdefg"
LONG, SHORT, STAGGERED = "abcdefg", "bcaedfg", "abdcefg"


def project(capacity, *rows):
    activities = [
        Activity(name, duration, uses={"crew": use}, after=list(after))
        for name, (duration, use, after) in zip(NAMES, rows, strict=False)
    ]
    return Project(activities, [Resource("crew", capacity)])


PROJECT = project(
    4, (2, 3, ""), (2, 2, ""), (2, 2, ""), (1, 1, "a"), (3, 1, "b"), (2, 4, "d"), (1, 1, "f")
)


def model_of(problem=PROJECT):
    return build_model(build_network(problem))


def numbers(names):
    return np.array([NAMES.index(name) for name in names], np.uint32)


def names(activities):
    return "".join(NAMES[activity] for activity in activities)


def decoded(model, listed, way=FORWARD):
    schedule = new_schedule(model.decoder)
    schedule.order[:] = numbers(listed)
    schedule.makespan[0] = decode(model.decoder, way, schedule.order, schedule.start)
    return schedule
