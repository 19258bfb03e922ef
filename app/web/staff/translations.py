"""A study's languages: what is untranslated, and the sheet to translate on."""

from collections.abc import Mapping
from contextlib import suppress

from fastapi import APIRouter, Request, Response

from app.errors import InputError
from app.fieldwork import drafts
from app.fieldwork.editing import Conflict, publish
from app.fieldwork.meanings import MeaningsUnsettled
from app.store.studies import Version
from app.survey.context import Json
from app.survey.study import Study
from app.survey.translating import set_translations
from app.survey.translation_sheet import COLUMNS, read_changes, translation_sheet
from app.survey.wording import to_check, unreviewed, untranslated
from app.tables.documents import validated
from app.tables.reader import read_table
from app.tables.writers import chunks
from app.web.installation import Site, installation_of
from app.web.staff.access import Editor, GrantedStudy, Posted, page
from app.web.staff.builder.meanings import ask_meanings
from app.web.staff.files import attachment

router = APIRouter(prefix="/studies/{slug}/translations")


def _page(
    request: Request,
    site: Site,
    version: Version,
    error: str | None = None,
    unmatched: int | None = None,
    differing: list[str] | None = None,
) -> Response:
    lacking = untranslated(version.study)
    return page(
        request,
        "translations",
        422 if error else 200,
        version=version,
        error=error,
        lacking=lacking,
        to_check=to_check(version.study),
        unmatched=unmatched,
        differing=differing,
        unreviewed=unreviewed(version.study),
        unpublished=drafts.working_copy(site.database, version).unpublished,
    )


@router.get("")
def show(request: Request, account: Editor, version: GrantedStudy) -> Response:
    return _page(request, installation_of(request), version)


@router.get("/sheet.csv")
def download(account: Editor, version: GrantedStudy) -> Response:
    return attachment(f"{version.study.slug}-texts.csv", chunks(translation_sheet(version.study), "csv"))


def _pass_to_working_copy(
    site: Site, before: Version, who: str, changes: Mapping[str, Mapping[str, str]]
) -> list[str]:
    """The sheet's words go there too, but not over unpublished ones. Returns the texts that differ."""

    def differs(definition: Json, language: str, text: str) -> bool:
        published = before.study.translations.get(language, {}).get(text)
        drafted = definition.get("translations", {}).get(language, {}).get(text)
        return drafted not in (published, changes[language][text])

    def change(definition: Json) -> None:
        for language, words in changes.items():
            agreed = {text: words[text] for text in words if not differs(definition, language, text)}
            set_translations(definition, language, agreed)

    copy = drafts.working_copy(site.database, before)
    if not copy.unpublished:
        return []
    # If someone edits at this very moment, the Publish page combines the two instead.
    with suppress(Conflict):
        drafts.edit(site.database, before, copy.revision, who, "Uploaded translations", change)
    return [text for code, words in changes.items() for text in words if differs(copy.definition, code, text)]


@router.post("")
def upload(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    try:
        changes, unmatched = read_changes(read_table(form.file("file"), COLUMNS), version.study)
        definition = version.study.model_dump()
        for language, words in changes.items():
            set_translations(definition, language, words)
        study = validated(Study, definition)
        published = publish(site.database, study, account.email, base=version.id, what="Translations")
    except MeaningsUnsettled as unsettled:
        return ask_meanings(request, unsettled, "Translations")
    except InputError as error:
        return _page(request, site, version, str(error))
    differing = _pass_to_working_copy(site, version, account.email, changes)
    return _page(request, site, published, unmatched=unmatched, differing=differing)
