import pytest

from tests.island_contract import assert_keeps_the_contract
from tests.random_projects import random_project

METHODS = ["ga", "tabu", "windows"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("size", [1, 2, 5, 30])
@pytest.mark.parametrize("lags", [False, True])
def test_contract(method, size, lags):
    for seed in range(5):
        assert_keeps_the_contract(random_project(seed, size, lags=lags), method)
