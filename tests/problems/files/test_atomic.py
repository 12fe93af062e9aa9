"""Windows refuses to replace a file that is open. Here `Path.replace` is made to do the same."""

from pathlib import Path

import pytest

from problems.errors import EnvironmentFailure
from problems.files import atomic
from problems.files.output import save_result
from problems.model.project import Activity, Project
from problems.model.result import Result
from problems.model.rows import Row


@pytest.fixture
def refusals(monkeypatch):
    """By a file's name, how many more times it cannot be replaced."""
    left, replace = {}, Path.replace

    def as_on_windows(draft, path):
        if left.get(path.name):
            left[path.name] -= 1
            raise PermissionError(13, "Access is denied")
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(atomic, "_PAUSES", (0.001,) * 5)
    return left


def result(duration):
    rows, project = [Row("dig", 0, duration)], Project([Activity("dig", duration)])
    return Result(
        name="p",
        objective="makespan",
        status="optimal",
        value=duration,
        schedule=rows,
        problem=project,
    )


def test_a_file_that_is_soon_closed_is_replaced(tmp_path, refusals):
    refusals["a.txt"] = 3
    atomic.write_atomically(tmp_path / "a.txt", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]


def test_a_file_that_stays_open_loses_neither_version_nor_the_other_files(tmp_path, refusals):
    save_result(result(3), tmp_path)
    old = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    refusals["schedule.csv"] = 99
    with pytest.raises(EnvironmentFailure, match=r"schedule.csv: .* Excel.* schedule.new.csv"):
        save_result(result(7), tmp_path)
    new = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert b"dig,0,7" in new.pop("schedule.new.csv")
    assert {name for name in new if new[name] == old[name]} == {"schedule.csv"}
