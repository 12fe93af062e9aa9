"""An autoscaling cluster that several jobs use. The tests follow it from empty to stopped."""

import sys
from contextlib import contextmanager

import pytest

from tests.cluster.hosts import AutoscalingCluster, needs_namespaces
from tests.cluster.processes import (
    PATIENCE,
    WATCHED_SEARCH,
    checked_result,
    reach,
    run,
    running,
    wait_until,
    watched_islands,
    write_problem,
)
from tests.cluster.toys import queue

pytestmark = needs_namespaces


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    cluster = AutoscalingCluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.close()


def on_head(cluster, folder, *command):
    """Entering the host's namespaces also leaves the working folder."""
    inside = cluster.head.command("env", f"--chdir={folder}", *command)
    return run(*inside, cwd=folder, environment=cluster.environment)


@contextmanager
def searching(cluster, folder, address, islands):
    folder.mkdir()
    command = cluster.head.command(*WATCHED_SEARCH, folder, address, islands)
    with running(*command, cwd=folder, environment=cluster.environment) as driver:
        reach(driver, folder, *["searching"] * islands)
        yield lambda: {one["extra"].get("node") for one in watched_islands(driver, folder)}
        (folder / "stop").touch()
        assert driver.wait(PATIENCE) == 0
    checked_result(folder / "run")


def test_the_cluster_grows_until_each_search_has_a_node_of_its_own(cluster, tmp_path):
    with searching(cluster, tmp_path / "first", "auto", 1) as first:
        # The second shares the only node until its own has come. The third finds that one free.
        with searching(cluster, tmp_path / "second", "auto", 1) as second:
            wait_until(lambda: second() - first() - {None})
        with (
            searching(cluster, tmp_path / "private", "local", 2),  # which `auto` must pass over
            searching(cluster, tmp_path / "third", "auto", 1) as third,
        ):
            wait_until(lambda: third() - first() - {None})
    said = {name: (tmp_path / name / "stderr").read_text() for name in ("first", "third")}
    assert "waiting for the cluster to add CPUs" in said["first"]
    assert not any("lost" in text for text in said.values())


def test_the_ray_jobs_recipe(cluster, tmp_path):
    (tmp_path / "plans").mkdir()
    write_problem(queue(), tmp_path / "plans/plant.json")
    submit = (sys.executable, "-m", "ray.scripts.scripts", "job", "submit")
    flags = ("--address", "http://127.0.0.1:8265", "--working-dir", "plans", "--")
    solve = (sys.executable, "-m", "skerry", "solve", "plant.json", "--address", "auto")
    search = ("--time", "1", "--method", "exact", "--no-track", "--out", tmp_path / "night")
    job = on_head(cluster, tmp_path, *submit, *flags, *solve, *search)
    assert (job.returncode, "succeeded" in job.stdout) == (0, True), job.stdout + job.stderr
    assert checked_result(tmp_path / "night").schedules > 0


_THROUGH_CLIENT = """
import ray, skerry
from tests.cluster.toys import Climber, queue

ray.init("ray://127.0.0.1:10002")
print(skerry.solve(queue(), method=Climber, islands=1, schedules=100).schedules)
try:
    skerry.solve(queue(), method=Climber, islands=2)
except skerry.InputError as error:
    print(error)
"""


def test_ray_client_is_named_as_the_cause(cluster, tmp_path):
    """The head starts a server for each client, which sometimes fails, so the test has its own."""
    flags = ("--address=127.0.0.1:6379", "--host=127.0.0.1", "--port=10002", "--mode=legacy")
    server = cluster.head.command(sys.executable, "-m", "ray.util.client.server", *flags)
    with running(*server, cwd=tmp_path, environment=cluster.environment):
        ran = on_head(cluster, tmp_path, sys.executable, "-c", _THROUGH_CLIENT)
    assert ran.stdout.startswith("100\nthis program is connected through Ray Client"), ran.stderr


_ON_THE_CALLERS_RAY = """
import os, time, psutil, ray, skerry
from crane import Crane
from tests.cluster.toys import queue

def free_cpus():
    return ray.available_resources().get("CPU", 0)

def solve(progress):
    seen = set()
    def look(now):
        seen.update((one.extra["process"], one.extra["load"]) for one in now.islands if one.extra)
        return len(seen) == 2 and progress()
    skerry.solve(queue(), method=Crane, islands=2, time="1h", progress=look)
    return seen

def stop_ray():
    for process in psutil.process_iter(["cmdline"]):
        if "--block" in (process.info["cmdline"] or ()):
            process.terminate()

ray.init("127.0.0.1:6379", runtime_env={"env_vars": {"LOAD": "7"}})
first = solve(lambda: not free_cpus())
while free_cpus() < 2:
    time.sleep(0.1)
print("warm:", solve(lambda: True) == first, {load for _, load in first}, flush=True)
try:
    solve(stop_ray)
except skerry.EnvironmentFailure as error:
    print("stopped:", error, error.result.status, flush=True)
"""
_CRANE = """
import os, time, skerry, loads
from tests.cluster.toys import Climber

class Crane(Climber):
    def stats(self):
        time.sleep(0.02)
        return skerry.Stats(self.count, extra={"process": os.getpid(), "load": loads.load()})
"""


def test_the_callers_own_ray_is_used_until_it_is_stopped_gracefully(cluster, tmp_path):
    """Its islands hold CPUs only while they search, and get its script's modules and settings."""
    scripts = tmp_path / "scripts"
    scripts.mkdir()
    (scripts / "script.py").write_text(_ON_THE_CALLERS_RAY)
    (scripts / "crane.py").write_text(_CRANE)
    (scripts / "loads.py").write_text("import os\ndef load(): return int(os.environ['LOAD'])")
    ran = on_head(cluster, tmp_path, sys.executable, scripts / "script.py")
    assert "warm: True {7}" in ran.stdout, ran.stdout + ran.stderr
    assert "stopped: Ray has stopped on this machine feasible" in ran.stdout, ran.stderr
