import pickle
from datetime import date

import pytest

from problems.errors import InputError
from problems.model.calendar import Calendar
from problems.model.orders import Job, Machine, Orders, Weights
from problems.model.project import Activity, Link, Project, Resource, Summary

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
