"""The resource table, and what each task uses."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from functools import partial
from reprlib import repr as brief

from problems.errors import InputError
from problems.files.tables.notation import (
    FINEST_DIVISION,
    Notation,
    Number,
    as_real,
    intended,
    truth,
)
from problems.files.tables.sheet import Line
from problems.files.tables.summaries import Task
from problems.files.tables.table import Table
from problems.files.tables.unsupported import RESOURCE_RULES, name_unsupported
from problems.files.tables.vocabulary import NOT_WORK, UNLIMITED, plain
from problems.model.project import Resource

_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[\]]{0,80}\])")
_NEAR = 0.8
_MOST_COMPARED = 500
_NAMES_SHOWN = 10


@dataclass
class Supply:
    """A resource in the user's units. It is `stated` if its capacity is, be that `unlimited`."""

    name: str
    stated: bool = False
    capacity: Number | None = None
    norm: Number | None = None
    price: Number = 0
    over_price: Number | None = None
    storable: bool = False
    # MS Project lists materials and costs as resources, though they limit nothing.
    is_work: bool = True


def read_supplies(table: Table) -> list[Supply]:
    table.require(["name"])
    name_unsupported(table, RESOURCE_RULES)

    def amount(text: str) -> Number:
        return _amount(text, table.notation)

    def price(text: str) -> Number:
        return _not_negative(table.notation.number(text), text)

    supplies = []
    for name, row in table.identified("name").items():
        supply = Supply(name, stated=table.has(row, "capacity"))
        if table.text(row, "capacity").casefold() not in UNLIMITED:
            supply.capacity = table.value(row, "capacity", amount, None)
        supply.norm = table.value(row, "norm", amount, None)
        supply.price = table.value(row, "price", price, 0)
        supply.over_price = table.value(row, "over_price", price, None)
        supply.storable = table.value(row, "storable", truth, False)
        if supply.over_price is not None and not table.has(row, "norm"):
            table.fault(row, "over_price", "a price over the norm needs a Norm")
        if table.text(row, "type").casefold() in NOT_WORK:
            supply.is_work = supply.stated or table.has(row, "price")
        supplies.append(supply)
    table.raise_faults()
    return supplies


class UseReader:
    """Reads Resource Names, and the columns that are named after a listed resource."""

    def __init__(self, table: Table, listed: Sequence[Supply]) -> None:
        self._table = table
        self._supplies = {supply.name: supply for supply in listed}
        self._by_folded = {_folded(name): supply for name, supply in self._supplies.items()}
        self._listed = list(self._by_folded)
        self._comparisons = 0
        by_plain = {plain(name): supply for name, supply in self._supplies.items()}
        self._columns: list[tuple[str, Supply]] = []
        for index, heading in table.free_columns():
            if supply := self._find(heading) or by_plain.get(plain(heading)):
                self._columns.append((f"uses {index}", supply))
                table.claim(f"uses {index}", index)
        if "uses" not in table.columns:
            claimed = {supply.name for _, supply in self._columns}
            table.refuse_misspelt(name for name in self._supplies if name not in claimed)

    def read(self, row: Line) -> dict[str, Number]:
        table, uses = self._table, dict[str, Number]()

        def add(supply: Supply, units: str) -> None:
            amount = _amount(units, table.notation) if supply.is_work else 0
            if amount and uses.setdefault(supply.name, amount) != amount:
                raise InputError(f"the task has two different amounts of {supply.name!r}")

        for key, supply in self._columns:
            table.value(row, key, partial(add, supply), None)
        for entry in self._entries(row):
            try:
                name, units = _name_and_units(entry)
                add(self._find(name) or self._unlisted(name), units)
            except InputError as error:
                table.fault(row, "uses", str(error))
        return uses

    def resources(self, tasks: Sequence[Task], default_capacity: int | None) -> list[Resource]:
        """Each resource at the least scale that makes all its amounts whole."""
        supplies = [supply for supply in self._supplies.values() if supply.is_work]
        scales = {
            s.name: math.lcm((s.capacity or 0).denominator, (s.norm or 0).denominator)
            for s in supplies
        }
        for task in tasks:
            for name, amount in task.uses.items():
                scales[name] = math.lcm(scales[name], amount.denominator)
                if scales[name] > FINEST_DIVISION:
                    cause = f"the amounts of {name!r} need over {FINEST_DIVISION:,} parts to a unit"
                    self._table.fault(task.row, "uses", f"{cause}; round them, or write 1/3")
                    self._table.raise_faults()
        given = "100%" if default_capacity else "no limit"
        self._notify(
            f"no capacity is stated, so {given} is taken", [s for s in supplies if not s.stated]
        )
        others = [supply for supply in self._supplies.values() if not supply.is_work]
        self._notify("materials and costs limit nothing, and are left out", others)
        return [_scaled(supply, scales[supply.name], default_capacity) for supply in supplies]

    def _notify(self, notice: str, supplies: Sequence[Supply]) -> None:
        if supplies:
            names = ", ".join(supply.name for supply in supplies[:_NAMES_SHOWN])
            more = len(supplies) - _NAMES_SHOWN
            self._table.notify(f"{notice}: {names}" + (f" and {more} more" if more > 0 else ""))

    def _entries(self, row: Line) -> Iterator[str]:
        cell = self._table.text(row, "uses")
        if self._table.has(row, "uses") or cell in self._supplies:
            for group in re.split(r"[;\n]", cell):
                is_one = self._find(group.partition("[")[0]) and "]" not in group.strip()[:-1]
                entries = [group] if is_one else _COMMA_OUTSIDE_BRACKETS.split(group)
                yield from filter(None, map(str.strip, entries))

    def _find(self, name: str) -> Supply | None:
        return self._supplies.get(name) or self._by_folded.get(_folded(name))

    def _unlisted(self, name: str) -> Supply:
        """A new resource, unless its name looks like a slip for a listed one."""
        self._comparisons += 1
        if max(self._comparisons, len(self._listed)) <= _MOST_COMPARED:
            for near in get_close_matches(_folded(name)[:100], self._listed, n=1, cutoff=_NEAR):
                raise InputError(
                    f"unknown resource {brief(name)} (did you mean "
                    f"{self._by_folded[near].name!r}?); correct it, or list it with the resources"
                )
        supply = self._supplies[name] = self._by_folded[_folded(name)] = Supply(name)
        return supply


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _name_and_units(entry: str) -> tuple[str, str]:
    name, bracket, rest = entry.rpartition("[")
    if not bracket and "]" not in entry:
        return entry, "1"
    if not name.strip() or not rest.endswith("]"):
        raise InputError(f"expected a resource such as Crew or Crew[200%], not {brief(entry)}")
    return name.strip(), rest[:-1].strip()


def _amount(text: str, notation: Notation) -> Number:
    return _not_negative(intended(notation.share(text)), text)


def _not_negative(number: Number, text: str) -> Number:
    if number < 0:
        raise InputError(f"must not be negative, but is {text}")
    return number


def _scaled(supply: Supply, scale: int, default_capacity: int | None) -> Resource:
    capacity = supply.capacity if supply.stated else default_capacity
    over_price = supply.over_price
    return Resource(
        supply.name,
        None if capacity is None else int(capacity * scale),
        norm=None if supply.norm is None else int(supply.norm * scale),
        price=as_real(Fraction(supply.price, scale)),
        over_price=None if over_price is None else as_real(Fraction(over_price, scale)),
        storable=supply.storable,
        scale=scale,
    )
