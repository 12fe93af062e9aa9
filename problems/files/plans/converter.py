"""A program that turns a plan into MS Project XML with MPXJ: `converter.py READER PLAN FOLDER`.

It runs in a process of its own, so that no JVM is ever in one that searches, and imports nothing
of Skerry. It leaves `plan.xml` in the folder, and `outcome.json` with what the XML cannot say.
"""

import json
import sys
from pathlib import Path
from typing import Any

_JVM_OPTIONS = (
    "-Dlog4j2.loggerContextFactory=org.apache.logging.log4j.simple.SimpleLoggerContextFactory",
    "-Djava.awt.headless=true",
    # A short run is quickest with the least compiling, and leaves no file of counters behind.
    "-XX:TieredStopAtLevel=1",
    "-XX:+UseSerialGC",
    "-XX:-UsePerfData",
)
_LAG_CALENDARS = {
    "PREDECESSOR": "predecessor",
    "SUCCESSOR": "successor",
    "PROJECT_DEFAULT": "project",
    "TWENTY_FOUR_HOUR": "24 hours",
}
# For each of P6's constraints: what MS Project calls its limit on the early dates, if it has one,
# and the end of the activity that it makes due.
_P6_CONSTRAINTS = {
    "START_ON": ("START_NO_EARLIER_THAN", "start"),
    "FINISH_ON": ("FINISH_NO_EARLIER_THAN", "finish"),
    "START_NO_LATER_THAN": (None, "start"),
    "FINISH_NO_LATER_THAN": (None, "finish"),
}


def start_java() -> Any:
    """Start the JVM, and return MPXJ's package."""
    import jpype
    import mpxj  # noqa: F401 (it puts its libraries on the class path)

    if not jpype.isJVMStarted():
        jpype.startJVM(*_JVM_OPTIONS)
    return jpype.JPackage("org").mpxj


def convert(reader: str, path: str, folder: Path) -> dict[str, Any]:
    try:
        mpxj = start_java()
    except Exception as error:
        return {"no_java": str(error)}
    try:
        projects = _read_all(mpxj, reader, path)
        if not projects:
            return {"error": "it holds no project"}
        project = next(
            (p for p in projects if p.getProjectProperties().getExportFlag()), projects[0]
        )
        outcome: dict[str, Any] = {"projects": len(projects)}
        properties = project.getProjectProperties()
        outcome["name"] = str(properties.getName() or properties.getProjectTitle() or "")
        if str(properties.getFileApplication()) == "Primavera":
            outcome["lags"] = _LAG_CALENDARS[str(properties.getRelationshipLagCalendar().name())]
            _put_in_microsoft_terms(mpxj, project)
        mpxj.mspdi.MSPDIWriter().write(project, str(folder / "plan.xml"))
    except Exception as error:
        return {"error": str(error)}
    return outcome


def _read_all(mpxj: Any, reader: str, path: str) -> list[Any]:
    """MPXJ tells a format and its encoding by the content; where it cannot, `reader` is tried."""
    import jpype

    projects = mpxj.reader.UniversalProjectReader().readAll(path)
    projects = projects or jpype.JClass(f"org.mpxj.{reader}")().readAll(path)
    return [project for project in projects if project is not None]


def _put_in_microsoft_terms(mpxj: Any, project: Any) -> None:
    """Keep what P6 means where MS Project has other words for it, or only custom fields."""
    fields = project.getCustomFields()
    fields.getOrCreate(mpxj.TaskField.TEXT29).setAlias("Activity ID")
    fields.getOrCreate(mpxj.TaskField.TEXT30).setAlias("Activity Type")
    status = project.getProjectProperties().getStatusDate()
    for task in project.getTasks():
        kind = str(task.getActivityType().name()) if task.getActivityType() else "WBS"
        task.setText(29, task.getActivityID() or task.getWBS())
        task.setText(30, kind)
        if kind in ("LEVEL_OF_EFFORT", "WBS_SUMMARY"):
            task.setActive(False)
        elif kind != "WBS" and task.getActualFinish() is None:
            _constrain(mpxj, task)
            if task.getActualStart() is not None:
                task.setStop(status)
                task.setResume(task.getRemainingEarlyStart() or status)
                task.setPercentageComplete(min(99.0, float(task.getPercentageComplete() or 0)))
            elif task.getRemainingDuration() is not None:
                task.setDuration(task.getRemainingDuration())
                task.setPercentageComplete(0.0)


def _constrain(mpxj: Any, task: Any) -> None:
    """P6's two constraints as MS Project's one, and a deadline."""
    given = [
        (task.getSecondaryConstraintType(), task.getSecondaryConstraintDate()),
        (task.getConstraintType(), task.getConstraintDate()),
    ]
    task.setConstraintType(mpxj.ConstraintType.AS_SOON_AS_POSSIBLE)
    task.setConstraintDate(None)
    for kind, moment in given:
        name = str(kind.name()) if kind else "AS_SOON_AS_POSSIBLE"
        early, due = _P6_CONSTRAINTS.get(name, (name, None))
        if early and early != "AS_SOON_AS_POSSIBLE":
            task.setConstraintType(mpxj.ConstraintType.valueOf(early))
            task.setConstraintDate(moment)
        if due == "finish":
            task.setDeadline(moment)
        elif due and moment is not None and task.getActualStart() is None:
            task.setDeadline(task.getEffectiveCalendar().getDate(moment, task.getDuration()))


if __name__ == "__main__":
    reader, plan, folder = sys.argv[1:]
    Path(folder, "outcome.json").write_text(json.dumps(convert(reader, plan, Path(folder))))
