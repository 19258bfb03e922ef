import pytest

from app.errors import InputError
from app.health.instrument import Instrument
from app.survey.study import Study
from app.survey.study_templates import from_template, template_names
from app.tables.documents import read_document, write_document
from app.tables.source import Source


def read(text, model=Instrument, encoding="utf-8"):
    return read_document(Source("i.yaml", text.encode(encoding)), model)


@pytest.mark.parametrize("name", template_names())
def test_a_study_survives_export_and_import(name):
    study = from_template(name)
    assert read(write_document(study), Study, "utf-16") == study


def test_words_that_yaml_would_take_for_values_stay_words():
    instrument = read("dimensions:\n- {id: NO, levels: [no, yes, 010]}\n- {id: B, levels: 4}")
    assert instrument.dimensions[0].levels == ("no", "yes", "010")
    assert instrument.parameters == ("NO2", "NO3", "B2", "B3", "B4")


LAUGHS = "a: &a [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 9)}]\n" for old, new in zip("abcdefgh", "bcdefghi", strict=True)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "dimensions:\n- {id: A, levels: 3}\n- id: B\n  levels: 3\n  nme: x",
            "line 5: nme: there is no such setting",
        ),
        ("dimensions:\n\t- id: a", "line 2, column 1: .* a tab here"),
        ("name:\xa0a\nid: b", "line 2, .* a no-break space"),
        ("name: a\nname: b", "line 2, column 1: 'name' is set twice"),
        ("name: [a\nid: b", "line 2"),
        ("just words", "must be YAML"),
        ("a: " + "[" * 5000, "line 1"),
        ("a: " + "[" * 40 + "]" * 40, "the limits are"),
        ("a: &a [*a]", "the limits are"),
        (LAUGHS, "the limits are"),
        ("a: !!python/name:os.system", "could not determine a constructor"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named_by_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
