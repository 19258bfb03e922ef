import shutil

import pytest
from babel.messages import Catalog
from babel.messages.frontend import CommandLineInterface

from app.errors import InputError
from app.survey import catalogues, extraction
from app.survey.catalogues import built_in_texts, catalogue
from app.survey.earlier_wordings import EARLIER_WORDINGS
from app.survey.forms import CountedMessage
from app.survey.languages import best_language
from app.survey.translation_sheet import read_translations, translation_sheet
from app.survey.wording import texts, to_check, untranslated
from app.tables.table import Table
from app.web.rendering import environment, say, speaking
from tests.support.participant import Participant
from tests.support.studies import opuf_study, study_of

ONE, MANY = "Use at most one character: {text}", "Use at most {most} characters: {text}"
POLISH = ("jeden znak: {text}", "{most} znaki: {text}", "{most} znaków: {text}")
REWORDED = "Compare each with the one at the top, which is worth 100 points."
HEADING = "How good is each level of health?"


@pytest.fixture
def ship(tmp_path, monkeypatch):
    """Writes a catalogue, in a folder that stands in for app/locales."""
    monkeypatch.setattr(catalogues, "LOCALES", tmp_path)

    def ship(language, entries, fuzzy=()):
        catalog = Catalog(locale=language, fuzzy=False)
        for text, words in entries.items():
            catalog.add(text, words, flags=["fuzzy"] * (text in fuzzy))
        (folder := tmp_path / language / "LC_MESSAGES").mkdir(parents=True)
        (folder / "messages.po").write_bytes(extraction.as_po(catalog))
        catalogue.cache_clear()

    catalogue.cache_clear()
    yield ship
    catalogue.cache_clear()


def study_in(language, translations=None):
    study = opuf_study(slug="test")
    return study.model_copy(
        update={"languages": ("en", language), "translations": {language: translations or {}}}
    )


def too_long(count, language, translations=None):
    with speaking(language, translations or {}):
        return say(CountedMessage(ONE, MANY, count, most=count, text="Q"))


def sheet_of(study):
    sheet = translation_sheet(study)
    return {row[0]: dict(zip(sheet.header, row, strict=True)) for row in sheet.rows()}


def uploaded(study, rows):
    rows = list(rows)
    return read_translations(Table.of_rows("s", list(rows[0]), [list(row.values()) for row in rows]), study)


def test_the_list_of_texts_is_current():
    assert catalogues.TEXT_LIST.read_bytes() == extraction.as_po(extraction.extracted()), "run: make texts"


def test_every_reworded_text_is_still_in_use():
    assert EARLIER_WORDINGS.keys() <= built_in_texts().keys()


def test_a_catalogue_is_started_by_pybabel_and_kept_up_by_make_texts(ship, tmp_path, monkeypatch):
    shutil.copy(catalogues.TEXT_LIST, text_list := tmp_path / "messages.pot")
    CommandLineInterface().run(
        ["pybabel", "-q", "init", "-i", str(text_list), "-d", str(tmp_path), "-l", "pl"]
    )
    path = tmp_path / "pl/LC_MESSAGES/messages.po"
    path.write_bytes(path.read_bytes().replace(b'msgid "Back"\nmsgstr ""', b'msgid "Back"\nmsgstr "Wstecz"'))
    monkeypatch.setattr(extraction, "LOCALES", tmp_path)
    monkeypatch.setattr(extraction, "TEXT_LIST", text_list)
    extraction.main()
    assert catalogue("pl").texts == {"Back": "Wstecz"}
    assert len(catalogues.read_catalog(path)[ONE].string) == 3


def test_a_study_is_offered_only_the_texts_of_its_steps():
    offered = texts(study_of({"type": "own_vas"}), "de")
    assert {"Continue", "My health", "One point higher", "Choose a point on the scale for your health."} <= {
        *offered
    }
    assert not {HEADING, "Being dead", "Place each light on the scale."} & {*offered}
    assert "Continue" not in texts(study_of({"type": "own_vas"}), "en-GB")


def test_a_region_falls_back_to_its_language_but_never_to_another_script(ship):
    ship("pt", {"Back": "Retroceder", "Continue": "Continuar"})
    ship("pt_BR", {"Back": "Voltar"})
    ship("zh", {"Back": "返回"})
    with speaking("pt-BR", {}):
        assert [say(text) for text in ("Back", "Continue", "Top")] == ["Voltar", "Continuar", "Top"]
    assert "Back" in catalogue("zh-Hans-CN") and "Back" not in catalogue("zh-Hant-TW")


def test_doubtful_entries_count_as_untranslated(ship):
    entries = {"Back": "Wstecz", "Top": "", "{percent}% done": "{procent}%", (ONE, MANY): (*POLISH[:2], "")}
    ship("pl", entries, fuzzy=["Back"])
    assert (catalogue("pl").texts, catalogue("pl").plurals) == ({}, {})


def test_plurals_follow_the_language(ship):
    ship("pl", {(ONE, MANY): POLISH})
    assert [too_long(n, "pl") for n in (1, 22, 12)] == ["jeden znak: Q", "22 znaki: Q", "12 znaków: Q"]
    assert [too_long(n, "de") for n in (1, 2)] == [
        "Use at most one character: Q",
        "Use at most 2 characters: Q",
    ]
    assert str(CountedMessage(ONE, MANY, 1, most=1, text="Q")) == "Use at most one character: Q"
    with speaking("pl", {}):
        template = environment.from_string("{{ ngettext(one, many, 3, most=3, text='<') }}")
        assert template.render(one=ONE, many=MANY) == "3 znaki: &lt;"


def test_a_studys_translations_come_first_also_for_reworded_and_plural_texts(ship):
    ship("pl", {"Back": "shipped", HEADING: "shipped", (ONE, MANY): POLISH})
    own = {"Back": "own", EARLIER_WORDINGS[HEADING]: "earlier", MANY: "{most} own"}
    with speaking("pl", own):
        assert (say("Back"), say(HEADING)) == ("own", "earlier")
    assert [too_long(n, "pl", own) for n in (1, 2, 5)] == ["1 own", "2 own", "5 own"]


def test_a_translation_reaches_no_value_and_adds_no_markup(ship):
    words = "<b>{text}{text.__class__}{most!r}%(text)s"
    ship("de", {"Back {text}": words})
    for own in ({}, {"Back {text}": words}):
        with speaking("de", own):
            assert (
                say("Back {text}", text="{most}", most=1) == "&lt;b&gt;{most}{text.__class__}{most!r}%(text)s"
            )
    assert too_long(2, "de", {MANY: words}) == "&lt;b&gt;Q{text.__class__}{most!r}%(text)s"


def test_a_sheet_gives_plural_forms():
    study = study_in("pl")
    rows = sheet_of(study)
    for key, words in zip((f"{MANY} [one]", f"{MANY} [few]", MANY), POLISH, strict=True):
        rows[key]["pl"] = words
    own = uploaded(study, rows.values())[0]["pl"]
    assert [too_long(n, "pl", own) for n in (1, 22, 12)] == ["jeden znak: Q", "22 znaki: Q", "12 znaków: Q"]
    # The Russian form for one also serves 21.
    with pytest.raises(InputError, match=r"must stay as they are: \{most\}, \{text\}"):
        uploaded(study_in("ru"), [{"source": f"{MANY} [one]", "ru": "1 {text}"}])


def test_catalogue_texts_count_as_translated_and_are_stored_only_if_changed(ship):
    ship("pl", {"Back": "Wstecz", "Continue": "Dalej", (ONE, MANY): POLISH})
    study = study_in("pl")
    assert set(texts(study, "pl")) - set(untranslated(study)["pl"]) == {"Back", "Continue", MANY}
    rows = sheet_of(study)
    assert (rows["Back"]["pl"], rows[f"{MANY} [few]"]["pl"]) == ("Wstecz", POLISH[1])
    assert uploaded(study, rows.values()) == ({"pl": {}}, 0)
    rows["Back"]["pl"], rows[MANY]["pl"] = "Cofnij", "{most} znaku: {text}"
    own = uploaded(study, rows.values())[0]["pl"]
    assert own["Back"] == "Cofnij" and "Continue" not in own and too_long(2, "pl", own) == "2 znaki: Q"


def test_an_earlier_translation_is_to_check_until_it_is_changed_or_confirmed():
    released_sheet = [{"source": EARLIER_WORDINGS[HEADING], "de": "Wie schlimm?"}]
    released_sheet.append({"source": EARLIER_WORDINGS[REWORDED], "de": "{worst} bis {best}"})
    translations, unmatched = uploaded(study_in("de"), released_sheet)
    study = study_in("de", translations["de"])
    assert unmatched == 0 and set(to_check(study)["de"]) == {HEADING, REWORDED}
    assert not {HEADING, REWORDED} & set(untranslated(study)["de"])
    rows = sheet_of(study)
    assert rows[HEADING] == {"source": HEADING, "de": "Wie schlimm?", "to check": "de"}
    assert uploaded(study, rows.values()) == (translations, 0)
    rows[HEADING]["de"], rows[REWORDED]["to check"] = "Wie gut?", None
    assert to_check(study_in("de", uploaded(study, rows.values())[0]["de"])) == {}


def test_pages_show_the_catalogue_and_what_is_to_check(ship, add_study, client, database, admin):
    ship("de", {"Continue": "Weiter"})
    add_study(study_in("de", {EARLIER_WORDINGS[HEADING]: "Wie schlimm?"}))
    assert ">Weiter<" in Participant(client, database, "test", query="?lang=de").screen.text
    assert "1 translation into Deutsch to check" in admin.get("/studies/test/translations").text


@pytest.mark.parametrize(
    ("header", "chosen"),
    [
        ("zh-TW,zh;q=0.9", "zh-Hant"),
        ("zh-HK", "zh-Hant"),
        ("zh-Hant-TW", "zh-Hant"),
        ("zh-CN", "zh"),
        ("zh-Hans-HK", "zh"),
        ("pt-BR", "pt-BR"),
        ("fr, pt-AO;q=0.5", "pt"),
        ("zh-?-,*", "zh"),
        ("", "en"),
    ],
)
def test_a_browser_gets_its_language_in_its_own_script(header, chosen):
    assert best_language(("en", "zh", "zh-Hant", "pt", "pt-BR"), header) == chosen
