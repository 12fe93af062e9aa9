import pytest

from problems.files.schedules import check_file, read_schedule
from problems.model.rows import Row

TASKS = """ID,Mode,Duration,Predecessors,Resource Names
dig,machine,2,,"Digger,Fuel[30 l]"
dig,by hand,5,,Crew[200%]
weld,,3,dig,"Crane, Welder | Fitter[50%]"
"""
LISTED = "Name,Type,Max. Units,Total,Leave\nFuel,Material,,40 l,\nWelder,Work,1,,3..5\n"


def modes(activity):
    return [(mode.name, mode.duration, mode.uses) for mode in activity.modes]


def test_rows_and_cells_give_alternatives(files):
    project = files.read(TASKS, resources=LISTED)
    dig, weld = project.activities
    assert modes(dig) == [("machine", 2, {"Digger": 1, "Fuel": 30}), ("by hand", 5, {"Crew": 2})]
    assert modes(weld) == [
        ("Welder", 3, {"Crane": 1, "Welder": 1}),
        ("Fitter[50%]", 3, {"Crane": 1, "Fitter": 1}),
    ]
    assert (project.resources[0].capacity, project.resources[0].total) == (None, 40)


def test_two_choices_among_the_same_people_are_counted_once(files):
    (task,) = files.read('ID,Duration,Resources\n1,1,"A | B, A | B"\n').activities
    assert [(mode.name, mode.uses) for mode in task.modes] == [
        ("A + A", {"A": 2}),
        ("A + B", {"A": 1, "B": 1}),
        ("B + B", {"B": 2}),
    ]


def test_a_mode_column_without_repeated_ids_is_the_users_own(files):
    (task,) = files.read("ID,Duration,Mode\n1,1,Rail\n").activities
    assert (task.modes, task.columns) == ((), {"Mode": "Rail"})


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,a,1,,\n1,a,2,,", "row 3, column 'Mode': the task has two modes called 'a'"),
        ("1,a,1,,\n1,,2,,", "'1' is used twice, first in row 2; if the rows are ways"),
        ("0,,1,,\n1,a,1,,\n1,b,2,0,", "row 4, column 'Predecessors': modes may differ only"),
        ("1,a,1,,\n1,b,2,,\n2,,1,1FS+50%,", "a percentage lag needs one duration"),
        ("1,,1,," + ";".join(f"a{n}|b{n}" for n in range(7)), "more than the limit of 64 modes"),
        ("1,,1,,Ann |", "expected a resource such as Crew"),
    ],
)
def test_faults_in_modes(files, rows, message):
    assert message in files.refusal(f"{TASKS.splitlines()[0]}\n{rows}\n")


def test_an_edited_schedule_is_read_with_its_modes(files):
    project = files.read(TASKS, resources=LISTED)
    edited = files.write("id,start,mode\ndig,0,Machine\nweld,2,Welder\n", "edited.csv")
    # The welder's leave from 3 to 5 interrupts the three days of work.
    rows = [Row("dig", 0, 2, mode="machine"), Row("weld", 2, 7, mode="Welder")]
    assert read_schedule(edited, project) == rows
    assert check_file(project, edited).value == 7
    slower = files.write("id,start,mode\ndig,0,by hand\nweld,2,Welder\n", "edited.csv")
    assert not check_file(project, slower).passed


def test_a_schedule_from_a_data_frame_with_a_row_of_totals(files):
    project = files.read("ID,Mode,Duration\n1,1,2\n1,2,3\n")
    edited = files.write("id,start,mode\n1.0,0.0,2.0\nTotal,0.0,\n", "edited.csv")
    assert read_schedule(edited, project) == [Row("1", 0, 3, mode="2")]
