import random

import pytest

from problems.checker import check
from problems.explanation import Explanation, explain
from problems.model.project import LINK_TYPES, Activity, Link, Project, Resource
from problems.model.rows import Row


def rows(project, starts):
    return [Row(a.id, starts[a.id], starts[a.id] + a.duration) for a in project.activities]


def test_each_reason():
    crane = {"crane": 1}
    project = Project(
        [
            Activity("a", 2, uses=crane),
            Activity("b", 3, uses=crane),
            Activity("c", 1, after=["b"]),
            Activity("d", 1, release=2),
            Activity("e", 1),
        ],
        [Resource("crane", 1)],
    )
    assert explain(project, {"a": 0, "b": 2, "c": 5, "d": 2, "e": 1}) == {
        # By its links `a` could finish at 6, but the crane is needed at 2.
        "a": Explanation(0, "", 0, 4),
        "b": Explanation(0, "resource crane", 0, 0),
        "c": Explanation(3, "predecessor b", 0, 0),
        "d": Explanation(2, "release", 3, 3),
        "e": Explanation(0, "nothing", 4, 4),
    }


def levelled(chance):
    """A random project, with each activity at the first start that the checker accepts."""
    activities, starts = [], {}
    for id in "abcdefg":
        leaders = chance.sample(sorted(starts), min(len(starts), chance.randint(0, 2)))
        after = [Link(other, chance.choice(LINK_TYPES), chance.randint(-3, 2)) for other in leaders]
        uses = {name: chance.randint(0, 3) for name in "xy"}
        activities.append(Activity(id, chance.randint(0, 4), after=after, uses=uses))
        project = Project(list(activities), [Resource("x", 3), Resource("y", 4)])
        starts[id] = 0
        while not check(project, rows(project, starts)).passed:
            starts[id] += 1
    return project, starts


@pytest.mark.parametrize("seed", range(60))
def test_all_slack_can_be_used_at_once_and_every_delay_has_a_cause(seed):
    project, starts = levelled(random.Random(seed))
    explanations = explain(project, starts)
    slipped = {id: start + explanations[id].slack for id, start in starts.items()}
    verdict = check(project, rows(project, slipped))
    assert verdict.passed and verdict.value == check(project, rows(project, starts)).value
    for id, why in explanations.items():
        assert 0 <= why.slack <= why.link_slack
        assert why.earliest <= starts[id]
        if starts[id]:
            kind, culprit = why.held_by.replace(",", "").split()[:2]
            sooner = check(project, rows(project, starts | {id: starts[id] - 1}))
            named = f"link from {culprit!r}" if kind == "predecessor" else f"resource {culprit!r}"
            assert any(named in rule for rule in sooner.broken)
