"""How far behind its parent a child may fall before it is dropped.

The margin is an array of one number, which adapts so that a steady share of the children come
within it in their first pass.
"""

import numpy as np

from problems.decoding.general.decoder import AnyDecoder
from problems.jit.decorators import inline

_PASSING = 0.65
_ADAPTATION = 0.01
_LEAST_MARGIN = 2.0


def new_margin(decoder: AnyDecoder) -> np.ndarray:
    return np.array([max(float(decoder.duration.mean()), _LEAST_MARGIN)])


@inline
def adapt(margin: np.ndarray, has_passed: bool, most: float) -> None:
    change = _ADAPTATION * (_PASSING - has_passed)
    margin[0] = min(max(margin[0] * (1 + change), _LEAST_MARGIN), most)


@inline
def tolerance(margin: np.ndarray) -> int:
    """How much worse than its parent a child may still be after its second pass."""
    return max(int(margin[0] / 4 + 0.5), 1)
