import os

import pytest

from tests.mlflow_store import Store


@pytest.fixture
def store(tmp_path, monkeypatch):
    """The default store of a scratch directory, which is made the working one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    for name in [name for name in os.environ if name.startswith(("MLFLOW_TRA", "MLFLOW_EXP"))]:
        monkeypatch.delenv(name)
    return Store(tmp_path / "mlflow.db")
