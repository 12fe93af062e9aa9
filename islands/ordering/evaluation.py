"""Turning the trial's order into a justified schedule, at as little cost as its promise merits.

Compiled code picks the version of `plain` or of `general` by the decoder's type. Each gives a
score, of which less is better, or `ABANDONED`.
"""

import numpy as np

from islands.ordering import general, plain
from islands.ordering.pool import Pool, Trial, Window
from problems.decoding.decoder import Decoder
from problems.decoding.general.decoder import AnyDecoder, GeneralDecoder
from problems.decoding.groups import Groups
from problems.jit.dispatch import by_type

_by_decoder = by_type({Decoder: plain, GeneralDecoder: general})


@_by_decoder
def sample(decoder: AnyDecoder, generator: np.ndarray, trial: Trial) -> float:
    """Make the trial a random justified schedule."""
    raise NotImplementedError("for compiled code only")


@_by_decoder
def evaluate(
    decoder: AnyDecoder,
    generator: np.ndarray,
    pool: Pool,
    parents: tuple[int, int],
    window: Window,
    margin: np.ndarray,
    trial: Trial,
) -> float:
    """Decode an order that is the first parent's up to the window. The second may lend modes.

    It is abandoned if it gives that parent again, or falls too far behind it.
    """
    raise NotImplementedError("for compiled code only")


@_by_decoder
def justify_given(decoder: AnyDecoder, trial: Trial, order_only: bool) -> float:
    """Justify the trial's forward schedule, or with `order_only` what its order decodes to."""
    raise NotImplementedError("for compiled code only")


@_by_decoder
def followers(decoder: AnyDecoder, way: int) -> Groups:
    """For each activity, those that must come after it in an order."""
    raise NotImplementedError("for compiled code only")
