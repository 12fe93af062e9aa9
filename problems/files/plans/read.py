"""Reading a planning program's own file."""

from dataclasses import replace
from datetime import date
from typing import Any

from problems.files.options import Notify
from problems.files.plans.formats import Format, converted, own_xml
from problems.files.plans.mspdi.document import Fields, packed, parse
from problems.files.plans.mspdi.read import read_source
from problems.files.plans.notices import Notices
from problems.files.plans.plan import Plan


def read_plan(
    content: bytes,
    format: Format,
    name: str,
    notify: Notify,
    encoding: str | None = None,
    status: date | None = None,
) -> Plan:
    """The plan in a file, with its XML as its `source`. `status` replaces its status date."""
    outcome: dict[str, Any] = {}
    if (text := own_xml(content, format, encoding)) is None:
        text, outcome = converted(content, format)
    if outcome.get("projects", 1) > 1:
        notify(f"the file holds {outcome['projects']} projects; only {outcome['name']!r} is read")
    notices = Notices()
    lag_calendar = outcome.get("lags", "successor")
    source = read_source(Fields(parse(text)), name, notices, lag_calendar, status)
    notices.give(notify)
    return replace(source.plan, source=packed(text))
