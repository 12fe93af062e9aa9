"""Free capacity over time, in whichever form suits the project.

The operations are for compiled code, which picks the form's own version by type, if it has one.
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload

from problems.decoding.profiles import packed, slots, steps
from problems.jit.decorators import OPTIONS

Profile = packed.Packed | slots.Slots | steps.Steps
_FORMS = {packed.Packed: packed, slots.Slots: slots, steps.Steps: steps}

_MOST_SLOTS = 2**25
# With longer activities than this on average, booking slots costs more than keeping breakpoints.
_MOST_PERIODS_PER_ACTIVITY = 300


def new_profile(
    demand: np.ndarray,
    capacity: np.ndarray,
    duration: np.ndarray,
    horizon: int,
    like: Profile | None = None,
) -> Profile:
    """An empty profile up to `horizon`, of the same type as `like` if that is given."""
    if isinstance(like, packed.Packed):
        return packed.new_packed(demand, capacity, horizon)
    if isinstance(like, slots.Slots):
        return slots.new_slots(demand, capacity, horizon, like.free.dtype)
    if (
        isinstance(like, steps.Steps)
        or horizon > _MOST_PERIODS_PER_ACTIVITY * len(demand)
        or slots.slot_count(len(capacity), horizon) > _MOST_SLOTS
        or sys.byteorder != "little"  # the order of lanes in a word
    ):
        return steps.new_steps(demand, capacity)
    if packed.can_pack(capacity, duration):
        return packed.new_packed(demand, capacity, horizon)
    return slots.new_slots(demand, capacity, horizon, slots.narrowest_lane(capacity))


def _by_form(operation: Callable[..., Any]) -> Callable[..., Any]:
    def choose(profile: Any, *arguments: Any) -> Any:
        version = getattr(_FORMS[profile.instance_class], operation.__name__, None)
        if version is None:
            return operation
        return lambda profile, *arguments: version(profile, *arguments)

    overload(operation, jit_options={**OPTIONS, "forceinline": True}, strict=False)(choose)
    return operation


@_by_form
def first_fit(profile: Profile, activity: int, duration: int, start: int) -> int:
    """The first time from `start` on at which there is room for the whole activity."""
    raise NotImplementedError("for compiled code only")


@_by_form
def book(profile: Profile, activity: int, duration: int, start: int) -> None:
    """Take an activity's demands from the free capacity."""
    raise NotImplementedError("for compiled code only")


@_by_form
def book_and_fit(
    profile: Profile, booking: tuple[int, int, int], activity: int, duration: int, start: int
) -> int:
    """`book` one activity, given with its duration and start, and find another's `first_fit`."""
    book(profile, *booking)
    return first_fit(profile, activity, duration, start)


@_by_form
def clear(profile: Profile, begin: int, end: int) -> None:
    """Empty a profile whose bookings all lie from `begin` up to `end`."""
    raise NotImplementedError("for compiled code only")
