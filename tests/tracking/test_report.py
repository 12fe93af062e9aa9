"""report.html in a real browser, with no network."""

import json
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from problems.files.json.instance import to_document
from problems.files.output import save_result
from problems.model.project import Activity, Project, Resource
from problems.model.rows import Row
from problems.runtime.events import IslandLost
from tests.browser import chromium, needs_chromium
from tests.mlflow_store import skerry
from tests.searches import SHED, checked, ending, opening, shed_result, tell, week_result
from tracking.tracker import Tracker

expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as context:
        context.set_offline(True)
        yield context


@pytest.fixture
def open_report(browser, tmp_path):
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith("http") and faults.append(request))

    def open_report(result=None):
        if result:
            save(result, tmp_path)
            assert skerry("report", tmp_path).stdout == f"{tmp_path / 'report.html'}\n"
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_selector("body[data-drawn]")
        return page

    yield open_report
    page.close()
    assert faults == []


def save(result, folder):
    save_result(result, folder)
    (folder / "instance.json").write_text(json.dumps(to_document(result.problem)))


def cells(page, table):
    return [row.locator("td").all_inner_texts() for row in page.locator(f"{table} tbody tr").all()]


def point_at(page, element):
    box = element.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


@needs_chromium
def test_the_report_tells_the_verdict_and_who_found_it(open_report, tmp_path):
    loss = IslandLost(seconds=2, island=1, cause="its node died")
    tell(Tracker(tmp_path, track=False), [*opening(), loss, *ending()]).close()
    page = open_report()
    verdict = page.locator("#verdict dd").all_inner_texts()
    assert verdict == ["9", "8", "11.11%", "8,000", "4", "time limit"]
    assert cells(page, "#islands") == [
        ["island 0 ga", "9", "4,000", "4", "2", "3"],
        ["island 1 tabu", "10", "4,000", "4", "1", "2"],
    ]
    assert cells(page, "#routes")[0] == ["island 0 → island 1", "1", "1", "1", "2"]
    expect(page.locator("#losses")).to_have_text("island 1 at 2.0 s: its node died")
    expect(page.locator("#convergence .legendtext")).to_have_text(["island 0 ga", "island 1 tabu"])
    expect(page.locator("#schedule")).to_contain_text("capacity 2")
    point_at(page, page.locator("#schedule .bars .point").nth(1))
    expect(page.locator("#schedule .hovertext")).to_have_text("pour2 to 5")


@needs_chromium
@pytest.mark.parametrize(
    ("objective", "title"), [("npv", "cash balance"), ("cost", "crew bought  capacity 2, norm 1")]
)
def test_each_objective_has_its_own_chart(open_report, objective, title):
    page = open_report(shed_result(problem=replace(SHED, objective=objective, deadline=10)))
    expect(page.locator("#schedule")).to_contain_text(title)


@needs_chromium
def test_orders_have_machine_lanes_and_a_list_of_declined_jobs(open_report):
    page = open_report(week_result())
    assert set(page.locator("#schedule .ytick").all_text_contents()) == {"slow", "fast"}
    assert cells(page, "#declined") == [["J3", "1", "4", "0", "4"]]


@needs_chromium
def test_names_stay_text(open_report):
    name = "</script><b>&lt;%{x}$a$"
    project = Project([Activity(name, 2, uses={name: 1})], [Resource(name)], name=name)
    page = open_report(checked(project, [Row(name, 0, 2)]))
    expect(page.locator("h1")).to_contain_text(name)
    expect(page.locator("#schedule .ytick")).to_have_text(name)
    expect(page.locator("#schedule .annotation")).to_have_text(name)
    point_at(page, page.locator("#schedule .bars .point"))
    expect(page.locator("#schedule .hovertext")).to_contain_text(name)


@needs_chromium
def test_ten_thousand_activities_are_drawn_in_detail_only_where_one_looks(open_report):
    project = Project([Activity(f"a{number}", 200) for number in range(10_000)])
    page = open_report(checked(project, [Row(f"a{n}", n, n + 200) for n in range(10_000)]))
    bars = page.locator("#schedule .bars .point")
    assert page.locator("#schedule *").count() < 1_000
    area = page.locator("#schedule .nsewdrag").bounding_box()
    x, y = area["x"] + area["width"] / 2, area["y"] + area["height"] / 2
    page.mouse.move(x - 10, y)
    expect(page.locator("#schedule .hovertext")).to_contain_text(" to 5,")

    page.mouse.move(x - 60, y - 25)
    page.mouse.down()
    page.mouse.move(x + 60, y + 25, steps=3)
    page.mouse.up()
    expect(bars).not_to_have_count(0)
    assert bars.count() < 1_200
    page.mouse.dblclick(x, y)
    expect(bars).to_have_count(0)

    page.fill("#find", "a7777")
    expect(page.locator("#found")).to_have_text("a7777: 7,777 to 7,977.")
    expect(page.locator("#schedule .ytick", has_text="a7777")).to_be_visible()


def test_report_refuses_what_is_not_a_checked_run(tmp_path):
    assert "no such folder" in str(skerry("report", tmp_path / "missing").exception)
    assert "it has no result.json" in str(skerry("report", tmp_path).exception)
    result = shed_result()
    save(replace(result, schedule=[*result.schedule[:2], Row("roof", 2, 6)]), tmp_path)
    assert "above its capacity" in str(skerry("report", tmp_path).exception)
    assert not (tmp_path / "report.html").exists()
