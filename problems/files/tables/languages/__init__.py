"""The languages of planners' tables. The code knows English words only.

Each TOML file here is a glossary: it gives the spellings of those words in one language, as
MS Project and GanttProject write them. To add a language, add a file.
"""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.resources import files

Glossary = dict[str, list[str]]

ENGLISH = "english"
GLOSSARIES: dict[str, Glossary] = {
    file.name.removesuffix(".toml"): tomllib.loads(file.read_text("utf-8"))
    for file in sorted(files(__name__).iterdir(), key=lambda file: file.name)
    if file.name.endswith(".toml")
}


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """A word or a heading without its case, accents, spacing and punctuation."""
    # The degree sign is all that tells the French `N°` from a column `N`.
    return re.sub(r"[^\w°]+|_", "", unicodedata.normalize("NFKD", text.casefold())) or text.strip()


def folded(name: str) -> str:
    """A name without what its owner would not call a difference, such as case or a full stop."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".")


@cache
def spellings(*words: str, language: str | None = None) -> tuple[str, ...]:
    """The English `words`, and then their spellings in one language or in all."""
    glossaries = [GLOSSARIES[language]] if language else list(GLOSSARIES.values())
    others = (other for word in words for own in glossaries for other in own.get(word, ()))
    return tuple(dict.fromkeys([*words, *others]))


def language_of(headings: Iterable[str]) -> str:
    """The language that has the most of these headings."""
    given = set(map(plain, headings))
    return max([ENGLISH, *GLOSSARIES], key=lambda language: len(given & _FOREIGN_WORDS[language]))


class Terms:
    """Some English words, which are recognised in every language."""

    def __init__(self, *words: str) -> None:
        self.words = words
        self._in_language = {
            language: {plain(s): w for w in words for s in spellings(w, language=language)}
            for language in GLOSSARIES
        }
        # Where two languages share a spelling, the later one in the alphabet has it.
        self.meanings = {s: w for own in self._in_language.values() for s, w in own.items()}

    def meaning(self, text: str, language: str = ENGLISH) -> str | None:
        """Which of the words `text` is, above all in the table's own `language`."""
        key = plain(text)
        return self._in_language[language].get(key) or self.meanings.get(key)


_FOREIGN_WORDS: dict[str, set[str]] = {
    language: {plain(s) for word, own in glossary.items() if word[0].isupper() for s in own}
    for language, glossary in GLOSSARIES.items()
} | {ENGLISH: set()}
