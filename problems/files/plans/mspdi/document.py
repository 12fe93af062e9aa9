"""The XML itself: parsed within limits, its values read with their places, and packed."""

import base64
import binascii
import io
import re
import zlib
from collections.abc import Callable, Iterator
from datetime import datetime
from fractions import Fraction
from reprlib import repr as brief
from typing import TypeVar
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from problems.errors import Fault, InputError
from problems.files.text import LARGEST_FILE

Value = TypeVar("Value")

NAMESPACE = "http://schemas.microsoft.com/project"
MOST_TAGS = 10_000_000
DEEPEST_NESTING = 50

_NUMBER = re.compile(r"[+-]?([0-9]{1,15}\.?[0-9]{0,30}|\.[0-9]{1,30})([eE][+-]?[0-9]{1,2})?")
_PART = r"(?:([0-9]{1,12}(?:\.[0-9]{1,20})?)%s)?"
_DURATION = re.compile(f"(-?)P(?:0Y)?(?:0M)?{_PART % 'D'}T?{_PART % 'H'}{_PART % 'M'}{_PART % 'S'}")
_SECONDS_IN = (24 * 3600, 3600, 60, 1)
_TRUTHS = {"1": True, "true": True, "0": False, "false": False}
_YEARS = range(1900, 3000)


def root_name(text: str) -> str:
    """The outermost element's name. A document type, which could define entities, is refused."""
    try:
        _, root = next(iterparse(io.StringIO(text.lstrip()), ("start",), forbid_dtd=True))
    except DefusedXmlException:
        raise InputError("XML with a DOCTYPE is refused; no planning program writes one") from None
    except ParseError as error:
        raise _damage(error) from None
    return str(root.tag).rpartition("}")[2]


def parse(text: str) -> Element:
    """The tree of an XML text, with plain names for the elements of MS Project's namespace."""
    root_name(text)
    if text.count("<") > MOST_TAGS:
        raise InputError(f"the XML has more than the limit of {MOST_TAGS:,} tags")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ParseError as error:
        raise _damage(error) from None
    own = root.tag.removesuffix(root.tag.rpartition("}")[2])
    plain: dict[str, str] = {}
    level = [root]
    for _ in range(DEEPEST_NESTING):
        for element in level:
            tag = element.tag
            element.tag = plain.get(tag) or plain.setdefault(tag, tag.removeprefix(own))
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"the XML is nested deeper than the limit of {DEEPEST_NESTING} levels")
    return root


def serialised(root: Element) -> bytes:
    root.set("xmlns", NAMESPACE)
    text = ElementTree.tostring(root, "unicode")
    return f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{text}\n'.encode()


def packed(text: str) -> str:
    return base64.b64encode(zlib.compress(text.encode())).decode()


def unpacked(source: str) -> str:
    try:
        stream = zlib.decompressobj()
        content = stream.decompress(base64.b64decode(source), 4 * LARGEST_FILE)
        if stream.eof:
            return content.decode()
    except (binascii.Error, zlib.error, ValueError):
        pass
    raise InputError("the plan under 'original' is damaged; read the plan's own file again")


class Fields:
    """The values directly under an element. One that is missing or empty gives the default."""

    def __init__(self, element: Element, place: str = "") -> None:
        self.element, self.place = element, place
        self._texts = {child.tag: child.text for child in element}

    def each(self, path: str, kind: str = "") -> Iterator["Fields"]:
        """The elements at `path`. Those of a `kind` are places of their own in messages."""
        for element in self.element.iterfind(path):
            fields = Fields(element, self.place)
            if kind:
                known_by = fields.text("ID") or fields.text("UID")
                name = fields.text("Name")
                fields.place = f"{kind} {known_by[:20]}" + (f" {brief(name)}" if name else "")
            yield fields

    def text(self, tag: str) -> str:
        return (self._texts.get(tag) or "").strip()

    def flag(self, tag: str, default: bool = False) -> bool:
        truth = self._read(tag, lambda text: _TRUTHS[text.lower()], "0 or 1")
        return default if truth is None else truth

    def number(self, tag: str, default: int = 0, least: int | None = 0) -> Fraction:
        number = self._read(tag, _number, "a number")
        if number is not None and least is not None and number < least:
            raise self.fault(tag, f"must be at least {least}, but is {self.text(tag)}")
        return Fraction(default) if number is None else number

    def whole(self, tag: str, default: int = 0) -> int:
        number = self._read(tag, lambda text: int(text[:20]), "a whole number")
        return default if number is None else number

    def seconds(self, tag: str) -> int | None:
        return self._read(tag, _seconds, "a duration such as PT8H0M0S")

    def moment(self, tag: str) -> datetime | None:
        if self.text(tag) == "NA":
            return None
        years = f"in the years {_YEARS[0]} to {_YEARS[-1]}"
        return self._read(tag, _moment, f"a date such as 2027-03-01T08:00:00, {years}")

    def fault(self, tag: str, cause: str) -> InputError:
        return InputError(Fault(cause, ", ".join(filter(None, (self.place, f"<{tag}>")))))

    def _read(self, tag: str, read: Callable[[str], Value], expected: str) -> Value | None:
        text = self.text(tag)
        try:
            return read(text) if text else None
        except (KeyError, ValueError):
            raise self.fault(tag, f"expected {expected}, not {brief(text)}") from None


def _damage(error: ParseError) -> InputError:
    line, column = error.position
    cause = f"the XML is damaged or cut short: {ErrorString(error.code)}"
    return InputError(Fault(cause, f"line {line}, column {column + 1}"))


def _number(text: str) -> Fraction:
    if not _NUMBER.fullmatch(text):
        raise ValueError(text)
    return Fraction(text)


def _seconds(text: str) -> int:
    match = _DURATION.fullmatch(text)
    if not match or not any(match.groups()[1:]):
        raise ValueError(text)
    parts = zip(match.groups()[1:], _SECONDS_IN, strict=True)
    seconds = round(sum(float(part or 0) * length for part, length in parts))
    return -seconds if match[1] else seconds


def _moment(text: str) -> datetime:
    moment = datetime.fromisoformat(text).replace(tzinfo=None, microsecond=0)
    if moment.year not in _YEARS:
        raise ValueError(text)
    return moment
