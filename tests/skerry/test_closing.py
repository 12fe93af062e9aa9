from problems.model.result import Result
from problems.model.rows import Row
from skerry.cli.display import closing_lines
from tests.plan_files import assignment, at, plan, resource, task
from tests.problem_files import Files
from tracking.tracker import Tracker


def lines(folder, rows, *tasks):
    text = plan(*tasks, resources=[resource(1, "Ann")], assignments=[assignment(1), assignment(2)])
    project = Files(folder).read(text, "plan.xml")
    result = Result(
        name="p", objective="makespan", status="optimal", schedule=rows, problem=project
    )
    return closing_lines(None, Tracker(None, track=False), result)


def test_the_finish_and_the_overloads_come_first(tmp_path):
    tasks = task(1, 4, Start=at(1)), task(2, 2, Start=at(1), Deadline=at(5, 17))
    assert lines(tmp_path, [Row("1", 0, 4), Row("2", 4, 6)], *tasks) == [
        "Finish  2027-03-04 before, 2027-03-08 now (4 calendar days later)",
        "Load    1 resource overloaded before (Ann), none now",
        "Moved   1 of the 2 tasks that have not begun",
        "Late    1 of the 1 tasks with a due date; 0 before",
    ]


def test_a_plan_that_was_level(tmp_path):
    tasks = task(1, 4, Start=at(1)), task(2, 1, Start=at(5))
    assert lines(tmp_path, [Row("1", 0, 4), Row("2", 4, 5)], *tasks)[:2] == [
        "Finish  2027-03-05, as before",
        "Load    no resource was overloaded, and none is now",
    ]
