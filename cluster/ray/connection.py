"""Starting a private Ray on this machine or joining a cluster, without holding up the caller."""

import atexit
import logging
import math
import os
import socket
import sys
import time
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread
from typing import Any
from unittest.mock import patch

from cluster.ray.private import kept_private
from problems.errors import EnvironmentFailure, InputError

_LISTENER_SECONDS = 5  # for a head that is only just starting
_JOIN_SECONDS = 20
_START_SECONDS = 180
_SHUTDOWN_SECONDS = 8


def local_cpus() -> int:
    """The CPUs that this process may use, within a container's limit."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [count or 1]
    version_1 = ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]
    for files in (["cpu.max"], version_1):
        with suppress(OSError, ValueError):
            words = " ".join(Path("/sys/fs/cgroup", file).read_text() for file in files).split()
            quota, period = map(int, words)
            limits += [math.ceil(quota / period)] if quota > 0 else []
    return min(limits)


def ray_is_running() -> bool:
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


class Connection:
    """A Ray for one or more searches. One that is already running is used and left running.

    Ray is started on a thread of its own. There it leaves the signal handlers alone, and a cluster
    that never answers cannot hold the caller. The thread lasts until `close`, because Linux ends
    Ray's processes with the thread that made them.
    """

    def __init__(self, address: str | None = None) -> None:
        self.address = address or os.environ.get("RAY_ADDRESS") or None
        if self.address == "local":
            self.address = None
        if self.address and "://" in self.address:
            raise InputError(
                f"the address {self.address!r} must be the head's HOST:PORT or 'auto'; "
                "Ray Client and dashboard addresses cannot run islands"
            )
        self._thread: Thread | None = None
        self._settled, self._closing = Event(), Event()
        self._error: Exception | None = None

    def __enter__(self) -> "Connection":
        return self

    def __exit__(self, *exception: object) -> None:
        self.begin_closing()
        if self._thread and (self._settled.is_set() or not self.address):
            self._thread.join(_SHUTDOWN_SECONDS)
        if self._thread and self._thread.is_alive():
            # Ray is waiting for a head that is not there, and would do so again on the way out.
            atexit.unregister(sys.modules["ray"].shutdown)

    @property
    def is_private(self) -> bool:
        """Whether the Ray is, or would be, one that is started here."""
        return not self.address and (self._thread is not None or not ray_is_running())

    def begin_opening(self) -> None:
        if self._thread or ray_is_running():
            return
        import ray

        self._deadline = time.monotonic() + (_JOIN_SECONDS if self.address else _START_SECONDS)
        self._thread = Thread(target=self._hold, args=[ray], name="ray", daemon=True)
        self._thread.start()

    def wait(self, timeout: float) -> bool:
        """Whether Ray is up within `timeout`. Raises `EnvironmentFailure` if it never will be."""
        self.begin_opening()
        if self._thread and not self._settled.wait(timeout):
            if time.monotonic() > self._deadline:
                raise EnvironmentFailure(self._explain(self._why_late()))
            return False
        if self._error:
            raise EnvironmentFailure(self._explain(str(self._error))) from self._error
        return True

    def begin_closing(self) -> None:
        self._closing.set()

    def _hold(self, ray: Any) -> None:
        quiet = {"logging_level": logging.ERROR, "log_to_driver": False}
        internals = ray._private
        try:
            with (
                # Under `uv run`, Ray would upload the working folder and start workers through uv.
                patch.object(internals.ray_constants, "RAY_ENABLE_UV_RUN_RUNTIME_ENV", False),
                # It would also print the loss of a node on standard output, among the results.
                patch.object(internals.worker, "listen_error_messages", lambda *_: None),
                # And it would abort the process 3 seconds after a SIGTERM, saved or not.
                patch.object(internals.ray_constants, "RAY_DISABLE_FAILURE_SIGNAL_HANDLER", True),
            ):
                if self.address:
                    _await_listener(self.address)
                    ray.init(self.address, **quiet)
                else:
                    with kept_private(ray):
                        ray.init("local", num_cpus=local_cpus(), include_dashboard=False, **quiet)
        except Exception as error:
            self._error = error
        self._settled.set()
        self._closing.wait()
        ray.shutdown()

    def _why_late(self) -> str:
        if self.address and not sys.modules["ray"]._private.services.find_node_ids():
            return (
                "no Ray head answers there, or this machine has not joined it. Run Skerry on one "
                f"of its nodes, or first run `ray start --address={self.address} --num-cpus=0` here"
            )
        return "it did not answer in time"

    def _explain(self, cause: str) -> str:
        detail = " ".join(cause.split())
        if not self.address:
            return f"cannot start Ray: {detail}"
        return f"cannot join the Ray cluster at {self.address}: {detail}"


def _await_listener(address: str) -> None:
    """Raise the system's own reason if nothing listens at `HOST:PORT`. Ray would not give it."""
    host, _, port = address.rpartition(":")
    give_up = time.monotonic() + _LISTENER_SECONDS
    while host and port.isdecimal():
        try:
            socket.create_connection((host.strip("[]"), int(port)), _LISTENER_SECONDS).close()
            return
        except OSError as error:
            if time.monotonic() > give_up:
                raise ConnectionError(error.strerror or str(error)) from error
            time.sleep(0.5)
