"""The decorators for compiled code.

Compiled functions allocate nothing, so they run without Numba's reference counting, which would
otherwise cost two atomic operations for each array passed to each call. Python allocates every
array beforehand. That also rules out `a[:] = b`; use `problems.kernels.arrays.copy`.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core import event
from numba.core.registry import CPUDispatcher

from problems.kernels.cache import ContentCache

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _SharedDispatcher(CPUDispatcher):
    """Of all the processes that need a kernel, one compiles it and the others wait and load it."""

    def compile(self, signature: Any) -> Any:
        self.targetctx.refresh()  # slow the first time, so do it before taking the lock
        with ExitStack() as stack:
            with suppress(OSError):
                folder = Path(self._cache.cache_path)
                folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(folder / f"{self.__name__}.lock"))
            return super().compile(signature)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep it on disk."""
    options = {**OPTIONS, "nopython": True, "nogil": True}
    dispatcher = _SharedDispatcher(function, targetoptions=options)
    dispatcher._cache = ContentCache(function)
    return cast(Function, dispatcher)


def routine(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a small function into each of the compiled functions that call it."""
    return cast(
        Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **OPTIONS)(function)
    )


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce: Callable[[], None] | None = announce

    def on_start(self, started: event.Event) -> None:
        if self._announce and isinstance(started.data["dispatcher"], _SharedDispatcher):
            announce, self._announce = self._announce, None
            announce()

    def on_end(self, ended: event.Event) -> None:
        """Only the start is announced."""


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once, just before the first kernel inside is compiled rather than loaded."""
    with event.install_listener("numba:compile", _FirstCompilation(announce)):
        yield
