from dataclasses import replace

import pytest

from problems.model.project import Activity, Project, Resource
from problems.model.result import Result
from problems.model.rows import Row
from tests.searches import SHED, WEEK, checked, shed_result, week_result
from tracking.report.charts import Bar, chart_of
from tracking.report.gantt import gantt_figure, gantt_png

NPV = replace(SHED, objective="npv", deadline=10, budget=[30])
COST = replace(SHED, objective="cost", deadline=10)


def panels_of(result, most=8):
    return chart_of(result, most).panels


def texts_of(figure):
    from matplotlib.text import Text

    return "\n".join(text.get_text() for text in figure.findobj(Text))


def test_the_load_stands_against_the_capacity():
    (crew,) = panels_of(shed_result(11))
    # Dig takes 2 until time 2, pour 1 until 5, and roof 2 from 7 to 11.
    assert crew.steps == ([0, 2, 5, 7, 11], [2, 1, 0, 2, 0])
    assert crew.capacity == 2


def test_the_cash_balance_is_drawn_for_npv():
    cash, _ = panels_of(shed_result(problem=NPV))
    # 30 - 10 at time 0, then + 5 - 20 at time 2, then + 60 at time 9.
    assert cash.steps == ([0, 2, 9, 11], [20, 5, 65, 65])


def test_purchases_stand_against_the_norm():
    (crew,) = panels_of(shed_result(problem=COST))
    assert (crew.steps, crew.norm) == (([0, 2, 5, 9], [2, 1, 2, 0]), 1)
    assert crew.within == [1, 1, 1, 0]


def test_what_is_stored_is_bought_before_it_is_used():
    store = Resource("sand", norm=1, price=1, over_price=9, storable=True)
    project = Project([Activity("a", 1, uses={"sand": 3})], [store], objective="cost", deadline=3)
    (sand,) = panels_of(checked(project, [Row("a", 2, 3)]))
    assert (sand.steps, sand.used) == (([0, 3], [1, 0]), ([0, 2, 3], [0, 3, 0]))


def test_each_machine_has_a_lane_and_declined_jobs_are_listed():
    chart = chart_of(week_result(), 8)
    assert chart.lanes == ["slow", "fast"]
    assert sorted(chart.bars) == [Bar("J1", 0, 0, 4), Bar("J2", 1, 0, 2)]
    assert "Declined (1), the most profitable first: J3" in texts_of(gantt_figure(week_result()))


def test_times_and_amounts_are_in_the_user_s_units():
    half = Resource("electrician", 3, scale=2)
    project = Project([Activity("a", 3, uses={"electrician": 1})], [half], periods_per_unit=2)
    (panel,) = panels_of(checked(project, [Row("a", 0, 1.5)]))
    assert (panel.steps, panel.capacity) == (([0, 1.5], [0.5, 0]), 1.5)


def test_of_many_resources_the_busiest_are_shown():
    resources = [Resource(f"r{n}", 10) for n in range(1, 6)]
    project = Project([Activity("a", 1, uses={f"r{n}": n for n in range(1, 6)})], resources)
    chart = chart_of(checked(project, [Row("a", 0, 1)]), 2)
    assert ([panel.title for panel in chart.panels], chart.left_out) == (["r4", "r5"], 3)


def test_a_long_series_is_thinned_but_keeps_its_extremes():
    cash = [(-1) ** time for time in range(50_000)]
    cash[30_000:30_002] = [500, -500]
    project = Project([Activity("a", 50_000, cash=cash)], objective="npv", deadline=50_000)
    (panel,) = panels_of(checked(project, [Row("a", 0, 50_000)]))
    assert len(panel.steps.times) < 7_000
    assert (min(panel.steps.values), max(panel.steps.values)) == (0, 500)


NAME = r"$\oops{ 橋 <b>$"
AWKWARD = {
    "formula": checked(Project([Activity(NAME, 1)], name=NAME), [Row(NAME, 0, 1)]),
    "no time": checked(Project([Activity("a", 0)]), [Row("a", 0, 0)]),
    "aeons": checked(Project([Activity("a", 10**11)]), [Row("a", 0, 10**11)]),
    "all declined": checked(WEEK, []),
    "npv": shed_result(problem=NPV),
    "cost": shed_result(problem=COST),
    "no schedule": Result(name="x", objective="npv", status="unknown", reason="short of $5 $"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("result", AWKWARD.values(), ids=AWKWARD)
def test_every_result_has_a_picture_with_its_verdict(result):
    assert str(result) in texts_of(gantt_figure(result))
    assert gantt_png(result).startswith(b"\x89PNG")
