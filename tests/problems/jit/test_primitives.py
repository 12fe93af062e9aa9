import os
import subprocess
import sys

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from problems.jit.decorators import kernel
from problems.jit.random import between, new_generator
from problems.jit.sorting import new_sorter, sort_by_key


@kernel
def sort(sorter, items, keys, low, high):
    sort_by_key(sorter, items, keys)


@kernel
def count_throws(generator, counts, throws):
    for _ in range(throws):
        counts[between(generator, 1, 6)] += 1


@given(st.lists(st.integers(0, 5) | st.integers(1020, 1030) | st.integers(0, 2**61), min_size=1))
def test_sorting_is_stable_for_keys_of_any_size(keys):
    items = np.arange(len(keys), dtype=np.uint32)
    sort(new_sorter(len(keys)), items, np.array(keys), min(keys), max(keys))
    assert items.tolist() == sorted(range(len(keys)), key=keys.__getitem__)


def test_a_die_is_fair():
    counts = np.zeros(8, np.int64)
    count_throws(new_generator(1), counts, 60_000)
    assert counts[0] == counts[7] == 0
    assert np.abs(counts[1:7] - 10_000).max() < 400  # over four standard deviations


def test_bounds_checking_covers_the_last_lane():
    program = """
import numba, numpy as np
from problems.jit.vectors import lanes_at_least
probe = numba.njit(lambda array, index: lanes_at_least(array, index, np.int8(1)))
print(probe(np.ones(64, np.int8), 0) == 2**64 - 1)
probe(np.ones(64, np.int8), 1)
"""
    environment = {**os.environ, "NUMBA_BOUNDSCHECK": "1"}
    run = subprocess.run(
        [sys.executable, "-c", program], env=environment, capture_output=True, text=True
    )
    assert run.stdout == "True\n"
    assert "IndexError" in run.stderr
