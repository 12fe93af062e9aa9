"""Compiled code is shared between processes, and never stale."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import problems

PROGRAM = """
from problems.jit.decorators import announcing_compilation
from problems.top import answer
with announcing_compilation(lambda: print("compiling")):
    print(answer(1))
"""


@pytest.fixture
def tree(tmp_path):
    """A copy of the package, with a kernel that reaches a constant through two imports."""
    package = tmp_path / "problems"
    shutil.copytree(Path(problems.__file__).parent / "jit", package / "jit")
    (package / "__init__.py").touch()
    (package / "constant.py").write_text("STEP = 1\n")
    (package / "middle.py").write_text(
        "from problems import constant\nfrom problems.jit.decorators import inline\n"
        "@inline\ndef step(x): return x + constant.STEP\n"
    )
    (package / "top.py").write_text(
        "from problems.jit.decorators import kernel\nfrom problems.middle import step\n"
        "@kernel\ndef answer(x): return step(x)\n"
    )
    return tmp_path


def start(tree, program=PROGRAM, **variables):
    environment = {**os.environ, "SKERRY_CACHE_DIR": str(tree / "cache"), **variables}
    command = [sys.executable, "-B", "-c", program]
    return subprocess.Popen(command, cwd=tree, env=environment, stdout=subprocess.PIPE, text=True)


def run(tree, program=PROGRAM, **variables):
    return start(tree, program, **variables).communicate()[0].split()


def test_an_edit_in_another_file_compiles_again_and_nothing_else_does(tree):
    assert run(tree) == ["compiling", "2"]
    (tree / "problems" / "unrelated.py").write_text("STEP = 9\n")
    (tree / "problems" / "top.py").touch()
    assert run(tree) == ["2"]
    (tree / "problems" / "constant.py").write_text("STEP = 5\n")
    assert run(tree) == ["compiling", "6"]


def test_of_several_processes_only_one_compiles(tree):
    outputs = [process.communicate()[0].split() for process in [start(tree) for _ in range(3)]]
    assert sorted(outputs) == [["2"], ["2"], ["compiling", "2"]]


def test_a_damaged_cache_is_rebuilt(tree):
    run(tree)
    for file in (tree / "cache").rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:30])
    assert run(tree) == ["compiling", "2"]
    assert run(tree) == ["2"]


def test_compiled_code_is_removed_after_a_month_without_use(tree):
    run(tree)
    (used,) = (tree / "cache").iterdir()
    stale, recent = (shutil.copytree(used, used.with_name(f"old-{x * 20}")) for x in "ab")
    foreign = used.with_name(f"photos-{'c' * 20}")
    foreign.mkdir()
    (foreign / "crane.jpg").touch()
    for folder, days in ((used, 31), (stale, 31), (recent, 29), (foreign, 31)):
        os.utime(folder, (time.time() - days * 86_400,) * 2)
    assert run(tree) == ["2"]
    assert set((tree / "cache").iterdir()) == {used, recent, foreign}


def test_without_a_writable_home_the_temporary_folder_serves(tree):
    nowhere = str(tree / "problems" / "top.py" / "below-a-file")
    places = dict.fromkeys(["SKERRY_CACHE_DIR", "HOME", "XDG_CACHE_HOME"], nowhere)
    assert run(tree, **places, TMPDIR=str(tree)) == ["compiling", "2"]
    assert run(tree, **places, TMPDIR=str(tree)) == ["2"]


def test_loading_compiled_code_does_not_import_the_compiler_s_library(tree):
    program = f"{PROGRAM}import sys; print('numba.np.arraymath' in sys.modules)"
    assert run(tree, program) == ["compiling", "2", "True"]
    assert run(tree, program) == ["2", "False"]
