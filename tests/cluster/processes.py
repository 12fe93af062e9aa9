"""Running Skerry in a process of its own, and watching what it leaves behind."""

import json
import os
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
        with suppress(psutil.NoSuchProcess):
            process.kill()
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
