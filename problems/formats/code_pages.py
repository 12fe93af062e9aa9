"""Telling which code page a file is in, from its few words that are not ASCII."""

import re

from problems.errors import InputError

# The most common of each kind comes first, and is kept unless another fits clearly better.
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257")
_OTHER_SCRIPTS = (
    *("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp866", "koi8_r"),
    *("cp932", "gbk", "cp949", "cp950"),
)
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_MOST_WORDS = 500
_CLEARLY_LESS_CHAOS = 0.05
_CLEARLY_MORE_COHERENCE = 0.2


def guess_code_page(content: bytes) -> tuple[str, str]:
    """The likeliest code page, and a few words as they read in it."""
    from charset_normalizer import from_bytes

    words = _foreign_words(content)
    sample = b" ".join(words)
    # Accented letters stand among ASCII ones, where other scripts fill whole words.
    whole_words = sum(len(word) for word in words if re.search(rb"[\x80-\xff]{3}", word))
    pages = _OTHER_SCRIPTS if 2 * whole_words > sum(map(len, words)) else _LATIN
    matches = [
        (page, match)
        for page in pages
        if _decodes(content, page)
        for match in from_bytes(sample, cp_isolation=[page], threshold=10, enable_fallback=False)
    ]
    if not matches:
        raise InputError("the text is in no encoding that can be recognised; give --encoding")
    best_page, best = matches[0]
    for page, match in matches[1:]:
        less_chaos = best.chaos - match.chaos
        if less_chaos > _CLEARLY_LESS_CHAOS or (
            less_chaos >= 0 and match.coherence - best.coherence > _CLEARLY_MORE_COHERENCE
        ):
            best_page, best = page, match
    return best_page, str(best)[:40]


def _foreign_words(content: bytes) -> list[bytes]:
    words: dict[bytes, None] = {}
    for match in _WORD.finditer(content):
        if not match[0].isascii():
            words[match[0][:100]] = None
            if len(words) == _MOST_WORDS:
                break
    return list(words)


def _decodes(content: bytes, page: str) -> bool:
    try:
        content.decode(page)
    except UnicodeDecodeError:
        return False
    return True
