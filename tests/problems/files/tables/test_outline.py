import io

import openpyxl
import pytest
from openpyxl.styles import Alignment

from tests.problems.files.tables.helpers import by_id, links, loads, outline

NESTED = {"1": ["2", "3"], "3": ["4"]}


@pytest.mark.parametrize(
    "text",
    [
        "ID,Name,Duration,Outline Level\n1,A,5,1\n2,B,2,2\n3,C,3,2\n4,D,3,3\n5,E,1,1\n",
        "ID,Name,Duration\n1,A,5\n2,   B,2\n3,   C,3\n4,      D,3\n5,E,1\n",
        'ID,Name,Duration\n1,A,5\n2,"  B",2\n3, "  C",3\n4,"    D",3\n5,E,1\n',
        "ID,Name,Duration\n1,A,\n2, B,2\n3, C,\n4,  D,3\n5,E,1\n",
        "ID,Name,Duration\n1,A,5\n2,\tB,2\n3,\tC,3\n4,\t\tD,3\n5,E,1\n",
        "ID,Outline number,Duration\n1,1,5\n2,1.1,2\n3,1.2,3\n4,1.2.1,3\n5,2,1\n",
        "ID,WBS,Duration\n1,1.0,5\n2,1.1,2\n3,1.2,3\n4,1.2.1,3\n5,2.0,1\n",
    ],
)
def test_each_way_of_showing_an_outline(files, text):
    assert outline(files.read(text)) == NESTED


def test_a_workbooks_indents_show_an_outline(files):
    book = openpyxl.Workbook()
    book.active.append(["ID", "Name", "Duration"])
    for id, (duration, indent) in enumerate([(5, 0), (2, 1), (3, 1), (3, 2), (1, 0)], 1):
        book.active.append([id, f"Task {id}", duration])
        book.active.cell(id + 1, 2).alignment = Alignment(indent=indent)
    book.save(content := io.BytesIO())
    assert outline(files.read(content.getvalue(), "p.xlsx")) == NESTED


def test_ids_show_an_outline_where_its_headings_have_no_duration(files):
    assert outline(files.read("ID,Name,Duration\n1,A,\n1.1,B,2\n1.2,C,3\n")) == {
        "1": ["1.1", "1.2"]
    }


@pytest.mark.parametrize(
    "text",
    [
        "ID,Name,Duration\n1,A,5\n2, B,2\n3,C,3\n",
        "ID, Name, Duration\n1,  A, 5\n2,  B, 2\n3,  C, 3\n",
        "ID,Name,Duration\n1,A,1\n2,  B,2\n3,C,3\n",
        "ID,Name,Duration\n1,    Ab,5\n2,  Abcd,2\n3,    Ab,1\n",
        "ID,WBS,Duration\n1,Y.1,5\n2,Y.1,2\n3,Y.1.1,3\n",
        "ID,Duration\n1,5\n1.1,2\n2,3\n",
    ],
    ids=["stray", "padded", "too short", "set right", "shared code", "ids"],
)
def test_what_only_resembles_an_outline_leaves_all_rows_work(files, text):
    assert len(files.read(text).activities) == 3


def test_a_summary_hands_on_its_links_and_resources_but_not_its_cash(files):
    text = (
        "ID,Duration,After,Resources,Cash,Outline Level\n1,2,,,,1\n2,9 edays,1,Ann,5,1\n3,1,,,,2\n"
    )
    project = files.read(text)
    assert (links(project), loads(project)["3"]) == ([("3", "1", "FS", 0)], {"Ann": 1})
    assert files.noticed("the cash on it is left out: 2")


def test_without_ids_links_give_row_numbers(files):
    project = files.read("Task Name,Duration,Predecessors\nTest,1,\nFix,2,1\nTest,1,2SS+1d\n")
    assert links(project) == [("2", "1", "FS", 0), ("3", "2", "SS", 1)]
    assert by_id(project)["3"].name == "Test"


def test_row_numbers_are_refused_where_an_empty_row_may_count(files):
    refusal = files.refusal("Task Name,Duration,Predecessors\nDig,1,\n,,\nFill,2,1\nSow,1,2\n")
    assert "row 4: links give row numbers" in refusal


def test_a_textbooks_letters_are_found_beside_its_names(files):
    text = "Activity,Name,Immediate Predecessor(s),Duration in weeks\nA,Dig,-,2\nB,Fill,A,1\n"
    project = files.read(text)
    assert (links(project), by_id(project)["Dig"].duration) == ([("Fill", "Dig", "FS", 0)], 10)


def test_a_row_of_units_under_the_header(files):
    assert files.read("ID,Name,Duration\n,,(weeks)\n1,Dig,2\n").activities[0].duration == 10
    assert files.read("ID,Duration,Completion\n,-,%\n1,2,0\n").activities[0].duration == 2
