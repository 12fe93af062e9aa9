import codecs
import os

import pytest

from problems.errors import InputError
from problems.files.read import read
from problems.files.text import LARGEST_FILE, decode
from tests.problem_files import BAKERY, MPLIB, PATTERSON, PSPLIB

SAMPLES = {
    "p.sm": PSPLIB,
    "p.rcp": PATTERSON,
    "p.rcmp": MPLIB,
    "p.json": '{"activities": [\n{"id": "Фундамент", "duration": 2}]}\n',
    "p.csv": BAKERY.read_text().replace("Inspection", "Приёмка работ"),
}
FORMS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16, big end": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16, no mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1251": lambda text: text.encode("cp1251"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n \n"),
    "stray spaces": lambda text: text.replace("\n", "  \n "),
}


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("form", FORMS)
def test_every_reader_takes_every_form_of_text(files, name, form):
    assert files.read(FORMS[form](SAMPLES[name]), name) == files.read(SAMPLES[name], name)


@pytest.mark.parametrize("name", ["p.sm", "p.rcp", "p.rcmp", "p.csv"])
def test_a_title_may_stand_above(files, name):
    assert files.read(f"Plan, for 2027\n{SAMPLES[name]}", name) == files.read(SAMPLES[name], name)


@pytest.mark.parametrize(
    ("page", "text"),
    [
        ("cp1251", "Кран"),
        ("cp1251", "Ян"),
        ("cp1251", "ЗЕМЛЯНЫЕ РАБОТЫ"),
        ("cp1251", "Фарбування стін і їдальні"),
        ("cp1252", "Café"),
        ("cp1252", "Größe, Maßnahme, Türen"),
        ("cp1252", "Fundação – “norte”, £5, 3 m²"),
        ("cp1252", "Zoë Müller, Ærø, señor"),
        ("cp1250", "Łódź, ściany, żółty"),
        ("cp1250", "Příprava střechy"),
        ("cp1254", "Çatı inşaatı"),
        ("cp1253", "Θεμέλια σκυρόδεμα και τοίχοι"),
        ("cp932", "屋根の取り付けとテスト"),
    ],
)
def test_a_code_page_is_told_from_a_few_words_and_named(page, text):
    notices, line = [], f"ID,Name\n1,{text}\n"
    assert decode(line.encode(page), None, notices.append) == line
    assert page in notices[0] and "--encoding" in notices[0]


def test_the_encoding_can_be_given():
    assert decode("Кровля".encode("koi8_r"), "koi8_r") == "Кровля"
    with pytest.raises(InputError, match="unknown encoding 'klingon'"):
        decode(b"text", "klingon")


def test_one_bad_byte_does_not_turn_utf8_into_a_code_page():
    with pytest.raises(InputError, match="line 2: this is not valid utf-8"):
        decode("Größe Türen\n".encode() + b"\xff")


def test_files_that_cannot_be_read_say_why(files):
    assert "the file is empty" in files.refusal(" \n")
    assert "not a text file" in files.refusal(bytes(range(256)))
    assert "save it as CSV" in files.refusal(b"\xd0\xcf\x11\xe0", "locked.xlsx")
    with pytest.raises(InputError, match=r"absent\.sm: cannot read the file"):
        read(files.folder / "absent.sm")
    os.truncate(files.write(""), LARGEST_FILE + 1)
    with pytest.raises(InputError, match="larger than the limit of 256 MB"):
        read(files.folder / "tasks.csv")
