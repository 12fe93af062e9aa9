from datetime import date

import pytest

from problems.errors import InputError
from problems.files.tables.languages import ENGLISH, GLOSSARIES, plain
from problems.files.tables.notation import Notation
from problems.files.tables.vocabulary import TIME_UNITS
from tests.problems.files.tables.helpers import by_id, durations, links, loads

# Headings; two days, a week and four hours; SS, FF and an elapsed week; a constraint, its date
# and what stands for no date.
TABLES = {
    "german": (
        "Nr.;Vorgangsname;Dauer;Vorgänger;Ressourcennamen;Einschränkungsart;Einschränkungstermin",
        "2 Tage?;1 Woche;4 Std.;1AA+1 Tag;2EE+7 fTage;Anfang nicht früher als;Mo 08.03.27;NV",
    ),
    "french": (
        "N°;Nom de la tâche;Durée;Prédécesseurs;Noms ressources;Type de contrainte;Date contrainte",
        "2 jours;1 sm;4 hr;1DD+1 jour;2FF+7 joursé;Début Au Plus Tôt le;Lun 08/03/27;NC",
    ),
    "spanish": (
        "Id;Nombre de tarea;Duración;Predecesoras;Nombres de los recursos;Tipo de restricción;"
        "Fecha de restricción",
        "2 días;1 sem.;4 horas;1CC+1 día;2FF+7 díast;No comenzar antes del;"
        "8 marzo 2027 9:00 a. m.;NOD",
    ),
    "brazilian": (
        "Id;Nome_da_tarefa;Duração;Predecessoras;Nomes dos recursos;Tipo de restrição;"
        "Data da restrição",
        "2 dias;1 sem;4 hrs;1II+1 dia;2TT+7 diasd;Não iniciar antes de;08 Março 2027 09:00;ND",
    ),
    "portuguese": (
        "ID;Nome;Duracao;Predecessoras;Nomes de Recursos;Tipo de Restrição;Data de Restrição",
        "2d;1s;4h;1II+1d;2CC+7dd;Não Iniciar Antes De;8 de março de 2027;ND",
    ),
    "italian": (
        "ID;Nome attività;Durata;Predecessori;Nomi risorse;Tipo di vincolo;Data vincolo",
        "2 g;1 s;4 h;1II+1 g;2FF+7 gt;Iniziare non prima del;lun 08/03/27;ND",
    ),
    "russian": (
        "Ид;Название задачи;Длительность;Предшественники;Названия ресурсов;Тип ограничения;"
        "Дата ограничения",
        "2 дней;1 нед;4 ч;1НН+1 день;2ОО+7 адней;Начало не ранее;8 марта 2027 г. 9:00;НД",
    ),
}


@pytest.mark.parametrize("language", TABLES)
def test_the_same_plan_in_each_language(files, language):
    header, cells = TABLES[language]
    days, week, hours, lag, elapsed, constraint, day, never = cells.split(";")
    text = f"{header}\n1;A;{days};;Ann[50%];{constraint};{day}\n"
    text += f"2;B;{week};{lag};;;{never}\n3;C;{hours};{elapsed};;;{never}\n"
    project = files.read(text, start_date="2027-03-01")
    assert durations(project) == [2, 5, 0.5]
    assert links(project) == [("2", "1", "SS", 1), ("3", "2", "FF", 5)]
    assert loads(project)["1"] == {"Ann": 0.5}
    assert project.in_units(by_id(project)["1"].release) == 5


@pytest.mark.parametrize("language", GLOSSARIES)
def test_no_unit_of_time_means_another_in_a_second_language(language):
    for unit in set(TIME_UNITS.values()):
        assert {TIME_UNITS[plain(word)] for word in GLOSSARIES[language].get(unit, [unit])} == {
            unit
        }


def test_the_glossaries_translate_the_same_entries():
    """A misspelt entry would be in one glossary alone."""
    for language, glossary in GLOSSARIES.items():
        others = {word for name, own in GLOSSARIES.items() if name != language for word in own}
        assert language == ENGLISH or glossary.keys() <= others | {"Standard"}


@pytest.mark.parametrize(
    "text",
    [
        *("15 March 2027 8:00 SA", "March 15, 2027 8:00 AM", "Monday, March 15th, 2027"),
        *("Mar 15 '27", "15-Mar-27 08:00 A", "15-MAR-2027*", "15. März 2027", "15 mars 2027 17:00"),
        *("2027-03-15T08:00:00Z", "2027-03-15 오전 8:00", "Mon 3/15/27 8:00 AM", "15Mar27"),
    ],
)
def test_dates(text):
    assert Notation().day(text) == date(2027, 3, 15)


def test_the_day_of_the_week_or_another_date_settles_the_order(files):
    assert Notation().day("Tue 2/3/27") == Notation().day("Tue 3/2/27") == date(2027, 3, 2)
    with pytest.raises(InputError, match="give --date-order"):
        Notation().day("2/3/27")
    text = "ID,Duration,Release\na,1,2/3/27\nb,1,15/3/27\n"
    assert [a.release for a in files.read(text, start_date="2027-03-01").activities] == [1, 10]
