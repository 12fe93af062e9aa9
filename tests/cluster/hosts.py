"""Ray hosts on one machine. Each has its own network and its own processes, and no route out."""

import json
import secrets
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import pytest

from problems.jit.cache import cache_root
from tests.cluster.processes import ROOT, wait_until, with_checkout

HEAD = "10.77.0.1"
ADDRESS = f"{HEAD}:6379"
_PACKAGES = ("problems", "islands", "cluster", "tracking", "skerry", "tests")
_UNSHARE = ("unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc")
# Even when it is given its address, `ray start` would look up its route to a public name server.
_RAY_AT = """
from ray._private import services
services.get_node_ip_address = lambda *_: "{}"
from ray.scripts.scripts import main
main()
"""


def _can_unshare():
    tools = all(map(shutil.which, ("unshare", "nsenter", "ip")))
    return tools and subprocess.run([*_UNSHARE, "true"], capture_output=True).returncode == 0


needs_namespaces = pytest.mark.skipif(
    not _can_unshare(), reason="network namespaces need root, util-linux and iproute2"
)


class Host:
    def __init__(self, environment):
        self.environment = environment
        self._holder = subprocess.Popen([*_UNSHARE, "sleep", "infinity"], stderr=subprocess.DEVNULL)
        self._first = wait_until(
            lambda: [p for p in psutil.Process(self._holder.pid).children() if p.name() == "sleep"]
        )[0]
        self.pid = self._first.pid
        self._started = []
        self.run("ip link set lo up")

    def command(self, *words):
        return ["nsenter", f"--target={self.pid}", "--net", "--pid", "--mount", *map(str, words)]

    def run(self, line):
        subprocess.run(self.command("sh", "-ec", line), check=True)

    def start_ray(self, log, address, *flags):
        program = (sys.executable, "-c", _RAY_AT.format(address))
        ray = (*program, "start", "--block", f"--node-ip-address={address}")
        command = self.command(*ray, "--object-store-memory=100000000", *flags)
        with log.open("w") as file:
            process = subprocess.Popen(command, env=self.environment, stdout=file, stderr=file)
        self._started.append(process)
        wait_until(lambda: "Ray runtime started" in log.read_text())

    def islands(self):
        """The titles of the processes here that are Skerry's actors."""
        listing = subprocess.check_output(self.command("sh", "-c", "cat /proc/*/comm; true"))
        return [title for title in listing.decode().splitlines() if title.startswith("ray::Island")]

    def kill(self):
        """Every process of a namespace ends with its first."""
        if self._holder.poll() is None:
            self._first.kill()
        for process in (*self._started, self._holder):
            process.wait()


class _Head:
    """A host whose Ray has token authentication and contacts nothing outside."""

    def __init__(self, folder, **variables):
        self._folder, self._workers = folder, []
        self._temporary = tempfile.mkdtemp(prefix="ray-")  # a socket's path must be short
        (folder / "ray_bootstrap_config.yaml").write_text("{}")  # or the head asks which cloud
        self.environment = with_checkout() | {
            "HOME": str(folder),
            "SKERRY_CACHE_DIR": str(cache_root()),
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(16),
            "RAY_TMPDIR": self._temporary,
            "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
            **variables,
        }
        self.head = Host(self.environment)
        self.head.run(f"mount -t tmpfs empty {self._temporary}")

    def _start_head(self, address, *flags):
        log = self._folder / "head.log"
        self.head.start_ray(log, address, "--head", "--disable-usage-stats", *flags)

    def close(self):
        for host in (*self._workers, self.head):
            host.kill()
        shutil.rmtree(self._temporary, ignore_errors=True)


class AutoscalingCluster(_Head):
    """A head without a CPU, to which Ray's fake provider adds up to two nodes of one CPU each.

    It also serves Ray Jobs, and listens only on loopback.
    """

    def __init__(self, folder):
        super().__init__(
            folder,
            RAY_FAKE_CLUSTER="1",
            RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0",
            RAY_GRACEFUL_SHUTDOWN_DRAIN_TIMEOUT_S="1",
            AUTOSCALER_UPDATE_INTERVAL_S="1",
        )
        small = {"CPU": 1, "object_store_memory": 100_000_000}
        config = {
            "cluster_name": "fake",
            "provider": {
                "type": "fake_multinode",
                "use_node_id_as_ip": True,
                "disable_node_updaters": True,
                "disable_launch_config_check": True,
            },
            "max_workers": 2,
            "idle_timeout_minutes": 60,
            "head_node_type": "ray.head.default",
            "available_node_types": {
                "ray.head.default": {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
                "small": {"resources": small, "node_config": {}, "max_workers": 2},
            },
            "auth": {},
            "file_mounts": {},
            "cluster_synced_files": [],
            "worker_setup_commands": [],
            "worker_start_ray_commands": [],
        }
        file = folder / "autoscaler.json"
        file.write_text(json.dumps(config))
        self._start_head("127.0.0.1", "--num-cpus=0", f"--autoscaling-config={file}")


class Cluster(_Head):
    """Hosts of one CPU each. The workers see neither a checkout nor the head's disk."""

    def __init__(self, folder):
        super().__init__(
            folder,
            RAY_health_check_initial_delay_ms="0",
            RAY_health_check_period_ms="1000",
            RAY_health_check_timeout_ms="3000",
            RAY_health_check_failure_threshold="3",
        )
        self.head.run(f"ip link add hub type bridge; ip addr add {HEAD}/24 dev hub")
        self.head.run("ip link set hub up")
        self._start_head(HEAD, "--num-cpus=1", "--include-dashboard=false")

    def add_worker(self):
        worker = Host({k: v for k, v in self.environment.items() if k != "PYTHONPATH"})
        self._workers.append(worker)
        number = len(self._workers)
        address, link = f"10.77.0.{number + 1}", f"wire{number}"
        wire = f"ip link add {link} type veth peer name wire netns {worker.pid}"
        subprocess.run(["nsenter", f"--target={self.head.pid}", "--net", *wire.split()], check=True)
        self.head.run(f"ip link set {link} master hub up")
        worker.run(f"ip addr add {address}/24 dev wire; ip link set wire up")
        for hidden in (self._temporary, *(Path(ROOT, package) for package in _PACKAGES)):
            subprocess.run(worker.command("mount", "-t", "tmpfs", "empty", hidden), check=True)
        log = self._folder / f"worker-{number}.log"
        worker.start_ray(log, address, "--num-cpus=1", f"--address={ADDRESS}")
        return worker
