import io
from datetime import datetime
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl

from problems.files.tables import workbook
from problems.model.project import Resource

HEADER = ["ID", "Duration", "Predecessors", "Resource Names"]


def book(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_sheets_are_found_by_their_headers_and_numbers_need_no_decimal_mark(files):
    content = book(
        Notes=[["Read me"]],
        People=[["Name", "Max. Units"], ["Crew", 1.5]],
        Plan=[
            ["Title"],
            [],
            [None, *HEADER, "Release"],
            [None, 1.0, 1.125, None, "Crew"],
            [None, 2, "1,5 d", 1, None, datetime(2027, 3, 2, 8)],
        ],
    )
    project = files.read(content, "p.xlsx", decimal="comma", start_date="2027-03-01")
    found = [(a.id, a.duration, a.after, a.release, a.columns) for a in project.activities]
    assert found == [("1", 9, [], 0, {}), ("2", 12, ["1"], 8, {})]
    assert project.resources == [Resource("Crew", 3, scale=2)]
    assert files.noticed("sheets not read: 'Notes'")


def test_two_sheets_of_tasks_need_a_choice(files):
    content = book(Old=[HEADER, [1, 2]], New=[HEADER, [1, 3]])
    assert "'Old', 'New' could be meant; give --sheet" in files.refusal(content, "p.xlsx")
    assert files.read(content, "p.xlsx", sheet="new").activities[0].duration == 3


def test_a_formula_without_a_value_is_not_an_empty_cell(files):
    refusal = files.refusal(book(Plan=[HEADER, [1, 2], [2, 2, "=A2"]]), "p.xlsx")
    assert "sheet 'Plan', row 3, column 'Predecessors': the formula has no value" in refusal


def test_a_list_that_became_a_number_is_explained(files):
    content = book(Plan=[HEADER, [1, 2], [2, 2], [3, 1, 1.2]])
    assert "took a list for a number" in files.refusal(content, "p.xlsx")


def test_limits(files, monkeypatch):
    monkeypatch.setattr(workbook, "LARGEST_UNPACKED", 2**20)
    with ZipFile(packed := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2**21)
    assert "unpacks to more than the limit of 1 MB" in files.refusal(packed.getvalue(), "p.xlsx")
    monkeypatch.setattr(workbook, "MOST_CELLS", 100)
    assert "100 cells" in files.refusal(book(Plan=[HEADER, {200: "far"}]), "p.xlsx")
