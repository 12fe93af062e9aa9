"""What the tests of tables build and look at."""

import io

import openpyxl


def book(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row.split(",") if isinstance(row, str) else row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def by_id(project):
    return {activity.id: activity for activity in project.activities}


def outline(project):
    return {summary.id: list(summary.members) for summary in project.summaries}


def links(project):
    """Every link as its follower, its leader, its type and its lag in the user's unit."""
    return [
        (activity.id, link.id, link.type, project.in_units(link.lag))
        for activity in project.activities
        for link in activity.links
    ]


def loads(project):
    """By task, the units of each resource."""
    scales = {resource.name: resource.scale for resource in project.resources}
    return {a.id: {k: n / scales[k] for k, n in a.uses.items()} for a in project.activities}


def durations(project):
    return [project.in_units(activity.duration) for activity in project.activities]
