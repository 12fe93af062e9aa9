import pickle
from datetime import date

import pytest

from problems.errors import InputError
from problems.model.breaks import Break, Change
from problems.model.calendar import Calendar
from problems.model.features import Feature, features_of, in_words
from problems.model.orders import Job, Machine, Orders, Weights
from problems.model.project import Activity, Link, Mode, Project, Resource, Summary

A = Activity("a", 1)
MONDAY = date(2027, 3, 1)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"activities": []}, "the project has no activities"),
        ({"activities": [A, A]}, "activity 'a': the id is used twice"),
        ({"activities": ["a"]}, "must hold only Activity objects"),
        ({"activities": [Activity(" ", 1)]}, "id must be text that is not empty"),
        ({"activities": [Activity("a", 1.5)]}, "duration must be a whole number"),
        ({"activities": [Activity("a", True)]}, "duration must be a whole number"),
        ({"activities": [Activity("a", -1)]}, "duration must not be negative"),
        ({"activities": [Activity("a", 10**13)]}, "duration must be at most"),
        ({"activities": [Activity("a", 1, release=-1)]}, "release must not be negative"),
        ({"activities": [Activity("a", 1, cash=[1, 2, 3])]}, "cash has 3 entries"),
        ({"activities": [Activity("a", 1, cash=[float("nan")])]}, "cash must be a number"),
        ({"activities": [Activity("a", 1, after="b")]}, "after must be a list"),
        ({"activities": [Activity("a", 1, after=["b"])]}, "unknown activity 'b'"),
        ({"activities": [Activity("a", 1, after=["a"])]}, "a cycle: a -> a"),
        ({"activities": [A, Activity("b", 1, after=[Link("a", "XX")])]}, "must be FS, SS, FF"),
        ({"activities": [A, Activity("b", 1, after=[Link("a", lag=0.5)])]}, "lag must be a whole"),
        ({"activities": [Activity("a", 1, uses={"crw": 1})]}, "did you mean 'crew'"),
        ({"activities": [Activity("a", 1, uses={"crew": -1})]}, "must not be negative"),
        ({"activities": [Activity("a", 1, columns={"x": 1})]}, "columns must map names to text"),
        ({"resources": [Resource("r"), Resource("r")]}, "the name is used twice"),
        ({"resources": [Resource("r", -1)]}, "capacity must not be negative"),
        ({"resources": [Resource("r", over_price=1)]}, "over_price needs a norm"),
        ({"resources": [Resource("r", storable="no")]}, "storable must be true or false"),
        ({"activities": [Activity("a", 1, start=-1)]}, "start must not be negative"),
        ({"activities": [Activity("a", 1, deadline=1.5)]}, "deadline must be a whole number"),
        ({"activities": [Activity("a", 1, due="May")]}, "due must be a whole number"),
        ({"activities": [Activity("a", 1, weight=-1)]}, "weight must not be negative"),
        (
            {"activities": [A, Activity("b", 1, after=[Link("a", lag=2, max_lag=1)])]},
            "below its lag",
        ),
        ({"activities": [Activity("a", 1, breaks="week")]}, "unknown list of breaks 'week'"),
        ({"activities": [Activity("a", 1, breaks=[(1, 2)])]}, "must hold only Break objects"),
        (
            {"activities": [Activity("a", 1, breaks=[{"from": 0, "to": 1}, {"from": 2}])]},
            "activity 'a', entry 2 of breaks: the key 'to' is missing",
        ),
        ({"activities": [Activity("a", 1, breaks=[Break(2, 2)])]}, "must end after it begins"),
        ({"breaks": {"week": [Break(0, 7, 7)]}}, "breaks 'week': the break from 0 to 7 never ends"),
        ({"breaks": [Break(0, 1)]}, "must map names to lists of breaks"),
        ({"activities": [Activity("a", 1, modes=[Mode(1)])]}, "duration belongs in each mode"),
        (
            {"activities": [Activity("a", modes=[Mode(1, name="2"), Mode(2)])]},
            "mode 2: the name is",
        ),
        (
            {"activities": [Activity("a", modes=[Mode(1, uses={"x": 1})])]},
            "mode 1: unknown resource",
        ),
        ({"resources": [Resource("r", changes=[Change(3, 1), Change(3, 2)])]}, "3 follows 3"),
        ({"resources": [Resource("r", changes=[Change(3, None)])]}, "capacity must be a whole"),
        ({"resources": [Resource("r", total=5, norm=1)]}, "one price, and no norm"),
        ({"objective": "nvp"}, "unknown objective 'nvp'"),
        ({"objective": "cost"}, "the cost objective needs a deadline"),
        ({"objective": "npv", "deadline": 10**7}, "deadline must be at most 1,000,000"),
        ({"discount_rate": -0.1}, "discount_rate must not be negative"),
        ({"budget": 100}, "budget must be a list"),
        ({"periods_per_unit": 0}, "periods_per_unit must be at least 1"),
        ({"calendar": Calendar("tomorrow")}, "start must be a date"),
        ({"calendar": Calendar(MONDAY, working_days=[])}, "working_days must be some of"),
        ({"summaries": [Summary("s", ["s"])]}, "unknown activity or later summary 's'"),
        ({"summaries": [Summary("s", ["a"]), Summary("t", ["a"])]}, "under two summaries"),
        ({"summaries": [Summary("a", ["a"])]}, "summary 'a': the id is used twice"),
    ],
)
def test_a_project_that_is_not_valid(terms, message):
    with pytest.raises(InputError, match=message):
        Project(**{"activities": [A], "resources": [Resource("crew")], **terms})


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"jobs": []}, "there are no jobs"),
        ({"jobs": [Job("j", -1, due=1)]}, "job 'j': work must not be negative"),
        ({"jobs": [Job("j", 1, due=float("inf"))]}, "due must be at most"),
        ({"jobs": [Job("j", 1, due=1, name=5)]}, "name must be text"),
        ({"machines": []}, "there are no machines"),
        ({"machines": [Machine("m", 0)]}, "speed must be at least"),
        ({"weights": Weights(-1)}, "the weight of profit must not be negative"),
    ],
)
def test_orders_that_are_not_valid(terms, message):
    with pytest.raises(InputError, match=message):
        Orders(**{"jobs": [Job("j", 1, due=1)], "machines": [Machine("m")], **terms})


def test_faults_come_together_and_cross_processes():
    with pytest.raises(InputError) as caught:
        Project([Activity(str(number), -1) for number in range(25)])
    assert str(caught.value).splitlines()[20] == "and 5 more"
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_long_cycle_is_found_without_recursion_and_shown_short():
    ring = [Activity(str(n), 1, after=[str((n - 1) % 5000)]) for n in range(5000)]
    with pytest.raises(InputError, match=r"cycle: 0 -> 1 .* 49 -> \.\.\. -> 0$"):
        Project(ring)


@pytest.mark.parametrize(
    ("back", "terms", "can_be_met"),
    [
        (Link("b", "SS", -2), {"duration": 2}, True),
        (Link("b", "SS", -1), {"duration": 2}, False),
        (Link("b", "SS", -1), {"modes": [Mode(2), Mode(1)]}, True),
        (Link("b", "SS", -1, breaks=[Break(0, 1)]), {"duration": 2}, True),
        (Link("b", "FF", -1), {"duration": 2}, True),
        (Link("b", "FF", 0), {"duration": 2, "breaks": [Break(1, 5)]}, False),
    ],
)
def test_a_cycle_is_refused_only_if_it_cannot_be_met(back, terms, can_be_met):
    activities = [Activity("a", after=[back], **terms), Activity("b", 1, after=["a"])]
    if can_be_met:
        assert Feature.CYCLES in features_of(Project(activities))
    else:
        with pytest.raises(InputError, match="the links form a cycle: a -> b -> a"):
            Project(activities)


def test_mappings_stand_for_links_modes_breaks_and_changes():
    def project(link, mode, pause, change):
        return Project(
            [
                A,
                Activity(
                    "b", after=[link, Link("a", breaks=[pause])], modes=[mode], breaks=[pause]
                ),
            ],
            [Resource("crew", changes=[change], breaks="week")],
            breaks={"week": [pause]},
        )

    built = project(Link("a", max_lag=3), Mode(2), Break(5, 7, 7), Change(4, 1))
    pause, change = {"from": 5, "to": 7, "every": 7}, {"from": 4, "capacity": 1}
    assert project({"id": "a", "max_lag": 3}, {"duration": 2}, pause, change) == built
    assert in_words(features_of(built)) == "changing capacities, breaks, maximum lags and modes"


def test_due_dates_and_breaks_that_nothing_uses_leave_a_project_plain():
    assert not features_of(Project([Activity("a", 1, due=0)], breaks={"week": [Break(5, 7)]}))
