"""Language codes, names, writing direction and plural categories."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated

from babel import Locale, UnknownLocaleError
from babel.core import get_global, parse_locale
from babel.localedata import locale_identifiers
from pydantic import AfterValidator

_VARIANTS = ("de-AT", "de-CH", "en-GB", "en-US", "es-MX", "fr-CA", "nl-BE", "pt-BR", "pt-PT", "zh-Hant")


@cache
def _locale(code: str) -> Locale:
    return Locale.parse(code.replace("_", "-"), sep="-")


def known_language(code: str) -> str:
    try:
        return "en" if code == "en" else str(_locale(code)).replace("_", "-")
    except (ValueError, UnknownLocaleError):
        raise ValueError(f"'{code}' is not a language code such as en, de, ar or pt-BR") from None


Language = Annotated[str, AfterValidator(known_language)]


def own_name(code: str) -> str:
    return _locale(code).get_display_name() or code


def english_name(code: str) -> str:
    return _locale(code).get_display_name("en") or code


@cache
def listed_languages() -> list[str]:
    """Those to pick from, by English name. Any other code can be given in a study's YAML."""
    named = Locale("en").languages
    codes = [code for code in locale_identifiers() if "_" not in code and code in named]
    return sorted([*codes, *_VARIANTS], key=english_name)


def direction(code: str) -> str:
    return "ltr" if code == "en" else _locale(code).text_direction


def fallbacks(code: str) -> list[str]:
    """Gettext's names for the language, the nearest first: pt_BR, then pt. Never one in another script."""
    parts = code.split("-")
    names = ["_".join(parts[:length]) for length in range(len(parts), 0, -1)]
    script = parse_locale(names[0])[2]
    usual_script = parse_locale(get_global("likely_subtags").get(parts[0], parts[0]))[2]
    return names if script in (None, usual_script) else names[:-1]


def plural_category(code: str, count: int) -> str:
    """Unicode's name for the form that goes with the number: zero, one, two, few, many or other."""
    return _locale(code).plural_form(count)


@cache
def plural_categories(code: str) -> Mapping[str, list[int]]:
    """The categories of the numbers up to 200, which is past every rule's exceptions, with their numbers."""
    counts: dict[str, list[int]] = {}
    for count in range(201):
        counts.setdefault(plural_category(code, count), []).append(count)
    return counts


def _script(code: str) -> str:
    """The one that it names, or else the usual one in its region: Hant for zh-TW. The code may be unknown."""
    language, *others = code.split("-")
    if named := next((part.title() for part in others if len(part) == 4), ""):
        return named
    likely = get_global("likely_subtags")
    in_region = likely.get(f"{language}_{others[0].upper()}") if others else None
    usual = in_region or likely.get(language)
    return (parse_locale(usual)[2] or "") if usual else ""


def best_language(offered: tuple[str, ...], wanted: str) -> str:
    """`wanted` is a code, or a browser's Accept-Language header."""
    for wish in (part.partition(";")[0].strip().lower() for part in wanted.split(",")):
        kindred = [code for code in offered if code.partition("-")[0] == wish.partition("-")[0]]
        if len(kindred) == 1:
            return kindred[0]
        if kindred:
            return max(kindred, key=lambda code: (code.lower() == wish, _script(code) == _script(wish)))
    return offered[0]
