"""A project's rules as arrays, in both directions of time.

A schedule is one array: the starts of all activities, then their finishes, then the place of each
one's mode among its options. Time is not uniform here, so it cannot be mirrored about a schedule's
own end. Backward time is counted from `horizon` instead.
"""

from typing import NamedTuple

import numpy as np

from problems.decoding.calendars import Calendars
from problems.decoding.decoder import Decoder, Direction
from problems.decoding.groups import Groups
from problems.decoding.profiles.profile import Profile
from problems.jit.decorators import inline, wide
from problems.jit.references import by_reference
from problems.jit.sorting import Sorter

# The rows of `Timing.first_arc`, and the columns of `Timing.arcs` and of `Modes.table`.
ENTERING, LEAVING = range(2)
OTHER, OTHER_END, OWN_END, LAG, ARC_CALENDAR = range(5)
DURATION, CALENDAR, LAST_FINISH = range(3)
NO_BREAKS = 0  # the calendar of work that never pauses


class Timing(NamedTuple):
    """What decides when an activity can be placed, in one direction of time.

    An order keeps the arcs that make their target start no sooner than their source. The other
    arcs are loose: their target may be placed first. `firm` has the commonest arcs, which are kept
    by the order, lead to a start and know no breaks; they name a place in a schedule. `arcs` lists
    all others that enter an activity, and the loose ones that leave it.
    """

    firm: Groups
    followers: Groups
    first_arc: np.ndarray
    arcs: np.ndarray
    has_loose_arcs: bool
    tail: np.ndarray  # the least time from each start, and each finish, to the end
    calendars: Calendars
    profile: Profile


class Modes(NamedTuple):
    """A work is one option of one activity. Those of activity `j` are numbered from `first[j]`.

    Until `set_prices` is called, no work has a price or a regret, and the odds are even.
    """

    first: np.ndarray
    table: np.ndarray
    usage: np.ndarray  # [work, total]
    totals: np.ndarray
    spread: np.ndarray  # [total]: by how much the options of an activity differ, on average
    load: np.ndarray  # [work]: how long it would take the renewable resources on their own
    first_choice: np.ndarray
    price: np.ndarray  # [work]: of what it takes of the capacities and the totals
    regret: np.ndarray  # [work]: what choosing it is expected to lose, its duration included
    odds_before: np.ndarray  # the running sum of the odds of being tried, 1 for each activity


class Goal(NamedTuple):
    """What a schedule is scored by. Every score of a feasible one lies below `ceiling`.

    `weight` has been multiplied by `scale`, so that amounts of lateness differ by whole numbers.
    `span` is a guess at the makespan. Without any date a project `is_uniform`, and what fits
    backward then fits forward.
    """

    latest: np.ndarray  # of each start, and each finish
    due: np.ndarray
    weight: np.ndarray
    scale: float
    counts_lateness: bool
    overload: int
    ceiling: float
    span: int
    is_uniform: bool
    dated: np.ndarray  # the activities with a due date or a deadline of their own
    lookback: int  # how long before a change to an order an activity may come to lie
    haste: int  # the most by which a pass may aim to beat the one before it, in choosing modes


class Workspace(NamedTuple):
    """All by activity, but for `left`, which is what the modes leave of each total."""

    floor: np.ndarray  # the earliest start in this pass
    target: np.ndarray  # the finish that a change of mode aims for
    rank: np.ndarray
    retreats: np.ndarray
    broken: np.ndarray  # by how much it comes too late for those placed before it
    left: np.ndarray
    spare: np.ndarray  # a whole schedule


@by_reference
class GeneralDecoder(NamedTuple):
    """Its first fields serve as a plain `Decoder`'s do, with each activity's least `duration`."""

    directions: tuple[Direction, Direction]
    duration: np.ndarray
    horizon: int
    sorter: Sorter
    placed: np.ndarray
    timings: tuple[Timing, Timing]
    modes: Modes
    goal: Goal
    space: Workspace

    def new_order(self, *rows: int) -> np.ndarray:
        return np.zeros((*rows, len(self.duration)), np.uint32)

    def new_times(self, *rows: int) -> np.ndarray:
        return np.zeros((*rows, len(self.duration)), self.duration.dtype)

    def new_schedules(self, *rows: int) -> np.ndarray:
        return np.zeros((*rows, 3 * len(self.duration)), self.duration.dtype)

    @property
    def schedules(self) -> float:
        return float(self.placed[0]) / len(self.duration)


AnyDecoder = Decoder | GeneralDecoder


@inline
def finishes(schedule: np.ndarray) -> slice:
    count = len(schedule) // 3
    return slice(count, 2 * count)


@inline
def choices(schedule: np.ndarray) -> slice:
    return slice(2 * (len(schedule) // 3), len(schedule))


@inline
def work_of(modes: Modes, schedule: np.ndarray, activity: int) -> int:
    return modes.first[activity] + wide(schedule[2 * len(modes.first_choice) + activity])


@inline
def has_choices(modes: Modes) -> bool:
    return len(modes.table) >= len(modes.first)
