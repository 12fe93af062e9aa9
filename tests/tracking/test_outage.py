"""The tracker with a real `mlflow server` that stops, returns and hangs."""

import os
import signal
from pathlib import Path

from tests.mlflow_store import all_with, eventually, free_port, mlflow_server, skerry
from tests.searches import ending, opening, tell
from tracking.history import History
from tracking.tracker import Tracker


def test_nothing_is_lost_or_doubled_when_the_server_goes_and_comes_back(store):
    port = free_port()
    uri = f"http://127.0.0.1:{port}"
    lasting, brief, late = (Tracker(Path(name), track=True, uri=uri) for name in "abc")
    *middle, finished = ending()

    def best_in_store():
        return lasting.run_id and store.client.get_run(lasting.run_id).data.metrics.get("best")

    with mlflow_server(store, port):
        tell(lasting, opening())
        eventually(lambda: best_in_store() == 12)
        assert lasting.url.startswith(f"{uri}/#/experiments/")

    # With the server down, one search goes on, and another begins and ends.
    tell(lasting, middle)
    tell(brief, opening() + ending()).close()
    assert "refused" in brief.unsent
    assert brief.run_id is None
    refused = skerry("sync", "b")
    assert refused.exit_code == 3
    assert f"b: cannot send to {uri}" in refused.stderr
    eventually(lambda: any(s.seconds == 4 for s, _ in History(Path("a")).samples()))
    assert best_in_store() == 12

    with mlflow_server(store, port) as server:
        eventually(lambda: best_in_store() == 9)
        tell(lasting, [finished]).close()

        os.killpg(server.pid, signal.SIGSTOP)
        tell(late, opening() + ending()).close()
        os.killpg(server.pid, signal.SIGCONT)
        assert late.unsent == "the store does not answer in time"
        assert Path("c/report.html").exists()

        assert skerry("sync", "a", "b", "c").exit_code == 0

    assert store.statuses() == sorted(3 * all_with("FINISHED"))
    for run in store.runs():
        if run.info.run_name == "island 0 ga":
            history = store.client.get_metric_history(run.info.run_id, "best")
            assert {m.step: m.value for m in history} == {1000: 14, 2000: 12, 3000: 9, 4000: 9}
            assert len(history) <= 5  # The end of the search repeats its last report.
        if run.info.run_name == "shed":
            assert len(list(Path("mlartifacts").glob(f"*/{run.info.run_id}/artifacts/*"))) == 5
