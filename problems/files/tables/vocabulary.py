# ruff: noqa: RUF001
"""The words of planners' tables, in English and Russian.

Each column has its names in order of preference. The first is the one that messages use.
"""

import re
from collections.abc import Mapping, Sequence

Vocabulary = Mapping[str, Sequence[str]]

_UNIT_IN_HEADING = re.compile(r"[(\[,_ ]([^\W_]{1,9})[)\]]?$")
_NAME = ("Name", "Название", "Наименование")
_RELEASE = ("Release", "Release Date", "Release Time", "Not Before", "Start No Earlier Than")

TASK_COLUMNS: Vocabulary = {
    "id": ("ID", "Task ID", "Activity ID", "Ид", "No", "Number", "#"),
    "name": ("Task Name", *_NAME, "Activity Name", "Название задачи", "Task", "Activity"),
    "duration": ("Duration", "Длительность"),
    "after": (
        *("Predecessors", "Predecessor", "Предшественники"),
        *("After", "Depends On", "Dependencies"),
    ),
    "successors": ("Successors", "Successor", "Последователи"),
    "uses": ("Resource Names", "Resource Name", "Resources", "Resource", "Названия ресурсов"),
    "level": ("Outline Level", "Уровень структуры"),
    "release": _RELEASE,
    "constraint": ("Constraint Type", "Тип ограничения"),
    "constraint_date": ("Constraint Date", "Дата ограничения"),
    "cash": ("Cash", "Cash Flow", "Cash Flows"),
    "cash_at_start": ("Cash at Start",),
    "cash_per_period": ("Cash per Period",),
    "cash_at_finish": ("Cash at Finish",),
}
RESOURCE_COLUMNS: Vocabulary = {
    "name": ("Resource Name", *_NAME, "Resource", "Resource Names", "Название ресурса"),
    "capacity": ("Max. Units", "Capacity", "Maximum Units", "Макс. единиц", "Units", "Available"),
    "type": ("Type", "Тип"),
    "norm": ("Norm",),
    "price": ("Price",),
    "over_price": ("Over Price",),
    "storable": ("Storable",),
}
JOB_COLUMNS: Vocabulary = {
    "id": (*TASK_COLUMNS["id"], "Job ID", "Order ID"),
    "name": (*_NAME, "Job Name", "Task Name", "Job", "Order"),
    "work": ("Work", "Duration"),
    "release": _RELEASE,
    "due": ("Due", "Due Date", "Deadline"),
    "profit": ("Profit",),
}
MACHINE_COLUMNS: Vocabulary = {
    "name": ("Machine Name", *_NAME, "Machine", "ID"),
    "speed": ("Speed",),
}
SCHEDULE_COLUMNS: Vocabulary = {
    "id": ("ID", "Task ID", "Activity ID", "Job ID"),
    "start": ("Start",),
    "finish": ("Finish", "End"),
    "start_date": ("Start Date",),
    "finish_date": ("Finish Date",),
    "machine": ("Machine",),
    "summary": ("Summary",),
}
COLUMNS = (TASK_COLUMNS, RESOURCE_COLUMNS, JOB_COLUMNS, MACHINE_COLUMNS, SCHEDULE_COLUMNS)
RESOURCE_SHEETS = ("resource", "ресурс")
MACHINE_SHEETS = ("machine",)

TIME_UNITS = {
    word: unit
    for unit, words in {
        "minutes": "m min mins minute minutes м мин минут минута минуты",
        "hours": "h hr hrs hour hours ч час часа часов",
        "days": "d dy dys day days д дн день дня дней",
        "weeks": "w wk wks week weeks н нед неделя недели недель",
        "months": "mo mos mon mons month months мес месяц месяца месяцев",
    }.items()
    for word in words.split()
}
ELAPSED_PREFIXES = ("e", "а")
LINK_TYPES = {name: name for name in ("FS", "SS", "FF", "SF")}
LINK_TYPES |= {"ОН": "FS", "НН": "SS", "ОО": "FF", "НО": "SF"}

YES = {"yes", "y", "true", "1", "x", "да", "истина"}
NO = {"no", "n", "false", "0", "нет", "ложь"}
NOTHING = {"", "-", "–", "—", "na", "n/a", "#n/a", "none", "null", "nan", "нд"}
TOTALS = {"total", "totals", "grandtotal", "итого", "всего"}
UNLIMITED = {"unlimited", "no limit", "inf"}
AS_SOON_AS_POSSIBLE = {"assoonaspossible", "asap", "какможнораньше"}
START_NO_EARLIER_THAN = {"startnoearlierthan", "snet", "началонеранее"}
NOT_WORK = {"material", "cost", "материальный", "затраты"}


def plain(name: str) -> str:
    """A heading without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold()) or name.strip()


def heading_unit(heading: str) -> str | None:
    """The unit of time in a heading such as `Duration (hours)`."""
    match = _UNIT_IN_HEADING.search(heading)
    return TIME_UNITS.get(match[1].casefold()) if match else None


def heading_key(heading: str) -> str:
    """What a heading is looked up by."""
    return plain(_UNIT_IN_HEADING.sub("", heading) if heading_unit(heading) else heading)
