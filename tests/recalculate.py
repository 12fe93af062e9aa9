"""MPXJ's schedulers as a second opinion. `recalculated` runs this file, so no JVM is in a test."""

import json
import os
import shutil
import subprocess
import sys
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import pytest

from problems.files.plans.converter import start_java

needs_java = pytest.mark.skipif(
    not (os.environ.get("CI") or (find_spec("mpxj") and shutil.which("java"))),
    reason="this needs the plans extra and Java",
)


class Dates(NamedTuple):
    """A task as its file has it, and as MPXJ's scheduler puts it."""

    stored: tuple[datetime | None, datetime | None]
    recalculated: tuple[datetime | None, datetime | None]


def recalculated(paths):
    """For each file, by Unique ID, the `Dates` of the tasks that have not begun."""
    command = [sys.executable, "-m", "tests.recalculate", *map(str, paths)]
    answer = subprocess.run(
        command, stdout=subprocess.PIPE, check=True, cwd=Path(__file__).parents[1]
    )
    return [
        {
            uid: Dates(*(tuple(x and datetime.fromisoformat(x) for x in span) for span in spans))
            for uid, spans in tasks.items()
        }
        for tasks in json.loads(answer.stdout)
    ]


def _recalculate(mpxj, path):
    project = mpxj.reader.UniversalProjectReader().read(path)
    properties = project.getProjectProperties()
    is_p6 = str(properties.getFileApplication()) == "Primavera"
    tasks = [
        task
        for task in project.getTasks()
        if task.getActive()
        and task.getStart() is not None
        and task.getActualStart() is None
        and (task.getActivityType() if is_p6 else not task.getSummary())
    ]

    # MPXJ leaves durations of 0 out of the XML that it writes, but its scheduler wants them.
    for task in () if is_p6 or Path(path).name == "schedule.xml" else project.getTasks():
        zero = mpxj.Duration.getInstance(0.0, mpxj.TimeUnit.HOURS)
        task.setActualDuration(task.getActualDuration() or zero)
        task.setRemainingDuration(task.getRemainingDuration() or zero)
        for assignment in task.getResourceAssignments():
            assignment.setWork(assignment.getWork() or zero)
            assignment.setActualWork(assignment.getActualWork() or zero)
            assignment.setRemainingWork(assignment.getRemainingWork() or zero)

    def span(task):
        ends = (
            (task.getEarlyStart(), task.getEarlyFinish())
            if is_p6
            else (task.getStart(), task.getFinish())
        )
        return [end and str(end) for end in ends]

    stored = [span(task) for task in tasks]
    scheduler = mpxj.cpm.PrimaveraScheduler() if is_p6 else mpxj.cpm.MicrosoftScheduler()
    scheduler.schedule(project, properties.getStartDate())
    return {
        str(t.getUniqueID()): [before, span(t)] for t, before in zip(tasks, stored, strict=True)
    }


if __name__ == "__main__":
    package = start_java()
    print(json.dumps([_recalculate(package, path) for path in sys.argv[1:]]))
