"""Where compiled code is kept, and what makes it stale.

Numba's own cache looks at one file's time stamp, so it misses an edit to a callee or a constant in
another file. Here a module's compiled code lives in a folder named for the content of that module
and of everything it imports from Skerry, and for the compiler's version and settings. Each new
version thus leaves folders behind, which are removed once they have gone unused for a month.
"""

import atexit
import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, FunctionCache, _CacheLocator
from numba.core.runtime import rtsys
from platformdirs import user_cache_path

_SOURCE_ROOT = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(
    rb"^\s*(?:from|import) ((?:problems|islands)[\w.]*)(?: import (\([^)]*|.*))?", re.MULTILINE
)
_KERNEL_FOLDER = re.compile(r"[\w.]+-[0-9a-f]{20}")
_KERNEL_FILES = {".nbi", ".nbc", ".lock"}
_UNUSED_SECONDS = 30 * 24 * 3_600


@cache
def cache_root() -> Path:
    """`SKERRY_CACHE_DIR`, else the user's cache, else the temporary folder: the first writable."""
    user = os.getuid() if hasattr(os, "getuid") else None
    chosen = os.environ.get("SKERRY_CACHE_DIR")
    for folder in filter(None, [Path(chosen) if chosen else None, user_cache_path("skerry")]):
        if _is_writable(folder):
            return folder
    # Compiled code is run when it is loaded, so a folder that others could fill will not do.
    folder = Path(tempfile.gettempdir(), f"skerry-cache-{user}")
    if _is_writable(folder) and user in (None, folder.lstat().st_uid):
        return folder
    return Path(tempfile.mkdtemp(prefix="skerry-cache-"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@atexit.register
@cache
def _remove_unused() -> None:
    """Once in a process: when it adds to the cache, or else when it has used all that it needs.

    The cache's folder may also hold files of the user's, which are left alone.
    """
    for folder in cache_root().glob("*-*"):
        with suppress(OSError):
            if (
                _KERNEL_FOLDER.fullmatch(folder.name)
                and time.time() - folder.stat().st_mtime > _UNUSED_SECONDS
                and all(set(file.suffixes) & _KERNEL_FILES for file in folder.iterdir())
            ):
                shutil.rmtree(folder)


@cache
def _source(file: Path) -> tuple[bytes, frozenset[Path]]:
    """A file's content and the files of Skerry that it imports."""
    content = file.read_bytes()
    modules = set()
    for module, names in _OWN_IMPORT.findall(content):
        modules |= {module, *(module + b"." + name for name in re.findall(rb"\w+", names))}
    stems = [_SOURCE_ROOT.joinpath(*module.decode().split(".")) for module in modules]
    files = [file for stem in stems for file in (stem.with_suffix(".py"), stem / "__init__.py")]
    return content, frozenset(filter(Path.is_file, files))


@cache
def fingerprint(file: Path) -> str:
    """A digest of all that decides what the kernels in `file` compile to."""
    reached, waiting = {file}, [file]
    while waiting:
        found = _source(waiting.pop())[1] - reached
        reached |= found
        waiting += found
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    digest = hashlib.sha256(repr((versions, numba.config.BOUNDSCHECK, numba.config.OPT)).encode())
    for content in sorted(_source(source)[0] for source in reached):
        digest.update(content)
    return digest.hexdigest()[:20]


class _ContentLocator(_CacheLocator):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._py_file = function.__code__.co_filename
        self._fingerprint = fingerprint(Path(self._py_file))
        self._folder = cache_root() / f"{function.__module__}-{self._fingerprint}"

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._fingerprint

    def get_disambiguator(self) -> str:
        return "kernel"


class _ContentCacheImpl(CompileResultCacheImpl):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._lineno = function.__code__.co_firstlineno
        self._locator = _ContentLocator(function)
        self._filename_base = self.get_filename_base(function.__name__, "")


class ContentCache(FunctionCache):
    """A cache whose faults, a damaged file or a full disk, cost only a compilation."""

    _impl_class = _ContentCacheImpl

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba's own also imports all that compiling needs, which takes half a second."""
        rtsys.initialize(context)
        with suppress(OSError):
            os.utime(self.cache_path)  # a folder's time stamp is that of its last use
        try:
            return self._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            for file in Path(self.cache_path).glob(f"{self._impl.filename_base}.*"):
                file.unlink(missing_ok=True)
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        _remove_unused()
        try:
            super().save_overload(signature, compiled)
        except OSError:
            self.disable()
