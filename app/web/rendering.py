"""Turns templates into responses. Everything is escaped unless it passes through `markdown`."""

import hashlib
import re
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

import nh3
from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import FileSystemLoader, StrictUndefined
from jinja2.runtime import Macro
from markdown_it import MarkdownIt
from markupsafe import Markup, escape

from app.analysis.report.cautions import by_weight, topic_of
from app.analysis.report.result import half_up
from app.health.library import builtin_instrument, instrument_names
from app.resources import STATIC, TEMPLATES
from app.store.saved_sets import KEPT_DRAWS
from app.survey.catalogues import PLACEHOLDER, catalogue
from app.survey.durations import in_words
from app.survey.earlier_wordings import translation_of
from app.survey.forms import CountedMessage, Message
from app.survey.languages import direction, own_name
from app.survey.wording import counted, shipped_defaults
from app.web import jinja
from app.web.compiled_templates import CompiledTemplates
from app.web.jinja import QuickEnvironment, as_html

# No raw HTML, and no images, which would make a participant's browser contact a third party.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")


@lru_cache(maxsize=512)
def markdown(text: str) -> Markup:
    return Markup(nh3.clean(_MARKDOWN.render(text)))


class _Speech(NamedTuple):
    language: str
    own: Mapping[str, str]
    """The study's translations, which take precedence."""
    shipped: Mapping[str, str]


_ENGLISH = _Speech("en", {}, {})
_speech = ContextVar("speech", default=_ENGLISH)


@contextmanager
def speaking(language: str, translations: Mapping[str, str]) -> Iterator[None]:
    """Pages rendered inside use this language."""
    token = _speech.set(_Speech(language, translations, catalogue(language).texts))
    try:
        yield
    finally:
        _speech.reset(token)


_escaped = lru_cache(maxsize=4096, typed=True)(escape)


@lru_cache(maxsize=4096, typed=True)
def _pieces(text: str) -> tuple[str, ...]:
    """Escaped words, with the name of a placeholder between each two."""
    return tuple(PLACEHOLDER.split(str(escape(text))))


def _filled(text: str, values: Mapping[str, object]) -> Markup:
    # Not str.format: a translation is an admin's text, and must not be able to reach into the values.
    pieces = list(_pieces(text))
    pieces[1::2] = [as_html(values[name]) if name in values else f"{{{name}}}" for name in pieces[1::2]]
    return Markup("".join(pieces))


def say(text: str | Message, /, **values: object) -> Markup:
    """`_` in templates: the product's own words to participants, with `{placeholders}` filled in."""
    language, own, shipped = _speech.get()
    if isinstance(text, Message):
        known = {**shipped_defaults(language), **own}
        values = {name: known.get(str(value), value) for name, value in text.values.items()}
        if isinstance(text, CountedMessage):
            return say_counted(text.singular, text.text, text.count, **values)
        text = text.text
    words = (own and translation_of(text, own)) or shipped.get(text, text)
    return _filled(words, values) if values else _escaped(words)


def say_counted(singular: str, plural: str, count: int, /, **values: object) -> Markup:
    """`ngettext` in templates: like `say`, in the form that goes with the number."""
    speech = _speech.get()
    return _filled(counted(singular, plural, count, speech.language, speech.own), values)


_remembered: dict[tuple[Hashable, ...], Markup] = {}


def remembered(macro: Macro, *arguments: Hashable) -> Markup:
    """The output of a macro that depends on nothing but its arguments, and is called many times a page."""
    if (html := _remembered.get(key := (macro.name, *arguments))) is None:
        if len(_remembered) > 10_000:
            _remembered.clear()
        html = _remembered[key] = Markup(macro(*arguments))
    return html


@cache
def static_version() -> str:
    """Part of every static address, so that browsers keep files for good and still get a new release."""
    files = sorted(path for path in STATIC.rglob("*") if path.is_file())
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:10]


environment = QuickEnvironment(
    loader=FileSystemLoader(TEMPLATES),
    bytecode_cache=CompiledTemplates(Path(__file__), Path(jinja.__file__)),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
    cache_size=-1,  # keeps every template, which spares each look-up a lock
)
environment.filters["markdown"] = markdown
environment.filters["minus"] = lambda text: re.sub(r"(?<![\w.])-(?=\d)", "−", str(text))
environment.filters["pairs"] = parse_qsl
environment.filters["extract"] = lambda name, mapping: mapping[name]
environment.filters["by_weight"] = by_weight
environment.filters["topic"] = topic_of
environment.filters["half_up"] = half_up
environment.filters["moment"] = lambda moment: f"{moment.day} {moment:%b %Y, %H:%M} UTC"
environment.globals.update(
    _=say,
    ngettext=say_counted,
    remembered=remembered,
    kept_draws=KEPT_DRAWS,
    zip=zip,
    duration=lambda years: in_words(years, _speech.get().language),
)
environment.filters["language_name"] = own_name
environment.globals["builtin_instruments"] = lambda: map(builtin_instrument, instrument_names())


def root(request: Request) -> str:
    """The path prefix under which a proxy serves the app; every address starts with it."""
    return str(request.scope.get("root_path", "")).rstrip("/")


def render(request: Request, template: str, status: int = 200, /, **values: Any) -> HTMLResponse:
    prefix = root(request)
    html = environment.get_template(template).render(
        request=request,
        root=prefix,
        language=_speech.get().language,
        direction=direction(_speech.get().language),
        static=f"{prefix}/static/{static_version()}",
        **values,
    )
    return HTMLResponse(html, status)


def redirect(request: Request, path: str) -> RedirectResponse:
    return RedirectResponse(root(request) + path, status_code=303)
