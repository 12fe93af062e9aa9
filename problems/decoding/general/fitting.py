"""Finding room for one work that may pause over breaks, and booking it."""

from problems.decoding.calendars import BEGIN, END, first_start_finishing_from, stretch_at
from problems.decoding.general.decoder import CALENDAR, DURATION, NO_BREAKS, Modes, Timing
from problems.decoding.profiles.profile import add, blocked_until, first_fit
from problems.jit.decorators import inline


@inline
def start_finishing_from(timing: Timing, modes: Modes, work: int, time: int) -> int:
    """The first start with which the work finishes at `time` or later."""
    duration, calendar = modes.table[work, DURATION], modes.table[work, CALENDAR]
    return first_start_finishing_from(timing.calendars, calendar, time, duration)


@inline
def first_span(timing: Timing, modes: Modes, work: int, start: int) -> tuple[int, int]:
    """The first start from `start` on at which there is room for the work, and its finish."""
    duration, calendar = modes.table[work, DURATION], modes.table[work, CALENDAR]
    if not duration:
        return start, start
    if calendar != NO_BREAKS:
        return _span_over_breaks(timing, calendar, work, duration, start)
    start = first_fit(timing.profile, work, duration, start)
    return start, start + duration


@inline
def _span_over_breaks(
    timing: Timing, calendar: int, work: int, duration: int, start: int
) -> tuple[int, int]:
    """Go piece by piece, and begin again after any period that has no room."""
    stretches = timing.calendars.stretches
    stretch = stretch_at(timing.calendars, calendar, start)
    start = time = max(start, stretches[stretch, BEGIN])
    left = duration
    while True:
        end = min(time + left, stretches[stretch, END])
        until = blocked_until(timing.profile, work, time, end)
        if until > time:
            while stretches[stretch, END] <= until:
                stretch += 1
            start = time = max(until, stretches[stretch, BEGIN])
            left = duration
        elif end - time == left:
            return start, end
        else:
            left -= end - time
            stretch += 1
            time = stretches[stretch, BEGIN]


@inline
def add_span(timing: Timing, modes: Modes, work: int, start: int, finish: int, sign: int) -> None:
    """Book the work in each of its periods, or with a `sign` of -1 give them back."""
    stretches = timing.calendars.stretches
    stretch, end = 0, finish
    if finish - start > modes.table[work, DURATION]:
        stretch = stretch_at(timing.calendars, modes.table[work, CALENDAR], start)
        end = stretches[stretch, END]
    while True:
        add(timing.profile, work, end - start, start, sign)
        if end == finish:
            return
        stretch += 1
        start, end = stretches[stretch, BEGIN], min(stretches[stretch, END], finish)
