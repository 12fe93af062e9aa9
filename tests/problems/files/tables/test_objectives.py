import pytest

from problems.checker import check
from problems.model.orders import Job, Machine, Weights
from problems.model.project import Resource
from problems.model.rows import Purchase, Row

NPV = {"objective": "npv", "deadline": "2 wks"}


@pytest.mark.parametrize(
    "text",
    [
        "ID,Duration,Cash\na,2,-10; -10; 35.5\n",
        'ID,Duration,Cash\na,2,"-10,-10,35.5"\n',
        "ID;Duration;Cash\na;2;-10 -10 35,5\n",
        "ID,Duration,Cash 0,Cash_1,cash2\na,2,-10,(10),$35.50\n",
        "ID,Duration,Cash at Start,Cash per Period,Cash at Finish\na,2,0,-10,35.5\n",
    ],
)
def test_cash_in_each_shape(files, text):
    project = files.read(text, discount_rate="2%", budget="100,0,50", **NPV)
    assert project.activities[0].cash == [-10, -10, 35.5]
    assert (project.deadline, project.discount_rate, project.budget) == (10, 0.02, [100, 0, 50])


def test_a_part_of_a_day_gets_its_part_of_the_cash(files):
    project = files.read("ID,Duration,Cash per Period\na,1.2,-1\n", **NPV)
    assert project.activities[0].cash == [-1, 0, 0, 0, 0, -0.2]


def test_rates_and_budgets_are_per_day_though_periods_are_half_days(files):
    text = "ID,Duration,Cash,Cash at Finish\na,1.5,-10;-11,50\n"
    project = files.read(text, discount_rate=0.1, budget="1:11,2:13", **NPV)
    verdict = check(project, [Row("a", 1, 2.5)])
    assert verdict.passed
    assert verdict.value == pytest.approx(-10 / 1.1 - 11 / 1.1**2 + 50 / 1.1**2.5)
    assert not check(project, [Row("a", 0.5, 2)]).passed


def test_cost_with_only_a_deadline_levels_the_resources(files):
    tasks = "ID,Duration,Resources\na,4h,Ann\nb,1d,Ann\n"
    project = files.read(tasks, objective="cost", deadline=2)
    # Ann is needed twice for half a day.
    assert check(project, [Row("a", 0, 0.5), Row("b", 0, 1)]).value == 0.5
    assert check(project, [Row("a", 0, 0.5), Row("b", 0.5, 1.5)]).value == 0


def test_levelling_takes_max_units_for_the_norm_and_the_rates_for_the_prices(files):
    listed = "Name;Max. Units;Std. Rate;Ovt. Rate\nAnn;200%;10;30\nBob;100%;20;0\nCy;100%;;\n"
    tasks = 'ID,Duration,Resources\na,1,"Ann,Bob,Cy"\n'
    assert files.read(tasks, resources=listed, objective="cost", deadline=2).resources == [
        Resource("Ann", norm=2, price=10, over_price=30),
        Resource("Bob", norm=1, price=20, over_price=30),
        Resource("Cy", norm=1, over_price=15),  # the mean of 20 and 10
    ]


def test_a_stock_limit_is_in_the_users_units(files):
    supplies = "Name;Norm;Price;Over Price;Storable;Stock Limit\nSteel;1;4;6;yes;2.5\n"
    project = files.read(
        "ID,Duration,Steel\na,1,1\n", resources=supplies, objective="cost", deadline=1
    )
    assert (project.resources[0].stock_limit, project.resources[0].scale) == (5, 2)


def test_prices_and_purchases_are_in_the_users_units(files):
    supplies = "Name;Norm;Price;Over Price;Storable\nSteel;1;4;6;no\n"
    project = files.read(
        "ID,Duration,Steel\na,1,1.5\n", resources=supplies, objective="cost", deadline=1
    )
    assert project.resources == [Resource("Steel", norm=2, price=2, over_price=3, scale=2)]
    # One unit at 4 and half a unit at 6.
    assert check(project, [Row("a", 0, 1)]).purchases == [Purchase("Steel", 0, 1.5, 7)]


def test_orders(files):
    text = (
        'Job ID,Name,Work,Release,Due,Profit,Client\nJ1,Flyers,12 hrs,1,2027-03-08,"1,200.5",Ada\n'
    )
    terms = {"start_date": "2027-03-01", "profit_weight": "0.7", "count_weight": 0.3}
    orders = files.read(text, machines="Machine;Speed\nM1;1,1\nM2;\n", **terms)
    # Due on the evening of the sixth working day.
    labels = {"name": "Flyers", "columns": {"Client": "Ada"}}
    assert orders.jobs == [Job("J1", 1.5, release=1, due=6, profit=1200.5, **labels)]
    assert orders.machines == [Machine("M1", 1.1), Machine("M2", 1)]
    assert orders.weights == Weights(0.7, 0.3)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("ID,Duration\na,1\n", NPV, "the column 'Cash' is missing"),
        ("ID,Duration,Cash\na,1,1;2;3\n", NPV, "cash falls at time 2, after the task has finished"),
        ('ID,Duration,Cash\na,1,"-1,500"\n', NPV, "could be one amount or several"),
        ("ID,Duration,Cash per Period\na,1e9,1\n", NPV, "cash flows are limited to"),
        ("ID,Duration,Cash\na,1,1\n", {"objective": "npv"}, "--deadline: the npv objective needs"),
        ("ID,Duration,Cash\na,1,1\n", {**NPV, "budget": "1,000"}, "write thousands without"),
        ("ID,Duration\na,1\n", {"objective": "nvp"}, "--objective: expected one of"),
        ("ID,Duration\na,1\n", {"holidays": "2027-03-01"}, "holidays need --start-date"),
        (
            "ID,Duration\na,4h\n",
            {"objective": "cost", "deadline": 2, "resources": "Name,Price\nx,1\n"},
            "give a finer --time-unit",
        ),
        ("ID,Work,Due,Profit\na,1,2,3\n", {}, "jobs need machines"),
        ("ID,Work,Due\na,-1,2\n", {"machines": "Name\nm\n"}, "row 2, column 'Work': work must not"),
        ("ID,Work,Due\na,1,2\n", {"machines": "Name,Speed\nm,0\n"}, "machines.csv: row 2, column"),
    ],
)
def test_what_an_objective_lacks_is_named(files, text, options, message):
    assert message in files.refusal(text, **options)


def test_work_under_way_keeps_only_the_cash_that_is_still_to_come(files):
    project = files.read("ID,Duration,Cash,% Complete\na,4,-5;-1;-1;-1;20,50%\n", **NPV)
    assert project.activities[0].cash == [-1, -1, 20]
