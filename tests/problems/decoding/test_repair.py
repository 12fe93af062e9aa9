from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems.checker import check
from problems.decoding.repair import repair
from problems.errors import InputError
from problems.model.orders import Job, Machine, Orders
from problems.model.project import LINK_TYPES, Activity, Link, Project, Resource
from problems.model.rows import Row

DIG, POUR, PAINT = (
    Activity("dig", 2, uses={"crew": 1}),
    Activity("pour", 3, uses={"crew": 1}, after=["dig"]),
    Activity("paint", 1, uses={"crew": 1}),
)
SHED = Project([DIG, POUR, PAINT], [Resource("crew", 1)])
ROWS = [Row("dig", 0, 2), Row("paint", 4, 5), Row("pour", 6, 9)]


def starts(problem, rows):
    return {row.id: row.start for row in repair(problem, rows).rows(problem)}


def test_a_valid_schedule_is_kept_as_it_is():
    assert starts(SHED, ROWS) == {"dig": 0, "paint": 4, "pour": 6}
    assert repair(SHED, ROWS).value == 9


def test_a_changed_project_keeps_the_order():
    longer = replace(SHED, activities=[replace(DIG, duration=5), POUR, PAINT])
    assert starts(longer, ROWS) == {"dig": 0, "paint": 5, "pour": 6}


def test_new_activities_join_and_old_ones_go():
    cure = Activity("cure", 4, after=["pour"])
    assert starts(replace(SHED, activities=[DIG, POUR, cure]), ROWS) == {
        "dig": 0,
        "pour": 2,
        "cure": 5,
    }


def test_where_late_starts_may_pay_they_are_only_put_off():
    longer = [replace(DIG, duration=5), POUR, replace(PAINT, uses={})]
    project = replace(SHED, activities=longer, objective="cost", deadline=20)
    assert starts(project, [*ROWS[:2], Row("pour", 12, 15)]) == {"dig": 0, "paint": 4, "pour": 12}
    assert starts(project, [*ROWS[:2], Row("pour", 2, 5)]) == {"dig": 0, "paint": 4, "pour": 5}


def test_the_value_is_on_the_scale_of_the_search():
    thirds = replace(SHED, periods_per_unit=3)
    rows = [Row(row.id, (row.start + 1) / 3, (row.finish + 1) / 3) for row in ROWS]
    assert repair(thirds, rows).value == 10


def test_what_cannot_be_repaired_gives_none_and_another_problem_an_error():
    assert repair(replace(SHED, deadline=5), ROWS) is None  # the crew has 6 periods of work
    with pytest.raises(InputError, match="shares no id"):
        repair(SHED, [Row("launch", 0, 1)])


def test_a_grown_order_book_keeps_what_still_fits():
    jobs = [
        Job("a", 4, due=10, profit=1),
        Job("b", 2, due=7, profit=2),
        Job("c", 2, due=7, profit=4),
    ]
    rows = [Row("a", 0, 3, "M"), Row("b", 3, 5, "M"), Row("c", 5, 7, "M"), Row("d", 0, 1, "gone")]
    orders = Orders([*jobs, Job("d", 1, due=9), Job("new", 1, due=9)], [Machine("M")])
    # `a` has grown by 1, which moves `b` and makes `c` late.
    assert starts(orders, rows) == {"a": 0, "b": 4}
    assert repair(orders, rows).value == 3


@st.composite
def projects_and_starts(draw):
    activities = []
    for number in range(draw(st.integers(1, 8))):
        links = (
            st.builds(
                Link,
                st.sampled_from([a.id for a in activities]),
                st.sampled_from(LINK_TYPES),
                st.integers(-3, 3),
            )
            if activities
            else st.nothing()
        )
        activities.append(
            Activity(
                str(number),
                draw(st.integers(0, 4)),
                after=draw(st.lists(links, max_size=2)) if activities else (),
                uses={name: draw(st.integers(0, 3)) for name in "xy"},
                release=draw(st.integers(0, 3)),
            )
        )
    rows = [Row(a.id, draw(st.integers(-5, 20)), 0) for a in activities]
    return Project(activities[::-1], [Resource("x", 3), Resource("y", 4)]), rows


@given(projects_and_starts())
def test_any_starts_are_repaired_when_there_is_no_deadline(case):
    project, rows = case
    solution = repair(project, rows)
    verdict = check(project, solution.rows(project))
    assert (verdict.broken, verdict.value) == ([], solution.value)
