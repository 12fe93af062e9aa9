"""Snapshots of a compiled island, whose state is a tuple of arrays and of such tuples."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np


class ArrayState:
    """Gives `snapshot` and `restore` to an island that keeps all that changes in `state`."""

    state: Any

    def snapshot(self) -> dict[str, np.ndarray]:
        return {name: array.copy() for name, array in _arrays(self.state)}

    def restore(self, snapshot: Mapping[str, np.ndarray]) -> None:
        arrays = dict(_arrays(self.state))
        for name in sorted(arrays.keys() | snapshot.keys()):
            if _layout(arrays.get(name)) != _layout(snapshot.get(name)):
                raise ValueError(f"the snapshot's {name!r} does not fit this island")
        for name, array in arrays.items():
            array[...] = snapshot[name]


def _arrays(state: Any, prefix: str = "") -> Iterator[tuple[str, np.ndarray]]:
    for name, part in zip(getattr(state, "_fields", range(len(state))), state, strict=True):
        if isinstance(part, np.ndarray):
            yield f"{prefix}{name}", part
        elif isinstance(part, tuple):
            yield from _arrays(part, f"{prefix}{name}.")


def _layout(array: np.ndarray | None) -> object:
    return None if array is None else (array.shape, array.dtype)
