"""How large an ODS workbook becomes when its repeated rows, cells and spaces are written out."""

from typing import IO, NamedTuple
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml.sax import parse

_CELLS = ("table:table-cell", "table:covered-table-cell")


class Size(NamedTuple):
    """The rows of the longest sheet, and the cells and characters of all sheets."""

    rows: int
    cells: int
    characters: int


def ods_size(content_xml: IO[bytes]) -> Size:
    """A sheet counts up to its last row and column that hold something.

    Programs fill the rest of a sheet with repeated empty cells, which cost nothing to read.
    """
    counter = _Counter()
    parse(content_xml, counter)
    return Size(counter.rows, counter.cells, counter.length)


class _Counter(ContentHandler):
    def __init__(self) -> None:
        super().__init__()
        self.rows = self.cells = self.length = 0
        self._row = self._column = self._height = self._width = 0
        self._row_copies = self._copies = 1

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        def count(key: str) -> int:
            return max(1, int(attrs.get(key, "1")))

        if name == "table:table-row":
            self._row_copies = count("table:number-rows-repeated")
            self._row, self._column = self._row + self._row_copies, 0
        elif name in _CELLS:
            columns = count("table:number-columns-repeated")
            self._column += columns
            self._copies = columns * self._row_copies
            if any("value" in key or "formula" in key for key in attrs.getNames()):
                self._height, self._width = self._row, max(self._width, self._column)
                self.characters(attrs.get("office:string-value", ""))
        elif name == "text:s":
            self.length += count("text:c") * self._copies

    def characters(self, content: str) -> None:
        self.length += len(content) * self._copies

    def endElement(self, name: str) -> None:
        if name in _CELLS:
            self._copies = 1
        elif name == "table:table":
            self.rows = max(self.rows, self._height)
            self.cells += self._height * self._width
            self._row = self._height = self._width = 0
