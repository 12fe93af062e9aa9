"""Running Skerry in a process of its own, and watching what it leaves behind."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from problems.checker import check
from problems.files.json.result import read_result
from problems.files.read import read

ROOT = Path(__file__).parents[2]
SKERRY = (sys.executable, "-m", "skerry")
WATCHED_SEARCH = (sys.executable, ROOT / "tests/cluster/watched_search.py")
# A limit on hanging, not a measure of speed.
PATIENCE = 180


def wait_until(condition):
    give_up = time.monotonic() + PATIENCE
    while not (outcome := condition()):
        assert time.monotonic() < give_up, "waited in vain"
        time.sleep(0.1)
    return outcome


def with_checkout(environment=os.environ):
    return {**environment, "PYTHONPATH": str(ROOT)}


def run(*command, cwd, environment=os.environ):
    return subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=with_checkout(environment),
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )


@contextmanager
def running(*command, cwd, environment=os.environ):
    """A process that leads its own group. Its output goes to `stdout` and `stderr` in `cwd`."""
    with (cwd / "stdout").open("w") as stdout, (cwd / "stderr").open("w") as stderr:
        process = psutil.Popen(
            list(map(str, command)),
            cwd=cwd,
            env=with_checkout(environment),
            stdout=stdout,
            stderr=stderr,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def living(processes):
    alive = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
    return alive


def checked_result(folder):
    """The result in a run's folder, which must pass the checker with the value that it states."""
    result = read_result(folder)
    verdict = check(read(folder / "instance.json"), result.schedule)
    assert verdict.passed, verdict.broken
    assert verdict.value == result.value
    return result


def write_problem(problem, file):
    from problems.files.json.instance import to_document

    file.write_text(json.dumps(to_document(problem)))
    return file


def named(processes, prefix):
    """The living processes whose name begins so."""
    found = []
    for process in living(processes):
        with suppress(psutil.NoSuchProcess):
            found += [process] * process.name().startswith(prefix)
    return found


def watched_islands(driver, folder):
    """What the `WATCHED_SEARCH` that runs in `folder` has last noted of its islands."""
    assert driver.poll() is None, (folder / "stderr").read_text()
    file = folder / "progress.json"
    return json.loads(file.read_text())["islands"] if file.exists() else []


def reach(driver, folder, *states):
    """Wait for these states, and then for every searching island to do more work."""

    def noted(key):
        return [island[key] for island in watched_islands(driver, folder)]

    wait_until(lambda: noted("state") == list(states))
    then = noted("schedules")
    working = [number for number, state in enumerate(states) if state == "searching"]
    wait_until(lambda: all(noted("schedules")[number] > then[number] for number in working))
