"""The Ray actor. It houses one island at a time, and stays warm for the next search.

This module travels to workers by value and brings the rest of Skerry with it, so it imports nothing
of Skerry until `IslandActor` has done that.
"""

import hashlib
import io
import sys
import tempfile
import zipfile
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import ray

PACKAGES = ("problems", "islands", "cluster", "tracking", "skerry")


def pack_sources(root: Path) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        for package in PACKAGES:
            for file in sorted((root / package).rglob("*.py")):
                entry = zipfile.ZipInfo(file.relative_to(root).as_posix())
                packed.writestr(entry, file.read_bytes(), zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def _unpack_sources(archive: bytes) -> Path:
    """Unpack once for each node, beside Ray's own files."""
    session = Path(ray._private.worker.global_worker.node.get_session_dir_path())
    root = session / f"skerry-{hashlib.sha256(archive).hexdigest()[:20]}"
    if not root.exists():
        with tempfile.TemporaryDirectory(dir=session) as scratch:
            zipfile.ZipFile(io.BytesIO(archive)).extractall(Path(scratch, "sources"))
            with suppress(OSError):  # another actor was faster
                Path(scratch, "sources").rename(root)
    return root


def _import_from(root: Path) -> None:
    """Ray puts the user's folder first on the path, where a `cluster.py` would win over ours."""
    for package in PACKAGES:
        spec = PathFinder.find_spec(package, [str(root)])
        assert spec is not None
        assert spec.loader is not None
        sys.modules[package] = module = module_from_spec(spec)
        spec.loader.exec_module(module)


class IslandActor:
    def __init__(self, sources: Path | bytes) -> None:
        """`sources` is the driver's own folder on the driver's node, and an archive elsewhere."""
        _import_from(_unpack_sources(sources) if isinstance(sources, bytes) else sources)
        from problems.runtime.garbage import collect_rarely

        collect_rarely()
        self._outbox: SimpleQueue[Any] = SimpleQueue()
        self._loop: Any = None

    def launch(self, problem: Any, pickled_launch: bytes) -> None:
        from cluster.island.loop import IslandLoop

        self._loop = IslandLoop(problem, ray.cloudpickle.loads(pickled_launch), self._outbox.put)

    def post(self, order: Any) -> None:
        self._loop.post(order)

    @ray.method(concurrency_group="reports")
    def collect(self) -> list[Any]:
        """Wait for a message, and return all that there are."""
        messages = [self._outbox.get()]
        while not self._outbox.empty():
            messages.append(self._outbox.get())
        return messages
