import skerry
from benchmarks.common import library
from benchmarks.hunt import RECORDS, recorded_schedule
from tests.shared_data import DATA, needs_data


@needs_data
def test_every_record_checks_and_beats_an_open_value():
    known = {
        one.name: one for name in ("j120", "rg300", "rg300_report") for one in library(DATA, name)
    }
    files = sorted(RECORDS.glob("*.txt"))
    assert files
    for file in files:
        project = skerry.read(known[file.stem].path)
        verdict = skerry.check(project, recorded_schedule(project, file))
        assert verdict.passed, verdict.broken
        assert verdict.value < known[file.stem].open_value
