"""Translating on screen, beside the preview."""

from collections.abc import Callable
from contextlib import suppress

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from pydantic import ValidationError

from app.errors import InputError
from app.fieldwork import drafts
from app.fieldwork.editing import Conflict
from app.store.studies import Version
from app.survey.catalogues import catalogue
from app.survey.context import Json
from app.survey.languages import direction, english_name, known_language, listed_languages
from app.survey.study import Study
from app.survey.translating import Entry, entries, set_translations
from app.survey.translation_sheet import fault_in
from app.survey.wording import texts
from app.web.installation import Site
from app.web.rendering import redirect
from app.web.staff.access import Editor, GrantedStudy, Posted, Submission, page

router = APIRouter(prefix="/studies/{slug}/build/translate")

_LANGUAGE_FIELDS = {"languages", "translations", "translations_to_check", "reviewed_languages"}
_MOST_LANGUAGES = 30
_MOST_CHARACTERS = 40_000
_TRIES = 5


def _readable(definition: Json, version: Version) -> tuple[Study, bool]:
    """The study, and whether it is whole. A working copy with faults lends only its languages."""
    with suppress(ValidationError):
        return Study.model_validate(definition), True
    with suppress(ValidationError):
        languages = {name: definition[name] for name in _LANGUAGE_FIELDS & set(definition)}
        return Study.model_validate(version.study.model_dump() | languages), False
    return version.study, False


def _page(
    request: Request,
    site: Site,
    version: Version,
    language: str,
    error: str | None = None,
    refused: Submission | None = None,
) -> Response:
    study, is_whole = _readable(drafts.working_copy(site.database, version).definition, version)
    translatable = [code for code in study.languages if texts(study, code)]
    if language not in translatable:
        language = next(reversed(translatable), "")
    addable = [code for code in listed_languages() if code not in study.languages]
    return page(
        request,
        "builder/translate",
        422 if error else 200,
        version=version,
        error=error,
        refused=refused,
        study=study,
        is_whole=is_whole,
        translatable=translatable,
        target=language,
        entries=entries(study, language) if language else [],
        has_catalogue=lambda code: bool(catalogue(code).texts),
        addable=addable,
        english_name=english_name,
        direction_of=direction,
    )


def _edit(
    site: Site, version: Version, who: str, what: str, change: Callable[[Json], None], merge_as: str = ""
) -> None:
    """On the newest working copy: `change` checks for itself what it replaces, so other edits are no bar."""
    for _ in range(_TRIES):
        with suppress(Conflict):
            revision = drafts.working_copy(site.database, version).revision
            drafts.edit(site.database, version, revision, who, what, change, merge_as)
            return
    raise InputError("Someone else is changing this study at this moment. Try again.")


def _back(request: Request, version: Version, language: str) -> Response:
    return redirect(request, f"/studies/{version.study.slug}/build/translate?lang={language}")


@router.get("")
def show(request: Request, site: Site, account: Editor, version: GrantedStudy, lang: str = "") -> Response:
    return _page(request, site, version, lang)


def _entry(definition: Json, version: Version, form: Submission) -> Entry:
    study, _ = _readable(definition, version)
    if form.get("lang") not in study.languages:
        raise InputError("The study no longer has this language.")
    for entry in entries(study, form.get("lang")):
        if entry.id == form.get("text"):
            return entry
    raise InputError("This text was edited after you opened the page. Copy your words, then reload.")


@router.post("/text")
def save_text(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    language, words = form.get("lang"), form.get("words").strip()
    answer: Json = {}

    def change(definition: Json) -> None:
        entry = _entry(definition, version, form)
        if entry.words.strip() not in (form.get("was").strip(), words):
            answer["was"] = entry.words
            raise InputError(f"This was changed elsewhere to ‘{entry.words}’. Press Save to use yours.")
        if len(words) > _MOST_CHARACTERS:
            raise InputError(f"Use at most {_MOST_CHARACTERS:,} characters.")
        if words and (fault := fault_in(entry.row, language, words)):
            raise InputError(f"Not saved: {fault}")
        set_translations(definition, language, {entry.row.key: words})
        answer.update(was=words, missing=not (words or entry.shipped or entry.numbers))

    by_script = request.headers.get("accept") == "application/json"
    try:
        _edit(site, version, account.email, "Translated a text", change, f"{language} {form.get('text')}")
    except InputError as error:
        if by_script:
            return JSONResponse(answer | {"error": str(error)}, 422)
        return _page(request, site, version, language, str(error), refused=form)
    return JSONResponse(answer) if by_script else _back(request, version, language)


def _change_language(definition: Json, language: str, action: str) -> None:
    languages, reviewed = definition["languages"], definition.setdefault("reviewed_languages", [])
    if action == "add" and language not in languages:
        if len(languages) >= _MOST_LANGUAGES:
            raise InputError(f"A study can have at most {_MOST_LANGUAGES} languages.")
        languages.append(language)
    elif action == "remove" and language in languages[1:]:
        languages.remove(language)
    elif action == "review" and language in languages and language not in reviewed:
        reviewed.append(language)
    elif action == "unreview" and language in reviewed:
        reviewed.remove(language)


@router.post("/language")
def change_language(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted
) -> Response:
    try:
        language, action = known_language(form.get("lang")), form.get("do")
        what = f"Changed the languages: {english_name(language)}"
        _edit(site, version, account.email, what, lambda copy: _change_language(copy, language, action))
    except (ValueError, InputError) as error:
        return _page(request, site, version, "", str(error))
    return _back(request, version, language)
