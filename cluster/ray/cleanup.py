"""Ending a relay with all that it has started. The driver and the relay each do so for the other.

Ray's own shutdown takes over a second, cannot interrupt a start, and waits for a head that has
gone. A search keeps nothing in Ray, so its processes are simply killed.
"""

import ctypes
import os
import shutil
import sys
from contextlib import suppress

import psutil

_PASSES = 5  # a process may start another just before it is killed
_DYING_SECONDS = 1
_PR_SET_CHILD_SUBREAPER = 36


def adopt_orphans() -> None:
    """Become the parent of orphaned descendants, which process 1 of a container may never reap."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def clean_up(relay: int, folder: str | None) -> None:
    """Kill the processes of the relay with this id, but for the caller, and remove its folder."""
    _remove(folder)  # Ray may end a relay as soon as its node has been killed
    for _ in range(_PASSES):
        family = [process for process in _family(relay) if process.pid != os.getpid()]
        if not sum(map(_kill, family)):
            break
        psutil.wait_procs(family, _DYING_SECONDS)
    _remove(folder)


def _remove(folder: str | None) -> None:
    if folder:
        shutil.rmtree(folder, ignore_errors=True)


def _kill(process: psutil.Process) -> bool:
    """Returns whether it was alive."""
    with suppress(psutil.Error):
        if process.status() != psutil.STATUS_ZOMBIE:
            process.kill()
            return True
    return False


def _family(relay: int) -> list[psutil.Process]:
    """A relay leads a session, which its descendants stay in when their parents have gone."""
    family = []
    if sys.platform == "win32":  # there Ray's processes end with the relay
        with suppress(psutil.Error):
            family = [*psutil.Process(relay).children(recursive=True), psutil.Process(relay)]
    else:
        for pid in psutil.pids():
            with suppress(OSError, psutil.Error):
                if os.getsid(pid) == relay:
                    family.append(psutil.Process(pid))
    return family
