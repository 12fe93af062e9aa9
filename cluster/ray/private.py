"""What makes the Ray that a search starts for itself private, lean and quick to start."""

import os
import secrets
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

# Ray reads its token once in a process.
_SPARE_TOKEN = secrets.token_hex(32)
_EAGER_SECONDS = 10
_SECONDS_BETWEEN_LOOKS = 0.02


@contextmanager
def kept_private(ray: Any) -> Iterator[None]:
    """Make a Ray that is started inside listen on loopback alone and contact nothing."""
    environment = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0", "RAY_USAGE_STATS_ENABLED": "0"}
    if not os.access(Path.home(), os.W_OK):  # Ray would fail to store its token there
        environment["RAY_AUTH_TOKEN"] = os.environ.get("RAY_AUTH_TOKEN") or _SPARE_TOKEN
    internals = ray._private
    with ExitStack() as stack:
        stack.enter_context(_environment(environment))
        stack.enter_context(patch.object(internals.ray_constants, "ENABLE_RAY_CLUSTER", False))
        # The API server queries cloud metadata addresses, whatever its settings. It and the two
        # monitors serve nothing that a search uses.
        for process in ("start_api_server", "start_monitor", "start_log_monitor"):
            stack.enter_context(patch.object(internals.node.Node, process, lambda *_, **__: None))
        if internals.utils.detect_fate_sharing_support() and sys.platform == "linux":
            # A signal to our process group must leave the islands alive to hand in their work.
            apart = partial(internals.services.ConsolePopen, process_group=0)
            stack.enter_context(patch.object(internals.services, "ConsolePopen", apart))
        promptly = partial(_get_node_promptly, ray, internals.services.get_node)
        stack.enter_context(patch.object(internals.services, "get_node", promptly))
        yield


def _get_node_promptly(ray: Any, get_node: Callable[..., Any], address: str, node_id: str) -> Any:
    """Ray's own `get_node` looks for the new node only once a second."""
    head, give_up = ray._raylet.GcsClient(address), time.monotonic() + _EAGER_SECONDS
    while not head.get_all_node_info(timeout=_EAGER_SECONDS) and time.monotonic() < give_up:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    return get_node(address, node_id)


@contextmanager
def _environment(values: dict[str, str]) -> Iterator[None]:
    """Unlike `patch.dict`, this leaves alone what other threads set meanwhile."""
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
