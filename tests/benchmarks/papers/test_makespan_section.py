import pytest

from benchmarks.papers.driving import checked_value, searched
from benchmarks.papers.makespan import METHODS, Outcome, report, section
from tests.islands.published.thesis.worked_example import PROJECT

NAMES = ("j12016_1", "j12036_1", "j12056_1", "j1201_1")


def test_the_report_gives_both_measures_and_names_what_differs_from_the_thesis():
    makespans = dict.fromkeys(METHODS, (136, 134, 132)) | {"composite-ga": (137, 133, 126)}
    text = report([Outcome(name, 100, makespans) for name in NAMES], dict.fromkeys(NAMES, 120))
    assert "| `dense-ga` | the thesis | 36.32 | 34.76 | 32.45 |" in text
    assert "| `dense-ga` | Skerry | 36.00 | 34.00 | 32.00 |" in text
    assert "| `composite-ga` | Skerry | 5.00 | 5.00 | 5.00 | 5.00 |" in text  # 126 against 120
    assert "More than 0.5 points worse: `composite-ga` at 1,000 schedules." in text
    assert "as in the thesis for: 1,000 schedules." in text
    assert "as in the thesis for: class 36." in text  # where the thesis has dense-ga ahead


def test_a_search_gives_the_checked_makespan():
    assert checked_value(PROJECT, searched(PROJECT, "dense-ga", 1_000, bound=6)) == 8


def test_a_folder_without_instances_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match="j120 holds no"):
        section(tmp_path)
