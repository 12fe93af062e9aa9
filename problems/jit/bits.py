"""Words of 64 bits as sets of periods."""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from problems.jit.decorators import inline

LONGEST_RUN = 16


@inline
def starts_of_runs(bits: np.uint64, length: int) -> np.uint64:
    """The bits at which `length` set bits begin. Four halvings serve up to `LONGEST_RUN`."""
    for _ in range(4):
        half = length >> 1
        bits &= bits >> np.uint64(half)
        length -= half
    return bits


@inline
def shifted(bits: np.uint64, places: int) -> np.uint64:
    """Moved up by `places`, or down if that is negative, but never by more than 63."""
    return bits >> np.uint64(min(max(-places, 0), 63)) << np.uint64(min(max(places, 0), 63))


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.int64(types.uint64), generate


@intrinsic
def highest_bit(typing: Any, word: Any) -> Any:
    """The position of the highest set bit of a word that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sub(arguments[0].type(63), builder.ctlz(arguments[0], cgutils.true_bit))

    return types.int64(types.uint64), generate
