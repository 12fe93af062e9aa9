"""Skerry works when it is built and installed away from its checkout."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.cluster.processes import PATIENCE, ROOT

PIP = (sys.executable, "-m", "pip", "--quiet")


def call(*command, cwd):
    environment = {**os.environ, "PYTHONPATH": "", "PYTHONDONTWRITEBYTECODE": "1"}
    ran = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=PATIENCE
    )
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


def install(source, folder):
    """A new environment with the wheel. Tests have no network, so it borrows the dependencies."""
    call(*PIP, "wheel", "--no-deps", "--no-build-isolation", source, cwd=folder)
    venv.create(folder / "env", symlinks=True)
    python = folder / "env/bin/python"
    call(*PIP, "--python", python, "install", "--no-deps", *folder.glob("*.whl"), cwd=folder)
    (packages,) = folder.glob("env/lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "env"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_skerry_solves_on_two_islands_and_writes_nothing_into_itself(source, tmp_path):
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("this copy of the sources is not a git checkout")
    environment = install(f"git+{ROOT.as_uri()}" if source == "git" else ROOT, tmp_path)
    installed = set(environment.rglob("*"))
    python, skerry = environment / "bin/python", environment / "bin/skerry"
    origin = call(python, "-c", "import problems; print(problems.__file__)", cwd=tmp_path)
    assert Path(origin).is_relative_to(environment)

    call(skerry, "generate", "makespan", "--size=60", "--out=plan.json", cwd=tmp_path)
    flags = ("--islands=2", "--schedules=2000", "--no-track", "--json", "--out=run")
    result = json.loads(call(skerry, "solve", "plan.json", *flags, cwd=tmp_path))
    assert len(result["schedule"]) == 60
    call(skerry, "check", "plan.json", "run", cwd=tmp_path)
    assert (tmp_path / "run/report.html").exists()
    assert set(environment.rglob("*")) == installed
