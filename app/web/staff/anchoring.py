"""Two-step anchoring: the latent set from one page of results, and dead's position from another's answers."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Request, Response

from app.analysis.entry import MAIN_TABLE, Inputs, Method, instrument_sentence
from app.analysis.models.anchoring.fit import AnchorOptions
from app.analysis.models.anchoring.method import ANCHOR
from app.analysis.models.ranks import ranges
from app.analysis.models.ranks.method import RANKS
from app.analysis.report.result import Result
from app.analysis.sources.archive import Manifest, Recipe
from app.analysis.sources.cache import Cache
from app.analysis.sources.reproduction import input_tables
from app.analysis.sources.selection import Selection, unused_options
from app.analysis.sources.statements import Statements
from app.errors import InputError, TooLittleData
from app.health.instrument import Instrument
from app.model import Frozen
from app.store.accounts import Account
from app.tables.documents import validated
from app.web.installation import Installation, Site
from app.web.staff import model_forms
from app.web.staff.access import Staff
from app.web.staff.showing import ResultPage, add_result_routes, result_page
from app.web.staff.sources import choices, shown_at

router = APIRouter(prefix="/anchor")

JOINT = "joint"
_WITH_DEAD = ("ranks", "dead", "anchor", "opuf")
_OF_A_SAMPLE = ("weights", "targets", "by")
_results: Cache[Result] = Cache(8)


def _answers(shown: ResultPage, methods: tuple[str, ...], needed: str) -> Selection:
    if shown.selection is None or shown.selection.analysis.name not in methods:
        raise InputError(f"{shown.name} has no {needed}. Choose another.")
    return shown.selection


def _identity(shown: ResultPage) -> Hashable:
    return shown.address, shown.selection and shown.selection.dataset.key


@dataclass(frozen=True, eq=False)
class _Analysis:
    """A method, with its tables gathered from two pages."""

    name: str
    method: Method
    main: Selection
    instrument: Instrument
    options: Frozen
    inputs: Inputs

    def recipe(self) -> Recipe:
        manifest = Manifest(
            name=self.name,
            method=self.method.name,
            options=self.options.model_dump(mode="json"),
            instrument=self.instrument,
        )
        tables = {MAIN_TABLE: self.main.table} | input_tables(self.method, self.inputs)
        # A joint fit has two samples, and an archive has room for the records of one.
        records = self.main.dataset.records(self.main.kept) if self.method is ANCHOR else {}
        return Recipe(manifest, tables, records)


def _analysis(first: ResultPage, second: ResultPage, settings: dict[str, str]) -> _Analysis:
    dead = _answers(second, (*_WITH_DEAD, "pairs"), "answers about dead")
    instrument = dead.dataset.instrument
    if instrument is None:
        raise InputError(f"{second.name} has no instrument.")
    if settings.get("strategy") != JOINT:
        latent = first.value_set.on(instrument)
        name = f"{latent.name}, anchored on {dead.name}"
        return _Analysis(
            name, ANCHOR, dead, instrument, validated(ANCHOR.options, settings), {"latent": latent}
        )
    own = _answers(first, ("ranks", "pairs"), "rankings or pairs of its own to fit jointly")
    if own.dataset.instrument is None or not own.dataset.instrument.same_as(instrument):
        raise InputError("The two samples are on different instruments.")
    options = validated(RANKS.options, {"seed": settings.get("seed", 0)})
    name = f"{own.name} with {dead.name}"
    return _Analysis(name, RANKS, own, own.dataset.instrument, options, {"more": [dead.table]})


def _latent_methods(latent: Result, anchored: Result) -> str:
    """Without what the anchored set's own sentences say again."""
    text = latent.methods.partition(" The software was")[0]
    shared = [ranges.METHODS_TEXT.strip(), latent.caveat]
    if latent.value_set:
        shared.append(instrument_sentence(latent.value_set.instrument))
    for sentences in shared:
        if sentences in anchored.methods:
            text = text.replace(sentences, "")
    return " ".join(text.split())


def _statements(result: Result, first: ResultPage, second: ResultPage, two_steps: bool) -> Statements:
    """Who is in each of the two samples."""
    own, dead = (one.selection.statements([]) if one.selection else Statements() for one in (first, second))
    about = _latent_methods(first.result, result) if two_steps else own.opening
    parts = {"For the latent set" if two_steps else "In the first sample": about, "For dead": dead.opening}
    opening = " ".join(f"{heading}: {text}" for heading, text in parts.items() if text)
    return Statements(opening=opening, warnings=(*(() if two_steps else own.warnings), *dead.warnings))


def _with_sources(
    result: Result, method: Method, first: ResultPage, second: ResultPage, settings: dict[str, str]
) -> Result:
    """Adds who is in the samples, and names the options of their pages that were not applied to them."""
    joint = method is not ANCHOR
    read = [page.selection for page in ([first, second] if joint else [second]) if page.selection]
    unused = [pair for one in read for pair in one.settings if pair[0] in _OF_A_SAMPLE]
    if joint:
        unused += [pair for pair in settings.items() if pair[0] not in ("strategy", "seed")]
    warnings = [*result.warnings, *unused_options(unused, "Joint fit" if joint else "Anchoring")]
    return _statements(result, first, second, two_steps=not joint).added_to(
        replace(result, warnings=warnings)
    )


def anchored(site: Installation, account: Account, query: dict[str, str]) -> ResultPage:
    given = {
        name: query[name]
        for name in ("latent", "dead", *AnchorOptions.model_fields)
        if query.get(name, "").strip()
    }
    if not {"latent", "dead"} <= given.keys():

        def nothing() -> Result:
            raise TooLittleData("Choose a latent set, and the answers that tell where dead lies.")

        return ResultPage("/anchor", "anchored", nothing, urlencode(given))

    first, second = (shown_at(site, account, given[name]) for name in ("latent", "dead"))
    settings = {name: value for name, value in given.items() if name in AnchorOptions.model_fields}

    def recipe() -> Recipe:
        return _analysis(first, second, settings).recipe()

    def compute() -> Result:
        chosen = _analysis(first, second, settings)
        inputs: dict[str, Any] = dict(chosen.inputs)
        if chosen.method is ANCHOR:
            inputs |= {"reported": first.result.reported, "variants": first.result.variants}
        result = chosen.method.result(chosen.main.table, chosen.instrument, chosen.options, inputs)
        return _with_sources(result, chosen.method, first, second, settings).named(chosen.name)

    key = site.database, _identity(first), _identity(second), tuple(settings.items())
    simulated = first.simulated or second.simulated
    return ResultPage(
        "/anchor",
        "anchored",
        lambda: _results.get(key, compute),
        urlencode(given),
        simulated=simulated,
        recipe=recipe,
        conditions=tuple(dict.fromkeys((*first.conditions, *second.conditions))),
        source=first.source or first.name,
    )


def anchor_results(request: Request, site: Site, account: Staff) -> ResultPage:
    return anchored(site, account, dict(request.query_params))


add_result_routes(router, anchor_results)


@router.get("")
def anchor_page(
    request: Request, site: Site, account: Staff, shown: Annotated[ResultPage, Depends(anchor_results)]
) -> Response:
    latent, dead = (request.query_params.get(name, "") for name in ("latent", "dead"))
    controls = model_forms.controls(AnchorOptions, dict(request.query_params))
    controls[0].options.append((JOINT, "One joint fit of both samples"))
    offered: dict[str, Any] = {
        "latent_choices": choices(site, account, latent),
        "dead_choices": choices(site, account, dead, methods=_WITH_DEAD),
    }
    return result_page(request, shown, "anchor", latent=latent, dead=dead, controls=controls, **offered)
