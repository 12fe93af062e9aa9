"""A search on a Ray of its own, stopped by signals to the driver or to Ray."""

import signal
import sys
from contextlib import suppress
from os import killpg
from pathlib import Path

import pytest

from cluster.storage import checkpoint
from problems.files.json.result import read_result
from tests.cluster.processes import (
    PATIENCE,
    SKERRY,
    checked_result,
    living,
    named,
    run,
    running,
    wait_until,
)


def schedules_saved(folder):
    with suppress(FileNotFoundError):
        records = checkpoint.decode((folder / "checkpoint.npz").read_bytes()).records
        return all(record.saved for record in records) and sum(
            record.schedules for record in records
        )
    return 0


@pytest.fixture
def problem(tmp_path):
    """Large enough that no search reaches its bound."""
    file = tmp_path / "problem.json"
    assert not run(
        *SKERRY, "generate", "makespan", "--size=150", "--out", file, cwd=tmp_path
    ).returncode
    return file


def test_a_run_survives_each_signal_in_turn_and_leaves_no_process(problem, tmp_path):
    folder = tmp_path / "run"
    solve = ("solve", problem, "--time=1h", "--islands=2", "--no-track", "--out", folder)
    steps = [
        (solve, "group", signal.SIGINT, 130),
        (("resume", folder), "driver", signal.SIGKILL, -signal.SIGKILL),
        (("resume", folder), "raylet", signal.SIGTERM, 3),
        (("resume", folder, "--json"), "group", signal.SIGTERM, 143),
    ]
    values = []
    for arguments, whom, number, code in steps:
        before = schedules_saved(folder)
        (folder / "schedule.csv").unlink(missing_ok=True)
        with running(*SKERRY, *arguments, cwd=tmp_path) as driver:
            wait_until(lambda: driver.poll() is not None or schedules_saved(folder) > before)  # noqa: B023
            assert driver.poll() is None, (tmp_path / "stderr").read_text()
            children = driver.children(recursive=True)
            assert len(named(children, "ray::Island")) == 2
            (raylet,) = named(children, "raylet")
            rays_folder = Path(raylet.environ()["RAY_TMPDIR"])
            if number == signal.SIGTERM and whom == "group":
                raylet.parent().terminate()  # `ray job stop` also signals the relay
            if whom == "group":
                killpg(driver.pid, number)  # as a terminal or a batch system sends it
            else:
                (raylet if whom == "raylet" else driver).send_signal(number)
            assert driver.wait(PATIENCE) == code
        wait_until(lambda: not living(children))  # noqa: B023
        assert not rays_folder.exists()
        complaint = (tmp_path / "stderr").read_text()
        assert "Traceback" not in complaint
        assert ("error: Ray has stopped on this machine" in complaint) == (whom == "raylet")
        values.append(checked_result(folder).value)
        if whom != "driver":
            assert read_result(folder).stopped == ("error" if whom == "raylet" else "interrupted")
            assert "makespan" in (tmp_path / "stdout").read_text()
            assert (folder / "schedule.csv").exists()
    assert values == sorted(values, reverse=True)
    assert (tmp_path / "stdout").read_text() == (folder / "result.json").read_text()


_LOSE_RAY = """
import psutil, skerry
from tests.cluster.toys import Climber, queue

def kill_the_raylet(progress):
    for child in psutil.Process().children(recursive=True) if progress.best else ():
        if child.name() == "raylet":
            child.kill()

try:
    skerry.solve(queue(), method=Climber, islands=2, time="1h", progress=kill_the_raylet)
except skerry.EnvironmentFailure as error:
    print(error, error.result.status)
"""


def test_the_best_so_far_outlives_ray_itself(tmp_path):
    ran = run(sys.executable, "-c", _LOSE_RAY, cwd=tmp_path)
    assert (ran.returncode, ran.stdout) == (0, "Ray has stopped on this machine feasible\n")
