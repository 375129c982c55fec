"""The pages come in English and in Spanish."""

import re
from pathlib import Path
from string import Formatter
from typing import get_args, get_type_hints

import kilnui.web
from kilnsolver.report.wording.words import words_in
from tasks.books.entries import Kind
from tasks.night.alarms import Alarm

ENGLISH, SPANISH = words_in("en", "kilnui.web"), words_in("es", "kilnui.web")


def placeholders(phrase):
    forms = [phrase] if isinstance(phrase, str) else phrase
    return {name for form in forms for _, name, _, _ in Formatter().parse(form) if name is not None}


def test_both_languages_have_the_same_phrases_with_the_same_placeholders():
    english, spanish = (
        {key: placeholders(text) for key, text in say.phrases.items()} for say in (ENGLISH, SPANISH)
    )
    assert english == spanish


def test_every_phrase_that_a_template_names_exists():
    templates = (Path(kilnui.web.__file__).parent / "templates").rglob("*.html")
    named = {
        key
        for path in templates
        for key in re.findall(r"""(?:\(|else )["'](\w+\.\w+)["']""", path.read_text())
        if not key.endswith(("_", ".css"))
    }
    assert len(named) > 50
    assert named - set(ENGLISH.phrases) == set()


def test_every_alarm_and_every_kind_of_entry_has_its_words():
    alarms = set(get_args(get_type_hints(Alarm)["kind"])) - {"not_booked"}
    needed = {f"alarm.{kind}{end}" for kind in alarms for end in ("", "_hint")}
    assert needed | {f"entry.{kind}" for kind in get_args(Kind)} <= set(ENGLISH.phrases)


def test_the_chosen_language_is_remembered(api):
    assert '<html lang="en">' in api.get("/new?language=fr").text
    assert '<html lang="es">' in api.get("/new?language=es").text
    assert "Trabajos" in api.get("/jobs").text
    assert "No encontrado" in api.get("/nowhere").text
