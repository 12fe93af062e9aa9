"""Benchmark instances, which live beside the checkout and are not part of it.

Without them the tests that need them are skipped, except in CI, which fails.
"""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("SKERRY_DATA", Path(__file__).parents[2] / "shared" / "data"))

_MISSING = f"there is no benchmark data in {DATA}; point SKERRY_DATA at its folder"

if os.environ.get("CI") and not DATA.is_dir():
    raise FileNotFoundError(_MISSING)

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=_MISSING)
