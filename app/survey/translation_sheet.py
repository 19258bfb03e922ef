"""The sheet on which a study is translated: the source text, then a column per language."""

from app.survey.study import Study
from app.survey.wording import PLACEHOLDER, texts
from app.tables.sheet import Sheet
from app.tables.table import Table

COLUMNS = ("source",)


def _needed(study: Study) -> dict[str, list[str]]:
    return {language: needed for language in study.languages if (needed := texts(study, language))}


def translation_sheet(study: Study) -> Sheet:
    needed = _needed(study)
    sources = dict.fromkeys(text for some in needed.values() for text in some)
    rows = [
        [text, *(study.translations.get(language, {}).get(text) for language in needed)] for text in sources
    ]
    return Sheet(["source", *needed], lambda: rows)


def read_translations(table: Table, study: Study) -> tuple[dict[str, dict[str, str]], int]:
    """The study's translations with the sheet's added, and how many rows match no text of the study."""
    needed = _needed(study)
    languages = [language for language in needed if language in table]
    if not languages:
        raise table.error(
            f"it needs a column for one of the study's languages: {', '.join(needed) or 'add one first'}"
        )
    # Spreadsheets change line ends and spaces.
    known = {" ".join(text.split()): text for some in needed.values() for text in some}
    translations, unmatched = {language: dict(words) for language, words in study.translations.items()}, 0
    for row, cell in enumerate(table.cells("source")):
        if (source := known.get(" ".join(cell.split()))) is None:
            unmatched += 1
            continue
        for language in languages:
            if words := table.cells(language)[row].replace("\r\n", "\n"):
                wanted, found = (set(PLACEHOLDER.findall(text)) for text in (source, words))
                if wanted != found:
                    names = ", ".join(f"{{{name}}}" for name in sorted(wanted)) or "none"
                    raise table.error(f"the words in braces must stay as they are: {names}", row, language)
                translations.setdefault(language, {})[source] = words
    return translations, unmatched
