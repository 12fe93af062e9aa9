"""A stable sort by whole-number keys, in time that follows the number of items."""

from typing import NamedTuple

import numpy as np

from problems.jit.arrays import copy, fill
from problems.jit.decorators import routine

_LEAST_DIGIT_BITS = 10


class Sorter(NamedTuple):
    counts: np.ndarray
    spare: np.ndarray
    digit_bits: int


def new_sorter(items: int) -> Sorter:
    bits = max(_LEAST_DIGIT_BITS, (4 * items).bit_length())
    return Sorter(np.zeros(2**bits, np.uint32), np.zeros(items, np.uint32), bits)


@routine
def sort_by_key(sorter: Sorter, items: np.ndarray, keys: np.ndarray) -> None:
    """Sort `items` by `keys[item]`.

    This is a radix sort whose digits are so wide that one counting pass is the rule.
    """
    counts, spare = sorter.counts, sorter.spare
    low = high = keys[0]
    for index in range(len(keys)):
        low, high = min(low, keys[index]), max(high, keys[index])
    mask, shift = len(counts) - 1, 0
    while (high - low) >> shift:
        digits = min((high - low) >> shift, mask) + 1
        fill(counts[:digits], 0)
        for item in items:
            counts[np.uint64((keys[item] - low) >> shift & mask)] += 1
        total = 0
        for digit in range(digits):
            counts[digit], total = total, total + counts[digit]
        for item in items:
            bucket = np.uint64((keys[item] - low) >> shift & mask)
            spare[counts[bucket]] = item
            counts[bucket] += 1
        copy(spare[: len(items)], items)
        shift = min(shift + sorter.digit_bits, 63)
