"""A cluster of several hosts, with token authentication."""

import json
import sys
from contextlib import ExitStack

import pytest

from tests.cluster.hosts import ADDRESS, HEAD, Cluster, needs_namespaces
from tests.cluster.processes import (
    PATIENCE,
    ROOT,
    SKERRY,
    checked_result,
    running,
    wait_until,
    write_problem,
)
from tests.cluster.toys import queue

pytestmark = needs_namespaces

_ANOTHER_RAY = "import ray; ray.__version__ = '2.0.0'; from skerry.cli import main; main()"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.close()


def test_a_cluster_that_cannot_be_joined_gives_exit_3_and_the_cause(cluster, tmp_path):
    problem = write_problem(queue(), tmp_path / "queue.json")
    cases = {
        "Connection refused": (SKERRY, {"RAY_ADDRESS": f"{HEAD}:6000"}),
        "token is missing or incorrect": (SKERRY, {"RAY_AUTH_TOKEN": "wrong"}),
        "Version mismatch": ((sys.executable, "-c", _ANOTHER_RAY), {}),
    }
    with ExitStack() as stack:
        drivers = {}
        for cause, (program, variables) in cases.items():
            folder = tmp_path / cause
            folder.mkdir()
            flags = ("--no-track", "--method=exact", "--out", folder / "run")
            command = cluster.head.command(*program, "solve", problem, *flags)
            environment = cluster.environment | {"RAY_ADDRESS": ADDRESS} | variables
            drivers[cause] = stack.enter_context(
                running(*command, cwd=folder, environment=environment)
            )
        for cause, driver in drivers.items():
            code, complaint = driver.wait(PATIENCE), (tmp_path / cause / "stderr").read_text()
            assert (code, cause in complaint, "Traceback" in complaint) == (3, True, False), (
                complaint
            )
            assert not (tmp_path / cause / "run").exists()


def test_a_search_follows_hosts_that_join_die_and_are_cut_off(cluster, tmp_path):
    script = ROOT / "tests/cluster/long_search.py"
    command = cluster.head.command(sys.executable, script, tmp_path, ADDRESS)
    with running(*command, cwd=tmp_path, environment=cluster.environment) as driver:

        def islands():
            assert driver.poll() is None, (tmp_path / "stderr").read_text()
            file = tmp_path / "progress.json"
            return json.loads(file.read_text())["islands"] if file.exists() else []

        def reach(*states):
            """Wait for these states, and then for every searching island to do more work."""
            wait_until(lambda: [island["state"] for island in islands()] == list(states))
            then = [island["schedules"] for island in islands()]
            working = [number for number, state in enumerate(states) if state == "searching"]
            wait_until(lambda: all(islands()[n]["schedules"] > then[n] for n in working))

        reach("searching")
        killed = cluster.add_worker()
        reach("searching", "searching")
        assert len(killed.islands()) == len(cluster.head.islands()) == 1

        killed.kill()
        reach("searching", "waiting")
        cut_off = cluster.add_worker()
        reach("searching", "searching")
        assert len(cut_off.islands()) == 1

        cut_off.run("ip link set wire down")
        reach("searching", "waiting")
        best = min(island["best"] for island in islands())
        (tmp_path / "stop").touch()
        assert driver.wait(PATIENCE) == 0
    assert checked_result(tmp_path / "run").value <= best
    assert not (tmp_path / "stdout").read_text()
    wait_until(lambda: not cluster.head.islands())
