"""Finding the tables in a file."""

from pathlib import Path

from problems.errors import InputError, suggestion
from problems.files.tables.delimited import delimited_sheet
from problems.files.tables.settings import Settings
from problems.files.tables.sheet import Sheet, find_header
from problems.files.tables.table import Table
from problems.files.tables.vocabulary import COLUMNS, Vocabulary, plain
from problems.files.tables.workbook import is_workbook, workbook_sheets
from problems.files.text import decode, naming

_ALL_NAMES = [name for table in COLUMNS for names in table.values() for name in names]


class Source:
    """A text file, which is one table, or a workbook, whose sheets are taken one by one."""

    def __init__(self, path: Path, content: bytes | str, settings: Settings) -> None:
        self.path, self._settings = path, settings
        with naming(path):
            if isinstance(content, bytes) and is_workbook(content):
                self.sheets = workbook_sheets(content)
            else:
                if isinstance(content, bytes):
                    content = decode(content, settings.encoding, self.notify)
                self.sheets = [delimited_sheet(content, self._worded({n: [n] for n in _ALL_NAMES}))]
        if not self.sheets:
            raise InputError("the workbook is empty", path)

    def notify(self, notice: str) -> None:
        self._settings.notify(f"{self.path}: {notice}")

    def holds(self, vocabulary: Vocabulary, *keys: str) -> bool:
        return any(set(keys) <= self._found(sheet, vocabulary) for sheet in self.sheets)

    def main_table(self, vocabulary: Vocabulary, key: str, title: str | None = None) -> Table:
        """The sheet of this `title`, else the one with the column `key`, else the likeliest."""
        if title is not None:
            sheets = [sheet for sheet in self.sheets if plain(sheet.title) == plain(title)]
            if not sheets:
                hint = suggestion(title, [sheet.title for sheet in self.sheets])
                raise InputError(f"--sheet: there is no sheet {title!r}{hint}", self.path)
        else:
            sheets = [sheet for sheet in self.sheets if key in self._found(sheet, vocabulary)]
            sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
            if len(sheets) > 1:
                titles = ", ".join(repr(sheet.title) for sheet in sheets)
                raise InputError(
                    f"each of the sheets {titles} could be meant; give --sheet", self.path
                )
        return self._take(sheets or self.sheets, vocabulary)

    def side_table(self, vocabulary: Vocabulary, titles: tuple[str, ...]) -> Table | None:
        """The sheet whose title begins with one of `titles`, else one whose header fits."""
        sheets = [sheet for sheet in self.sheets if plain(sheet.title).startswith(titles)]
        sheets = sheets or [s for s in self.sheets if {"name"} < self._found(s, vocabulary)]
        return self._take(sheets, vocabulary) if sheets else None

    def best_table(self, vocabulary: Vocabulary, titles: tuple[str, ...]) -> Table:
        return self.side_table(vocabulary, titles) or self._take(self.sheets, vocabulary)

    def _take(self, sheets: list[Sheet], vocabulary: Vocabulary) -> Table:
        sheet = max(sheets, key=lambda sheet: len(self._found(sheet, vocabulary)))
        self.sheets = [other for other in self.sheets if other is not sheet]
        return Table(self.path, sheet, self._worded(vocabulary), self._settings)

    def _found(self, sheet: Sheet, vocabulary: Vocabulary) -> set[str]:
        return find_header(sheet.lines, self._worded(vocabulary))[1]

    def _worded(self, vocabulary: Vocabulary) -> Vocabulary:
        """The vocabulary with the user's `--column` headings in place of ours."""
        worded = dict(vocabulary)
        for ours, theirs in self._settings.renamed:
            if not theirs.strip() or plain(ours) not in map(plain, _ALL_NAMES):
                hint = suggestion(ours, _ALL_NAMES) if theirs.strip() else ""
                cause = "expected a column that Skerry reads and your heading, as in Duration=Dauer"
                raise InputError(f"--column {ours}: {cause}{hint}", file="")
            for key, names in vocabulary.items():
                if plain(ours) in map(plain, names):
                    worded[key] = (theirs, *names)
        return worded
