"""Free capacity over time, in whichever form suits the project.

`first_fit`, `book` and `clear` are for compiled code, which picks the form's own version by type.
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload

from problems.kernels.jit import OPTIONS
from problems.makespan import slots, steps

Profile = slots.Slots | steps.Steps

_MOST_SLOTS = 2**25
# With longer activities than this on average, booking slots costs more than keeping breakpoints.
_MOST_PERIODS_PER_ACTIVITY = 300


def new_profile(
    demand: np.ndarray, capacity: np.ndarray, horizon: int, like: Profile | None = None
) -> Profile:
    """An empty profile up to `horizon`, of the same type as `like` if that is given."""
    if isinstance(like, slots.Slots):
        return slots.new_slots(demand, capacity, horizon, like.free.dtype)
    if (
        like is None
        and horizon <= _MOST_PERIODS_PER_ACTIVITY * len(demand)
        and slots.slot_count(len(capacity), horizon) <= _MOST_SLOTS
        and sys.byteorder == "little"  # the order of lanes in a word
    ):
        return slots.new_slots(demand, capacity, horizon, slots.narrowest_lane(capacity))
    return steps.new_steps(demand, capacity)


def _by_form(operation: Callable[..., Any]) -> Callable[..., Any]:
    def choose(profile: Any, *arguments: Any) -> Any:
        form = slots if profile.instance_class is slots.Slots else steps
        version = getattr(form, operation.__name__)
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
def clear(profile: Profile, begin: int, end: int) -> None:
    """Empty a profile whose bookings all lie from `begin` up to `end`."""
    raise NotImplementedError("for compiled code only")
