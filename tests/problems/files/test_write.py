import shlex
from dataclasses import replace

import psplib
import pytest

from problems.errors import InputError
from problems.files.read import ReadOptions, read
from problems.files.write import converted
from problems.model.features import features_of
from problems.model.network import build_network
from problems.model.orders import Job, Machine, Orders, Weights
from problems.model.project import Activity, Link, Project, Resource
from tests.problem_files import EXAMPLES, MPLIB, PATTERSON, bakery

NPV = Project(
    [
        Activity("=a", 2, after=[], uses={"-crew": 1}, cash=[-1.125, 0, 7], name="@home"),
        Activity("b-1", 1, after=[Link("=a", "SF", -1), "=a"], release=2, cash=[-1500]),
    ],
    [Resource("-crew", 4, scale=3)],
    objective="npv",
    deadline=9,
    discount_rate=0.02,
    credit_rate=0.05,
    budget=[10, 0, 2.5],
)
COST = Project(
    [Activity("a", 2, after=[], uses={"steel": 3})],
    [Resource("steel", norm=2, price=5, over_price=4, storable=True)],
    objective="cost",
    deadline=4,
)
ORDERS = Orders(
    [Job("j", 2.5, due=9, release=1, profit=4, columns={"Client": "Ödön"})],
    [Machine("m", 0.7)],
    weights=Weights(0.7, 0.3),
)


def written(problem, target):
    conversion = converted(problem, target)
    for path, content in conversion.files.items():
        path.write_bytes(content)
    return conversion.notices


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv", ".tsv"])
@pytest.mark.parametrize(
    "problem", [bakery(start_date="2027-03-01", holidays="2027-03-08"), NPV, COST, ORDERS], ids=repr
)
def test_the_options_that_a_notice_names_restore_the_whole_problem(tmp_path, problem, suffix):
    target = tmp_path / f"{problem.name}{suffix}"
    words = shlex.split(" ".join(n[n.index("--") :] for n in written(problem, target)))
    options = {k[2:].replace("-", "_"): v for k, v in zip(words[::2], words[1::2], strict=True)}
    assert replace(read(target, ReadOptions(**options)), time_unit=problem.time_unit) == problem


@pytest.mark.parametrize(
    ("text", "source", "target", "format"),
    [
        (PATTERSON, "p.rcp", "p.sm", "psplib"),
        (PATTERSON, "p.rcp", "p.rcp", "patterson"),
        (MPLIB, "p.rcmp", "p.rcmp", "mplib"),
    ],
    ids=["sm", "rcp", "rcmp"],
)
def test_a_benchmark_is_written_without_loss(files, text, source, target, format):
    project, path = files.read(text, source), files.folder / target
    assert written(project, path) == []
    assert read(path) == project
    durations = [activity.modes[0].duration for activity in psplib.parse(path, format).activities]
    assert durations == [activity.duration for activity in project.activities]


@pytest.mark.parametrize("suffix", [".sm", ".rcp", ".rcmp"])
def test_named_activities_are_numbered_between_dummies(tmp_path, suffix):
    project = Project([Activity("late", 2, after=["early"]), Activity("early", 3)])
    (notice,) = written(project, tmp_path / f"p{suffix}")
    back = read(tmp_path / f"p{suffix}")
    assert "cannot hold ids" in notice
    assert [activity.duration for activity in back.activities] == [0, 3, 2, 0]
    assert build_network(back).critical_path == 5


def test_each_loss_is_named(tmp_path):
    notices = "\n".join(written(NPV, tmp_path / "p.rcp") + written(bakery(), tmp_path / "p.rcp"))
    for loss in ("npv", "deadline", "cash", "release", "lags", "multiplied by 2", "summary rows"):
        assert loss in notices


@pytest.mark.parametrize(
    ("problem", "name", "message"),
    [
        (ORDERS, "p.sm", "cannot hold orders"),
        (COST, "p.pdf", "must end in one of"),
        (Project([Activity("a", 1)], [Resource("x, y")]), "p.csv", "cannot hold the name 'x, y'"),
        (Project([Activity("a", 1, name="x" * 40_000)]), "p.xlsx", "over 32,767 characters"),
    ],
)
def test_what_cannot_be_written_is_refused(tmp_path, problem, name, message):
    with pytest.raises(InputError, match=message):
        converted(problem, tmp_path / name)


@pytest.mark.parametrize("suffix", [".sm", ".rcp", ".rcmp"])
def test_a_benchmark_format_names_the_features_that_it_leaves_out(tmp_path, suffix):
    project, target = read(EXAMPLES / "workshop.json"), tmp_path / f"p{suffix}"
    files, notices = converted(project, target)
    for loss in (*features_of(project), "due dates", "the tardiness objective"):
        assert any(notice.startswith(f"{suffix} cannot hold {loss}") for notice in notices)
    target.write_bytes(files[target])
    assert sorted(a.duration for a in read(target).activities) == [0, 0, 1, 2, 2, 3, 3, 6]
    cycle = [Activity("a", 1, after=[Link("b", "SS", -5)]), Activity("b", 1, after=["a"])]
    with pytest.raises(InputError, match="cannot hold cycles of links"):
        converted(Project(cycle), target)
