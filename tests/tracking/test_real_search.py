"""The tracker under `skerry solve` and `skerry resume`."""

import json
from pathlib import Path

import psutil

from tests.mlflow_store import eventually, start_python

FOOTBRIDGE = Path(__file__).parents[2] / "examples" / "footbridge.json"


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_search_that_is_killed_and_resumed_is_one_run(store):
    options = ["--time", "10m", "--islands", 1, "--method", "ga", "--out", "run", "--quiet"]
    with start_python("-m", "skerry", "solve", FOOTBRIDGE, *options) as search:
        try:
            eventually(lambda: len(store.runs()) == 2, seconds=300)
            family = psutil.Process(search.pid).children()
        finally:
            search.kill()
    eventually(lambda: all(map(is_gone, family)))

    with start_python("-m", "skerry", "resume", "run", "--time", 0.5, "--json") as resumed:
        result = json.loads(resumed.stdout.read())
    assert store.statuses() == [("footbridge", "FINISHED"), ("island 0 ga", "FINISHED")]
    parent = store.run("footbridge")
    assert parent.info.run_id == result["run_id"]
    assert parent.data.metrics["best"] == result["value"]
    assert store.result("footbridge")["schedule"] == result["schedule"]
