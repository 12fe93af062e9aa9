"""Real plans against the programs: the dates that they stored, and MPXJ's schedulers.

docs/plans.md explains each difference that is listed here.
"""

from collections import Counter
from datetime import date

import pytest

from problems.checker import check
from problems.decoding.construction import first_schedule
from problems.decoding.homing import fewest_moves
from problems.files.plans.mspdi.write import levelled_xml
from problems.files.read import read
from problems.model.comparison import compare
from tests.plan_files import KITCHEN, dates, earliest_rows
from tests.recalculate import needs_java, recalculated
from tests.shared_data import DATA, needs_data

pytestmark = [needs_java, needs_data]

PLANS = DATA / "plans"
MPP = ["construction.mpp", "deployment.mpp", "new_product.mpp"]
XML = [
    *("holidays_and_progress.xml", "linked_summaries.xml", "manual_tasks.xml"),
    *("mostly_finished.xml", "percentage_lags.xml", "resource_calendars.xml", "split_tasks.xml"),
    *("mpxj/assignment-assignments.xml", "mpxj/task-durations.xml", "mpxj/task-links.xml"),
]
P6 = "programme.xer"
# How many tasks have earliest dates that are neither the file's nor those of MPXJ's scheduler.
UNLIKE_BOTH = {"resource_calendars.xml": 14, "split_tasks.xml": 15}


class Levelled:
    def __init__(self, path, folder):
        self.path, self.project = path, read(path)
        self.rows = fewest_moves(self.project, first_schedule(self.project)).rows(self.project)
        self.written = folder / "schedule.xml"
        self.written.write_bytes(levelled_xml(self.project, self.rows))

    def pairs(self, rows, theirs):
        """Each task that has not begun, with our dates and theirs."""
        ours = dates(self.project, rows)
        pairs = [
            (activity, ours[activity.id], theirs[activity.columns["Unique ID"]])
            for activity in self.project.activities
            if activity.columns.get("Unique ID") in theirs
            and self.project.original.tasks[activity.id].state != "level of effort"
        ]
        assert pairs
        return pairs


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    paths = {name: PLANS / name for name in (*MPP, *XML, P6)} | {"kitchen": KITCHEN}
    plans = {name: Levelled(path, tmp_path_factory.mktemp("run")) for name, path in paths.items()}
    answers = iter(recalculated(x for plan in plans.values() for x in (plan.path, plan.written)))
    for plan in plans.values():
        plan.earliest = plan.pairs(earliest_rows(plan.project), next(answers))
        plan.read_back = plan.pairs(plan.rows, next(answers))
    return plans


@pytest.mark.parametrize("name", MPP)
def test_earliest_dates_are_those_that_ms_project_stored(plans, name):
    assert [a.id for a, ours, theirs in plans[name].earliest if ours != theirs.stored] == []


@pytest.mark.parametrize("name", [*XML, "kitchen"])
def test_earliest_dates_are_mpxjs_or_else_those_that_ms_project_stored(plans, name):
    differing = [a.id for a, ours, theirs in plans[name].earliest if ours not in theirs]
    assert len(differing) == UNLIKE_BOTH.get(name, 0)


def test_earliest_dates_are_p6s_but_for_three_things_that_p6_does(plans):
    lines = (PLANS / P6).read_text("cp1252").splitlines()
    as_late_as_possible = {cell for x in lines if "\tCS_ALAP\t" in x for cell in x.split("\t")}
    pairs = plans[P6].earliest
    differing = {a.id: a for a, ours, theirs in pairs if ours not in theirs}
    causes = Counter(
        "as late as possible" if id in as_late_as_possible else id if a.duration else "milestone"
        for id, a in differing.items()
        if not any(link.id in differing for link in a.links)
    )
    # These two follow finished work whose own predecessors are not finished.
    assert causes.keys() == {"as late as possible", "milestone", "A1875", "A2495"}
    assert (len(pairs), len(differing)) == (3298, 273)


@pytest.mark.parametrize("name", [*MPP, *XML, P6, "kitchen"])
def test_the_written_plan_keeps_its_dates_when_it_is_recalculated(plans, name):
    pairs = plans[name].read_back
    assert [a.id for a, ours, theirs in pairs if ours != theirs.stored] == []
    moved = [(a, ours, x.recalculated) for a, ours, x in pairs if ours != x.recalculated]
    if name == "holidays_and_progress.xml":
        assert all(abs(ours[1] - theirs[1]).days == 0 for _, ours, theirs in moved)
    else:
        assert [a.id for a, _, _ in moved if a.duration or name != P6] == []


@pytest.mark.parametrize("name", [*MPP, *XML, "kitchen"])
def test_the_written_plan_overloads_nobody_and_needs_no_more_levelling(plans, name):
    again = read(plans[name].written)
    assert again.original.overloaded == ()
    assert check(again, earliest_rows(again)).passed
    assert compare(again, earliest_rows(again)).moved == 0


@pytest.mark.parametrize(
    "name", ["calendar-calendars.xml", "resource-type.xml", "TwentyFourHourCalendar.xer"]
)
def test_a_plan_with_nothing_left_to_do_has_a_schedule(name, tmp_path):
    plan = Levelled(PLANS / "mpxj" / name, tmp_path)
    assert check(plan.project, plan.rows).value == 0
    assert isinstance(compare(plan.project, plan.rows).after.finish_date, date)
