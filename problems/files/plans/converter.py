"""A program that turns a plan into MS Project XML with MPXJ: `converter.py READER PLAN FOLDER`.

It runs in a process of its own, so that no JVM is ever in one that searches, and imports nothing
of Skerry. It leaves `plan.xml` in the folder, and `outcome.json` with what the XML cannot say.
"""

import json
import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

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
_GANTT_LINKS: dict[str | None, str] = {
    "1": "START_START",
    "3": "FINISH_FINISH",
    "4": "START_FINISH",
}
_YEARS_OF_HOLIDAYS = 30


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
        gantt = _completed_gantt(path) if reader.startswith("ganttproject") else None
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
        elif gantt is not None:
            _add_what_gantt_reader_omits(mpxj, project, gantt)
        if gantt is not None or str(properties.getFileType()) == "MPX":
            _give_times_of_day(project)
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
    properties = project.getProjectProperties()
    properties.setStartDate(properties.getStartDate() or properties.getPlannedStart())
    status = properties.getStatusDate()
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


def _completed_gantt(path: str) -> ElementTree.Element:
    """Add to the file the parts that GanttProject can do without, and MPXJ cannot."""
    tree = ElementTree.parse(path)  # the caller has refused a document type
    for part in ("calendars/day-types", "tasks/taskproperties", "resources"):
        parent = tree.getroot()
        for tag in part.split("/"):
            found = parent.find(tag)
            parent = ElementTree.SubElement(parent, tag) if found is None else found
    tree.write(path, "utf-8", xml_declaration=True)
    return tree.getroot()


def _add_what_gantt_reader_omits(mpxj: Any, project: Any, gantt: ElementTree.Element) -> None:
    """Links within summaries, days off and yearly holidays. MPXJ counts ids from 1, not from 0."""
    import jpype

    day, whole = jpype.JClass("java.time.LocalDate"), jpype.JClass("java.lang.Integer")

    def unique_id(element: ElementTree.Element, key: str = "id") -> Any:
        return whole(int(element.attrib[key]) + 1)

    held = set()
    for row in gantt.iter("task"):
        for link in row.iterfind("depend"):
            leader, follower = (project.getTaskByUniqueID(unique_id(x)) for x in (row, link))
            if follower and all(
                x.getPredecessorTask() != leader for x in follower.getPredecessors()
            ):
                kind = mpxj.RelationType.valueOf(_GANTT_LINKS.get(link.get("type"), "FINISH_START"))
                lag = mpxj.Duration.getInstance(
                    float(link.get("difference", 0)), mpxj.TimeUnit.DAYS
                )
                follower.addPredecessor(
                    mpxj.Relation.Builder().predecessorTask(leader).type(kind).lag(lag)
                )
            if link.get("hardness") != "Rubber":
                held.add(follower)
    for task in project.getTasks():
        # GanttProject leaves a task where it was put, unless a strong link pulls it.
        if task not in held and not task.hasChildTasks():
            task.setTaskMode(mpxj.TaskMode.MANUALLY_SCHEDULED)
    for leave in gantt.iterfind("vacations/vacation"):
        if resource := project.getResourceByUniqueID(unique_id(leave, "resourceid")):
            own = resource.getCalendar() or resource.addCalendar()
            own.setParent(project.getDefaultCalendar())
            first, back = day.parse(leave.get("start")), day.parse(leave.get("end"))
            own.addCalendarException(first, back.minusDays(1) if back.isAfter(first) else first)
    year = project.getProjectProperties().getStartDate().getYear()
    for holiday in gantt.iterfind("calendars/date"):
        if not holiday.get("year") and holiday.get("type", "HOLIDAY") == "HOLIDAY":
            month, number = int(holiday.attrib["month"]), int(holiday.attrib["date"])
            for first in (day.of(year + n, month, 1) for n in range(_YEARS_OF_HOLIDAYS)):
                if number <= first.lengthOfMonth():
                    project.getDefaultCalendar().addCalendarException(first.withDayOfMonth(number))


def _give_times_of_day(project: Any) -> None:
    """Where a file has only days, a start is that day's morning and a finish its evening."""

    def timed(moment: Any, calendar: Any, is_finish: bool) -> Any:
        if moment is None or moment.toLocalTime().toSecondOfDay():
            return moment
        if is_finish:
            return calendar.getPreviousWorkFinish(moment.plusDays(1))
        return calendar.getNextWorkStart(moment)

    for task in project.getTasks():
        calendar, duration = task.getEffectiveCalendar(), task.getDuration()
        is_long = bool(duration and duration.getDuration())
        task.setStart(timed(task.getStart(), calendar, False))
        task.setActualStart(timed(task.getActualStart(), calendar, False))
        task.setFinish(timed(task.getFinish(), calendar, is_long))
        task.setActualFinish(timed(task.getActualFinish(), calendar, is_long))
        if task.getConstraintType() and "FINISH" in str(task.getConstraintType().name()):
            task.setConstraintDate(timed(task.getConstraintDate(), calendar, True))
        for assignment in task.getResourceAssignments():
            assignment.setStart(task.getStart())
            assignment.setFinish(task.getFinish())


if __name__ == "__main__":
    reader, plan, folder = sys.argv[1:]
    Path(folder, "outcome.json").write_text(json.dumps(convert(reader, plan, Path(folder))))
