import pytest

from app.survey.durations import in_words


@pytest.mark.parametrize("language", ["en", "ar", "de", "es", "fr", "ja", "nl", "pt", "pt-BR", "zh"])
def test_half_years_name_their_years_and_months_once(language):
    assert [sign for sign in in_words(5.5, language) if sign.isdigit()] == ["5", "6"]
