"""A levelled plan that has something of everything, small enough to follow on paper."""

from datetime import date

from problems.model.breaks import Break, Change
from problems.model.calendar import Calendar
from problems.model.original import Original, OriginalTask
from problems.model.project import Activity, Mode, Project, Resource, Summary
from problems.model.rows import Row
from tests.searches import checked

# Time 0 is Monday 1 March 2027, and a period is a working day. The fitter is away on 8 and 9 March.
KITCHEN = Project(
    [
        Activity("survey", 0, name="Survey"),
        Activity("strip", 2, name="Strip out", start=0, uses={"crew": 1}),
        Activity("pipes", 2, name="Lay pipes", after=["strip"], uses={"fitter": 1}),
        Activity("wires", 3, name="Run wires", after=["strip"], uses={"fitter": 1}, due=7),
        Activity(
            "tiles",
            name="Tile",
            after=["wires"],
            deadline=14,
            modes=[
                Mode(2, name="two tilers", uses={"crew": 2, "budget": 70}),
                Mode(4, name="one tiler", uses={"crew": 1, "budget": 50}),
            ],
        ),
        Activity("visit", 1, name="Inspection", start=3),
        Activity("done", 0, name="Handover", after=["tiles", "pipes"], due=12),
    ],
    [
        Resource("crew", 1, changes=[Change(8, 2)]),
        Resource("fitter", 1, breaks=[Break(5, 7)]),
        Resource("budget", total=80),
    ],
    name="kitchen",
    objective="tardiness",
    time_unit="days",
    calendar=Calendar(date(2027, 3, 1)),
    summaries=[
        Summary("prepare", ["survey", "strip"], name="Preparation"),
        Summary("fit", ["services", "tiles"], name="Fitting"),
        Summary("services", ["pipes", "wires"], name="Services"),
    ],
    original=Original(
        tasks={
            "survey": OriginalTask(state="finished", start=-4, finish=-2),
            "strip": OriginalTask(state="under way", start=-2, finish=2, start_date="2027-02-25"),
            "pipes": OriginalTask(start=2, finish=4),
            "wires": OriginalTask(start=2, finish=5),
            "tiles": OriginalTask(start=5, finish=9),
            "visit": OriginalTask(state="fixed", start=3, finish=4),
            "done": OriginalTask(start=9, finish=9),
        },
        status=0,
        overloaded=["fitter"],
    ),
)


def kitchen_result():
    """The wires wait for the fitter, pause over the leave, and end two days after they are due."""
    spans = {"survey": (0, 0), "strip": (0, 2), "pipes": (2, 4), "wires": (4, 9), "visit": (3, 4)}
    rows = [Row(id, *span) for id, span in spans.items()]
    return checked(KITCHEN, [*rows, Row("tiles", 9, 11, mode="two tilers"), Row("done", 11, 11)])
