import pytest

from tracking.mlflow.destination import Receipt, choose_experiment, choose_store, link, sqlite_file


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.delenv("MLFLOW_EXPERIMENT_NAME", raising=False)


def test_the_option_comes_before_the_run_s_store_the_environment_and_the_default(
    tmp_path, monkeypatch
):
    earlier = Receipt("http://earlier", "old")
    assert choose_store(None) == f"sqlite:///{tmp_path}/mlflow.db"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "http://environment")
    assert choose_store(None) == "http://environment"
    assert choose_store(None, earlier) == "http://earlier"
    assert choose_store("http://option", earlier) == "http://option"
    assert [choose_experiment(None), choose_experiment(None, earlier)] == ["skerry", "old"]


def test_the_environment_supplies_the_password_that_a_folder_does_not_keep(monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "postgresql://me:secret@db/runs")
    assert "secret" in choose_store(None, Receipt("postgresql://me@db/runs", "skerry"))


def test_a_directory_s_name_may_hold_the_signs_of_a_uri(tmp_path, monkeypatch):
    folder = tmp_path / "100%20 sure?"
    folder.mkdir()
    monkeypatch.chdir(folder)
    assert sqlite_file(choose_store(None)) == folder / "mlflow.db"


def test_a_link_leads_to_the_server_or_else_to_loopback():
    page = "/#/experiments/3/runs/abc?workflowType=machine_learning"
    assert link(Receipt("https://host/", "e", "3", "abc")) == f"https://host{page}"
    assert link(Receipt("sqlite:////x.db", "e", "3", "abc")) == f"http://127.0.0.1:5000{page}"
