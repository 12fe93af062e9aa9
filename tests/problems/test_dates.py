import random
from datetime import date, datetime, timedelta

import pytest

from problems.errors import InputError
from problems.model.calendar import Calendar
from problems.model.dates import WorkingDays
from problems.model.hours import HOUR, WorkingHours, merged
from problems.model.project import Activity, Project

MONDAY = datetime(2027, 3, 1)


def random_hours(draw):
    def shifts():
        edges = sorted(draw.sample(range(25), draw.choice([0, 2, 4])))
        return merged((a * HOUR, b * HOUR) for a, b in zip(edges[::2], edges[1::2], strict=True))

    odd = {MONDAY.date() + timedelta(draw.randrange(21)): shifts() for _ in range(5)}
    return WorkingHours([shifts() for _ in range(7)], odd)


def hours_worked(hours):
    """The beginning of each working hour in three weeks, found one by one."""
    moments = (MONDAY + timedelta(hours=number) for number in range(21 * 24))
    return [x for x in moments if any(a <= x.hour * HOUR < b for a, b in hours.on(x.date()))]


@pytest.mark.parametrize("seed", range(20))
def test_working_hours_agree_with_counting_them(seed):
    draw = random.Random(seed)
    one, other = random_hours(draw), random_hours(draw)
    zero = one.worked(MONDAY)
    for count, moment in enumerate(hours_worked(one)):
        assert one.worked(moment) - zero == count * HOUR
        assert one.moment(zero + count * HOUR) == moment
        assert one.moment(zero + (count + 1) * HOUR, evening=True) == moment + timedelta(hours=1)
    assert set(hours_worked(one | other)) == {*hours_worked(one), *hours_worked(other)}
    assert set(hours_worked(one & other)) == set(hours_worked(one)) & set(hours_worked(other))


def test_shifts_give_times_of_day():
    shifts = {"Mon": "08:00-12:00 13:00-17:00", "2027-03-06": "20:00-24:00"}
    days = WorkingDays(Calendar(date(2027, 3, 1), ["Mon"], shifts=shifts, start_time="10:00"))
    assert days.shown(0, 0.25) == (datetime(2027, 3, 1, 10), datetime(2027, 3, 1, 12))
    assert days.shown(0.75, 1.25) == (datetime(2027, 3, 6, 20), datetime(2027, 3, 7))
    assert days.span(0.75, 1.25) == (date(2027, 3, 6), date(2027, 3, 6))
    assert days.days_through(date(2027, 3, 6)) == days.days_before(date(2027, 3, 8)) == 1.25


@pytest.mark.parametrize(
    "terms",
    [
        {"shifts": {"Mon": "08:00-17:00"}},
        {"working_days": ["Mon"], "shifts": {"Mon": "17:00-08:00"}},
        {"working_days": ["Mon"], "shifts": {"Mon": "08:00-17:00", "Sun": "08:00-09:00"}},
        {"shifts": ["08:00-17:00"]},
        {"start_time": "25:00"},
    ],
)
def test_unsound_shifts_are_refused(terms):
    with pytest.raises(InputError, match=r"calendar: (shifts|start_time)"):
        Project([Activity("a", 1)], calendar=Calendar(date(2027, 3, 1), **terms))
