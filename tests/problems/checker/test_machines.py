import pytest

from problems.checker import check
from problems.checker.claims import broken_claims
from problems.model.orders import Job, Machine, Orders, Weights
from problems.model.result import Result
from problems.model.rows import Row

ORDERS = Orders(
    [
        Job("a", 21, due=30, profit=10),
        Job("b", 4, release=2, due=9, profit=5),
        Job("c", 2, due=20, profit=1),
    ],
    [Machine("slow", 0.7), Machine("fast", 2)],
    weights=Weights(0.5, 2),
)
B = Row("b", 2, 4, "fast")


def test_an_exact_fit_is_on_time_and_both_weights_count():
    verdict = check(ORDERS, [Row("a", 0, 21 / 0.7, "slow"), B])
    assert (verdict.passed, verdict.value, verdict.declined) == (True, 0.5 * 15 + 2 * 2, ["c"])


def test_jobs_may_meet_and_all_may_be_declined():
    assert check(ORDERS, [Row("c", 4, 5, "fast"), B]).passed
    assert check(ORDERS, []).value == 0


@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        ([B, Row("b", 5, 7, "fast")], "job 'b' is scheduled 2 times"),
        ([Row("x", 0, 1, "fast")], "there is no job 'x'"),
        ([Row("b", 2, 4, "other")], "job 'b' is on the unknown machine 'other'"),
        ([Row("b", 2, 4)], "job 'b' is on the unknown machine None"),
        ([Row("b", 2, 4, "slow")], "job 'b' runs from 2 to 4, but takes 5.71"),
        ([Row("b", 1.999999, 3.999999, "fast")], "job 'b' starts at 1.999999, before its release"),
        ([Row("b", 7.000001, 9.000001, "fast")], "job 'b' finishes at 9.000001, after it is due"),
        ([B, Row("c", 3.999, 4.999, "fast")], "jobs 'b' and 'c' overlap on machine 'fast'"),
    ],
)
def test_each_rule_broken_once(rows, rule):
    (broken,) = check(ORDERS, rows).broken
    assert broken.startswith(rule)


def test_a_long_job_overlaps_each_job_inside_it():
    assert len(check(ORDERS, [Row("a", 0, 10.5, "fast"), B, Row("c", 6, 7, "fast")]).broken) == 2


def test_the_list_of_declined_jobs_is_checked():
    head = {"name": "n", "objective": "profit", "status": "feasible"}
    result = Result(**head, schedule=[B], declined=["a", "b"])
    assert list(broken_claims(ORDERS, result, check(ORDERS, [B]))) == [
        "job 'b' is listed as declined, but is scheduled or unknown",
        "job 'c' is neither scheduled nor listed as declined",
    ]
