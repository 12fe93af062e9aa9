"""Where users run Skerry: beside files of their own, under `uv run`, and on a laptop's network."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from tests.cluster.hosts import needs_namespaces
from tests.cluster.processes import ROOT, SKERRY, checked_result, run

EXAMPLE = ROOT / "examples/footbridge.json"
UV = shutil.which("uv") or shutil.which("uv", path=Path(sys.executable).parent)


@pytest.fixture
def crowded(tmp_path):
    (tmp_path / "cluster.py").write_text("raise RuntimeError('the user\\'s cluster.py was run')")
    (tmp_path / "problems").mkdir()
    (tmp_path / "problems/__init__.py").write_text("raise RuntimeError('and so was this')")
    return tmp_path


def test_help_imports_nothing_heavy(tmp_path):
    shown = run(sys.executable, "-X", "importtime", "-m", "skerry", "solve", "--help", cwd=tmp_path)
    imported = {line.rpartition("|")[2].strip() for line in shown.stderr.splitlines()}
    assert "--start-from" in shown.stdout
    assert imported & {"typer", "numpy", "numba", "ray", "mlflow", "matplotlib"} == {"typer"}


def test_the_command_works_beside_the_users_own_modules_and_under_uv(crowded):
    uv = (
        UV,
        "run",
        "--offline",
        "--no-project",
        "--python",
        sys.executable,
        "python",
        "-m",
        "skerry",
    )
    flags = ("--islands=2", "--schedules=2000", "--no-track", "--out=run")
    solved = run(*(uv if UV else SKERRY), "solve", EXAMPLE, *flags, cwd=crowded)
    assert solved.returncode == 0, solved.stderr
    assert checked_result(crowded / "run").schedules > 0
    if not UV:
        pytest.skip("uv is not installed, so only the folder was tested")


def test_a_script_is_told_what_is_in_the_way(crowded):
    (crowded / "script.py").write_text("import skerry")
    complaint = run(sys.executable, "script.py", cwd=crowded).stderr
    assert f"ImportError: {crowded / 'problems/__init__.py'} is in the way" in complaint

    (crowded / "problems/__init__.py").unlink()
    assert "cluster.py is in the way" in run(sys.executable, "script.py", cwd=crowded).stderr

    (crowded / "cluster.py").unlink()  # a plain folder named `problems` does no harm
    assert run(sys.executable, "script.py", cwd=crowded).returncode == 0


# A network with a route to the world, along a wire whose far end is not connected to anything.
_NETWORK = """
echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6 || true
ip link set lo up
ip link add wire type veth peer name far
ip addr add 10.77.0.2/24 dev wire
ip link set wire up
ip link set far up
ip route add default via 10.77.0.1
exec "$@"
"""
_SCRIPT = """
import json, os, socket, psutil, skerry
from tests.cluster.toys import Climber, queue

class Mine(Climber):
    def stats(self):
        return skerry.Stats(self.count, extra={"process": os.getpid()})

listeners, workers = set(), set()

def look(progress):
    sockets = psutil.net_connections("inet")
    listeners.update(one.laddr.ip for one in sockets if one.status == psutil.CONN_LISTEN)
    workers.update(island.extra["process"] for island in progress.islands if island.extra)

def packets():
    return psutil.net_io_counters(pernic=True, nowrap=False)["wire"].packets_sent

skerry.solve(queue(), method=Mine, islands=2, schedules=10_000, progress=look)
sent = packets()
socket.socket(type=socket.SOCK_DGRAM).sendto(b"", ("10.77.0.1", 9))  # the count does count
print(json.dumps([list(listeners), len(workers - {os.getpid()}), sent, packets()]))
"""


@needs_namespaces
def test_a_scripts_own_island_runs_on_a_ray_that_keeps_to_loopback(tmp_path):
    (tmp_path / "script.py").write_text(_SCRIPT)
    network = ("unshare", "--net", "sh", "-ec", _NETWORK, "sh")
    ran = run(*network, sys.executable, "script.py", cwd=tmp_path)
    assert ran.returncode == 0, ran.stderr
    listeners, workers, sent, sent_with_ours = json.loads(ran.stdout)
    assert {address.removeprefix("::ffff:") for address in listeners} == {"127.0.0.1"}
    assert (workers, sent) == (2, 0)
    assert sent_with_ours > 0
