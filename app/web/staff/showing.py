"""What every page of results has, wherever they come from: charts, downloads, people, and saving the set."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from markupsafe import Markup

from app import __version__
from app.analysis.report.carrying import with_simulated
from app.analysis.report.drawing import Picture
from app.analysis.report.personal import people_page, person_result
from app.analysis.report.result import Download, Result
from app.analysis.sample.filters import Filter
from app.analysis.sources.archive import Recipe, archive_chunks
from app.analysis.sources.selection import Selection
from app.analysis.tools.calculator import state_result
from app.errors import InputError, TooLittleData
from app.health.value_set import ValueSet
from app.resources import STATIC
from app.store import saved_sets
from app.store.accounts import Account
from app.store.schema import now
from app.store.studies import Version
from app.survey.context import Json
from app.tables.scoring_code import LANGUAGES, Language, scoring_code
from app.tables.value_sets import COLUMNS
from app.tables.writers import Format, chunks, fitting_formats
from app.web.installation import Installation, Site
from app.web.rendering import environment, redirect
from app.web.staff.access import Posted, Staff, log_export, page
from app.web.staff.file_names import subset_name
from app.web.staff.files import attachment, chart_file, inline_pictures
from app.web.staff.membership import membership
from app.web.staff.tabs import TABS, View, computed, overview_of, sections_in


@dataclass(frozen=True)
class ResultPage:
    """The address of a result, and how to compute it when it is asked for."""

    path: str
    name: str
    """Starts the names of downloads."""
    compute: Callable[[], Result]
    query: str = ""
    version: Version | None = None
    selection: Selection | None = None
    simulated: bool = False
    recipe: Callable[[], Recipe] | None = None
    stand_in: Callable[[], "ResultPage"] | None = None
    """The simulated people, for a page on which nobody chose between them and the real ones."""
    conditions: tuple[Filter, ...] = ()
    source: str = ""
    """The study or upload, where `name` does not tell it."""

    @property
    def has_too_little_data(self) -> bool:
        try:
            self.compute()
        except InputError as error:
            return isinstance(error, TooLittleData)
        return False

    @property
    def result(self) -> Result:
        return self.compute()

    @property
    def viewable(self) -> Result:
        """The result or, while the people are too few for one, their description."""
        try:
            return self.result
        except TooLittleData:
            if self.selection is None:
                raise
            return self.selection.description

    @property
    def value_set(self) -> ValueSet:
        if (value_set := self.result.value_set) is None:
            raise InputError(f"{self.name} gives no value set.")
        return value_set

    @property
    def address(self) -> str:
        return f"{self.path}?{self.query}".rstrip("?")

    @property
    def study_id(self) -> int | None:
        return self.version.study_id if self.version else None

    @property
    def data(self) -> Mapping[str, Download]:
        """The downloads that need no result."""
        return self.selection.dataset.downloads(self.selection) if self.selection else {}

    def calculated(self, state: str) -> Result:
        return state_result(self.value_set, self.value_set.instrument.parse_state(state))

    def file_name(self, name: str) -> str:
        """Without conditions it leaves out the source, since scripts rely on those released names."""
        whose = (self.source, self.name, subset_name(self.conditions)) if self.conditions else (self.name,)
        return "-".join(filter(None, (*whose, "simulated" if self.simulated else "", name)))


Shown = ResultPage  # its released name


def reselected(shown: ResultPage, selection: Selection) -> ResultPage:
    """The same page for another selection from its data."""
    return replace(
        shown,
        compute=lambda: selection.result,
        query=selection.query,
        selection=selection,
        simulated=selection.dataset.simulated,
        recipe=selection.recipe,
        conditions=selection.filters,
    )


def filled_tabs(*results: Result) -> set[str]:
    return {name for name in TABS for one in results if sections_in(one, name)}


def _tab_contents(
    shown: ResultPage, lead: ResultPage, tab: str, also: Collection[str], same_people: bool
) -> Json:
    """Only the blocks of this tab are computed."""
    try:
        result = lead.result
    except TooLittleData as little:
        described = shown.selection.description if shown.selection else None
        sections = described.sections if described else ()
        filled = {one.tab for one in sections} | ({"downloads"} if shown.data else set())
        tab = tab if tab in filled else "overview"  # the others would offer work on answers that are lacking
        wanted = computed(one for one in sections if one.tab == ("sample" if tab == "overview" else tab))
        return {"result": described, "lacking": str(little), "sections": wanted, "filled": filled, "tab": tab}
    if shown.recipe is None:  # a report or a library's set has no model or sample to set apart
        result = replace(result, sections=[replace(one, tab="overview") for one in result.sections])
    own = [] if lead is shown or tab == "overview" else [shown.result]
    found: Json = {"result": result, "filled": {*filled_tabs(result, *own), *also, "downloads"}}
    if tab == "overview" and (shown.recipe or result.value_set):
        found["sections"], found["picture"] = overview_of(result)
        return found | {"who": None if shown.path == "/anchor" else membership(result, shown.selection)}
    leading = computed(sections_in(result, tab))
    # These tabs are about the people, so a second model of the same people would only repeat them.
    said = {one.title for one in leading} if same_people and tab in ("sample", "quality") else set()
    further = (section for one in own for section in sections_in(one, tab) if section.title not in said)
    return found | {"sections": leading, "own_sections": computed(further)}


def result_page(
    request: Request,
    shown: ResultPage,
    template: str = "result",
    lead: ResultPage | None = None,
    also: Collection[str] = (),
    same_people: bool = False,
    **values: Any,
) -> Response:
    """`lead` gives the headline in place of `shown`, which is then computed only for the other tabs.

    `also` names the tabs that `shown` would fill in that case, and those that the template fills.
    `same_people` says that nobody has finished since `lead` was fitted.
    Too little data, or a wrong option, leaves the rest of the page in place.
    """
    view, lead = View.parse(request.query_params.multi_items()), lead or shown
    values |= dict.fromkeys(("result", "lacking", "error", "picture", "who"))
    values |= {"sections": [], "own_sections": [], "data": {}, "filled": {"downloads"}}
    try:
        values["data"] = shown.data if view.tab == "downloads" else {}
        values |= _tab_contents(shown, lead, view.tab, also, same_people)
    except InputError as wrong:
        values["error"] = str(wrong)
    view = replace(view, tab=values.pop("tab", view.tab))
    tabs = {name: title for name, title in TABS.items() if name in ("overview", view.tab, *values["filled"])}
    values |= {"shown": shown, "lead": lead, "view": view, "tabs": tabs, "membership": membership}
    values |= {"formats": fitting_formats, "languages": LANGUAGES}
    return page(request, template, 422 if values["error"] else 200, version=shown.version, **values)


def download_response(
    site: Installation, account: Account, shown: ResultPage, name: str, kind: Format
) -> Response:
    if (download := shown.data.get(name) or shown.result.downloads.get(name)) is None:
        raise HTTPException(404, "There is no such download.")
    log_export(site, account, shown.name, f"{name}.{kind} {shown.query}")
    sheet = download.sheet
    if shown.simulated and (name in ("all-states", "draws") or {*COLUMNS} <= {*sheet.header}):
        # A file's name is easily lost, and these are the files that others score with.
        sheet = replace(sheet, notices=with_simulated(sheet.notices), warned=True)
    named = replace(shown, conditions=()) if download.unfiltered else shown
    return attachment(named.file_name(f"{name}.{kind}"), chunks(sheet, kind))


def printable_report(shown: ResultPage) -> str:
    result = shown.viewable
    styles = "".join((STATIC / "css" / name).read_text("utf-8") for name in ("base.css", "staff.css"))
    return environment.get_template("staff/report.html").render(
        shown=shown,
        result=result,
        pictures=inline_pictures(result),
        styles=Markup(styles),
        made=now(),
        version=__version__,
    )


def report_response(site: Installation, account: Account, shown: ResultPage, subject: str = "") -> Response:
    """`subject` names the file and the audit log's entry, where a study has several kinds of report."""
    content = printable_report(shown).encode()
    log_export(site, account, shown.name, f"{subject} report {shown.query}".lstrip())
    return attachment(shown.file_name(f"{subject or 'report'}.html"), [content])


def _origin(shown: ResultPage) -> saved_sets.Origin:
    result = shown.result
    who = None if shown.path == "/anchor" else membership(result, shown.selection)
    facts = who.in_words(shown.conditions) if who else []
    if targets := result.data.get("weighting") and result.data.get("options", {}).get("targets"):
        facts.append(("Targets", targets))
    return saved_sets.Origin(facts, result.methods)


def add_file_routes(router: APIRouter, find: Callable[..., ResultPage], subject: str = "") -> None:
    """Charts, downloads and the printable report. A page without a value set needs no more."""
    Found = Annotated[ResultPage, Depends(find)]

    @router.get("/charts/{name}.{picture}")
    def chart(shown: Found, name: str, picture: Picture) -> Response:
        return chart_file(shown.viewable, name, picture)

    @router.get("/downloads/{name}.{format}")
    def download(site: Site, account: Staff, shown: Found, name: str, format: Format) -> Response:
        return download_response(site, account, shown, name, format)

    @router.get("/report.html")
    def report(site: Site, account: Staff, shown: Found) -> Response:
        return report_response(site, account, shown, subject)


def add_result_routes(router: APIRouter, find: Callable[..., ResultPage]) -> None:
    Found = Annotated[ResultPage, Depends(find)]
    add_file_routes(router, find)

    @router.get("/scoring.{language}")
    def scoring(site: Site, account: Staff, shown: Found, language: Language) -> Response:
        if not shown.value_set.anchored:
            raise InputError("These coefficients are latent. Anchor them on dead before scoring with them.")
        log_export(site, account, shown.name, f"scoring.{language} {shown.query}")
        return attachment(
            shown.file_name(f"scoring.{language}"), [scoring_code(shown.value_set, language).encode()]
        )

    @router.get("/archive.zip")
    def archive(site: Site, account: Staff, shown: Found) -> Response:
        if shown.recipe is None:
            raise HTTPException(404, "This page fits nothing, so it has no archive.")
        content = archive_chunks(shown.recipe(), shown.result)
        log_export(site, account, shown.name, f"archive {shown.query}")
        return attachment(shown.file_name("archive.zip"), content)

    @router.get("/calculator")
    def calculator(
        request: Request, shown: Found, level: Annotated[list[str] | None, Query()] = None
    ) -> Response:
        instrument = shown.value_set.instrument
        typed = "".join(level or map(str, instrument.best))
        values = {"version": shown.version, "shown": shown, "instrument": instrument, "typed": typed}
        try:
            result = shown.calculated(typed)
        except InputError as error:
            return page(
                request, "calculator", 422, error=str(error), result=None, state=instrument.best, **values
            )
        return page(request, "calculator", result=result, state=result.data["state"], **values)

    @router.get("/people")
    def people(request: Request, shown: Found, start: int = 0) -> Response:
        listing = people_page(shown.result, start)
        return page(request, "people", version=shown.version, shown=shown, listing=listing)

    @router.get("/person")
    def person(request: Request, shown: Found, respondent: str) -> Response:
        result = person_result(shown.result, respondent)
        return page(
            request, "person", version=shown.version, shown=shown, result=result, respondent=respondent
        )

    @router.get("/person/charts/{name}.{picture}")
    def person_chart(shown: Found, respondent: str, name: str, picture: Picture) -> Response:
        return chart_file(person_result(shown.result, respondent), name, picture)

    @router.post("/save")
    def save(request: Request, site: Site, account: Staff, shown: Found, form: Posted) -> Response:
        name = form.get("name").strip()[:200] or shown.value_set.name
        name += ", simulated" if shown.simulated and "simulated" not in name else ""
        value_set = replace(shown.value_set, name=name)
        if shown.simulated:
            value_set = replace(value_set, notices=with_simulated(value_set.notices))
        origin = _origin(shown)
        with site.database.write() as transaction:
            set_id = saved_sets.add(transaction, value_set, shown.study_id, account.id, origin)
        return redirect(request, f"/library/saved/{set_id}")
