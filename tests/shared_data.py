"""Benchmark instances, which live beside the checkout and are not part of it."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("SKERRY_DATA", Path(__file__).parents[2] / "shared" / "data"))

needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="no benchmark data; point SKERRY_DATA at its folder"
)
