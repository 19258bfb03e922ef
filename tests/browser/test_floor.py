"""All that a participant's browser runs exists in iOS Safari 15.0, Chrome 90 and Firefox 91.

New CSS passes inside `@supports`, or after a declaration of the same property that the floor reads.
A new API passes where the script first asks whether it is there.
"""

from fnmatch import fnmatch

import pytest

from tests.support.floor import ROOT, floor_script

HARMLESS = {
    "css.properties.accent-color": "controls keep the browser's colour",
    "css.properties.cursor.*": "a phone has no cursor",
    "css.properties.-webkit-tap-highlight-color": "Firefox has no such highlight to remove",
    "css.properties.font-family.system-ui": "the next font in the list is used",
    "css.properties.forced-color-adjust": "without it, the person's own colours apply",
    "*.color-scheme": "Firefox 91 darkens no page by itself",
    "css.at-rules.page": "a printed page keeps the browser's margins",
    "css.properties.break-after.avoid": "a printed heading may end a page",
    "css.properties.print-color-adjust": "shades may print white, and the words still give the level",
    "html.global_attributes.translate": "Firefox 91 translates no page",
    "css.at-rules.media.forced-colors": "iOS has no forced colours",
    "css.at-rules.media.scripting": "the plain form shows for a moment before it is enhanced",
    "api.*.focus.options_preventScroll_parameter": "the focused element is scrolled into view",
    "html.elements.link.rel.icon": "the tab has no icon",
    "html.elements.meta.name.viewport": "only phones need it",
    "html.global_attributes.autofocus": "the notice is at the top of the page anyway",
    "html.global_attributes.inputmode": "desktop Firefox has no keyboard on screen to choose",
}
HARMLESS_IN_HTMX = {
    "api.SubmitEvent.submitter": "old-browsers.js stands in",
    "api.AbortSignal.reason": "old-browsers.js stands in",
    "api.Document.adoptedStyleSheets": "inside try, and turned off by includeIndicatorCSS",
    "api.HTMLElement.nonce": "only with inlineScriptNonce, which is not set",
    "api.HTMLInputElement.capture": "htmx's own property of that name",
}


def is_for_staff(path):
    in_builder = path.name.startswith("builder") or path.parent.name == "builder"
    return in_builder or path.name in ("staff.css", "staff-presence.js")


def participants_files():
    patterns = ["static/css/*.css", "static/js/**/*.js", "static/vendor/*.js", "templates/base.html"]
    patterns += [f"templates/{folder}/**/*.html" for folder in ("components", "participant", "tasks")]
    found = [sorted(ROOT.glob(pattern)) for pattern in patterns]
    assert all(found)
    return [path for paths in found for path in paths if not is_for_staff(path)]


def is_harmless(finding):
    for_htmx = finding["file"].endswith(("htmx.min.js", "old-browsers.js"))
    allowed = HARMLESS | (HARMLESS_IN_HTMX if for_htmx else {})
    return any(fnmatch(finding["feature"], pattern) for pattern in allowed)


def test_participants_pages_need_nothing_newer_than_the_floor():
    faults = [
        "{file}:{line} {feature}: {why}".format(**finding).removeprefix(f"{ROOT}/")
        for finding in floor_script("check.js", *participants_files())
        if not is_harmless(finding)
    ]
    assert not faults, "\n".join(["", *dict.fromkeys(faults)])


TOO_NEW = [
    ("css", "a { height: clamp(1rem, 42svh, 9rem) }", "units_small"),
    ("css", "a { height: 42svh; height: 42vh }", "units_small"),
    ("css", "a { height: 42dvh; height: 42svh }", "units_small"),
    ("css", "a { height: 42vh; height: calc(42svh - var(--bar)) }", "units_small"),
    ("css", "a { --tall: 42vh; --tall: 42svh }", "units_small"),
    ("css", "@supports not (gap: 0) { a { height: 1svh } }", "units_small"),
    ("css", "a { grid-template-rows: subgrid }", "subgrid"),
    ("css", "a { grid-template: subgrid / auto }", "subgrid"),
    ("css", "a:has(b) { top: 0 }", "selectors.has"),
    ("css", "a:not(:focus-visible) { top: 0 }", "focus-visible"),
    ("css", "@keyframes a { from { translate: 0 1px } }", "properties.translate"),
    ("css", "a { float: inline-start }", "float.inline-start"),
    ("css", "a { user-select: none }", "user-select"),
    ("css", "a { color: color-mix(in srgb, red, blue) }", "color-mix"),
    ("css", "@media (width > 40rem) { a { top: 0 } }", "range_syntax"),
    ("css", "@layer base { a { top: 0 } }", "at-rules.layer"),
    ("css", "a { & b { top: 0 } }", "nesting"),
    ("js", "items.findLast(placed)", "findLast"),
    ("js", "items?.at(-1)", ".at"),
    ("js", "const tap = { at: 1 }; taps.at(-1)", ".at"),
    ("js", "form.requestSubmit()", "requestSubmit"),
    ("js", "if (form.requestSubmit) go(); else form.requestSubmit()", "requestSubmit"),
    ("js", "if (event.submitter) go()", "submitter"),
    ("js", "Object.hasOwn(a, 'b')", "hasOwn"),
    ("js", "structuredClone(a)", "structuredClone"),
    ("js", "AbortSignal.timeout(1)", "timeout_static"),
    ("js", "crypto.randomUUID()", "randomUUID"),
    ("js", "rows.values().map(draw)", "Iterator.map"),
    ("js", "row.style.translate = ''", "properties.translate"),
    ("js", "row.closest(`li:has(#${id})`)", "selectors.has"),
    ("js", "addEventListener('scrollend', draw)", "scrollend_event"),
    ("js", "class A { static {} }", "initialization_blocks"),
    ("js", "class A { #b; c(d) { return #b in d } }", "fields_in"),
    ("js", "/(?<=a)b/", "lookbehind_assertion"),
    ("js", "/a/v", "syntax"),
    ("js", "import a from './a.json' with { type: 'json' }", "syntax"),
    ("html", "{% if a > 1 %}<dialog>{% endif %}", "dialog"),
    ("html", '<p id="{{ _("a") }}"{% if b %} inert{% endif %}>', "inert"),
    ("html", '<details name="a">', "details.name"),
]
OLD_ENOUGH = [
    ("css", "a { height: 42vh; height: 42svh; float: left; float: inline-start }"),
    ("css", "@supports selector(:has(a)) { a:has(b) { translate: 1px } }"),
    ("css", "@supports not selector(:focus-visible) { a:focus { outline: 1px solid } }"),
    ("css", "a { -webkit-user-select: none; user-select: none; transform: translate(1px) }"),
    ("js", "form.requestSubmit?.(); if (form.requestSubmit) form.requestSubmit()"),
    ("js", "if (typeof structuredClone === 'function') structuredClone(a)"),
    ("js", "class A { #b = 1; #c() { this.d ??= this.e?.replaceAll('a', 'b') } }"),
    ("js", "const tap = { at: 1 }; wait(tap.at)"),
    # This option came with exactly iOS 15 and Chrome 90, and with Firefox 86.
    ("js", "a.addEventListener('click', b, { signal })"),
    ("html", '{# <dialog> #}<details open><input type="range"></details>'),
]


@pytest.fixture(scope="module")
def features(tmp_path_factory):
    """What the check finds in each sample."""
    folder, files = tmp_path_factory.mktemp("samples"), {}
    for number, (kind, code, *_) in enumerate(TOO_NEW + OLD_ENOUGH):
        files[code] = folder / f"{number}.{kind}"
        files[code].write_text(code)
    found = [one for one in floor_script("check.js", *files.values()) if not is_harmless(one)]
    return {code: [f["feature"] for f in found if f["file"] == str(file)] for code, file in files.items()}


def test_the_check_finds_what_is_too_new(features):
    missed = [code for _, code, name in TOO_NEW if not any(f.endswith(name) for f in features[code])]
    assert missed == []


def test_the_check_passes_fallbacks_and_guarded_uses(features):
    assert {code: features[code] for _, code in OLD_ENOUGH if features[code]} == {}
