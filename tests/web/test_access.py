"""Every route, as every kind of visitor. A route that no rule here matches fails the test."""

import re

import pytest
from fastapi.routing import iter_route_contexts

from app.fieldwork.simulation import simulate
from app.health.library import published_value_set
from app.store import jobs, saved_sets, uploads
from app.survey.study_templates import from_template
from app.tables.source import Source
from tests.support.participant import Participant
from tests.support.staff import EMAIL, PASSWORD, Staff, bearer, colleague

STUDY = r"/studies/\{slug\}"
RESULT = r"(/(charts/.*|downloads/.*|scoring.*|report.html|archive.zip|calculator|people|person.*))?"
RULES = {
    "anyone": [
        r"(GET|POST) /sign-in/code",
        r"GET /(healthz|readyz|metrics|api/docs|api/openapi.json)?",
        r"GET /manual(/.*)?",
        r"GET /sign-in/sso(/back)?",
        r"(GET|POST) /(sign-in|setup/.*|password/.*)",
        r"\w+ /s/\{slug\}(/new|/logo|/embed.js|/media/.*|/(test|wave)/.*|/p/.*)?",
    ],
    "staff": [
        r"(GET|POST) /account/(second-factor|presence)",
        r"GET /(studies|account|library|uploads)",
        r"POST /(sign-out|account|library|uploads)",
        rf"GET /(compare|anchor|library/published/\{{instrument\}}/\{{country\}}){RESULT}",
        r"POST /(compare|anchor|library/published/.*)/save",
        r"GET /api/v1/(studies|uploads|anchor.*|library(/published/.*)?)",
    ],
    "granted": [
        rf"GET ({STUDY}|/fits/\{{job_id\}}|/library/saved/\{{set_id\}}){RESULT}",
        rf"POST ({STUDY}|/fits/\{{job_id\}}|/library/saved/\{{set_id\}})/save",
        rf"GET {STUDY}/(study.yaml|fieldwork|preview|designs(/\{{design_id\}}.*)?)",
        rf"(GET|POST) {STUDY}/(mixed|models/.*)",
        rf"GET {STUDY}/(conditions|weights|arms/.*)",
        rf"GET {STUDY}/(retest|interviews|methods)(/.*)?",
        r"GET /jobs/\{job_id\}",
        r"GET /api/v1/(studies|fits|library/saved)/.*",
    ],
    "editor": [
        rf"(GET|POST) {STUDY}/(edit|links|translations|participants|build|publish|history|media)(/.*)?",
        rf"(GET|POST) {STUDY}/(manage(?!/delete)|stall|test|pilot|panel|targets|retention)(/.*)?",
        rf"GET {STUDY}/waves(/.*)?",
        rf"POST {STUDY}/waves/window",
        rf"POST {STUDY}/(simulate|designs/.*)",
        rf"GET {STUDY}/designs/first-task",
        r"POST /jobs/\{job_id\}/cancel",  # or whoever made it
        r"(GET|POST) /library/saved/\{set_id\}/remove",  # likewise
    ],
    "admin": [
        rf"POST {STUDY}/(waves|manage/delete)",
        r"(GET|POST) /(new-study|doctor|team(/.*)?|audit(/.*)?)",
        r"\w+ (/api/v1)?/uploads/\{upload_id\}.*",  # or whoever made it
    ],
}
ADMITTED = {"anyone": 0, "staff": 2, "granted": 4, "editor": 6, "admin": 7}
"""The first of the visitors, in the order below, whom the rule lets in."""
EDITORS = (3, 5, 6)
VALUES = {
    "slug": "test",
    "instrument": "eq-5d-5l",
    "country": "england",
    "picture": "svg",
    "format": "csv",
    "name": "none",
    "language": "py",
}


def routes(app):
    for route in iter_route_contexts(app.routes):
        for method in getattr(route, "methods", None) or ():
            yield method, re.sub(r":\w+\}", "}", route.path)


def rule_of(method, path):
    found = [
        rule for rule, patterns in RULES.items() if any(re.fullmatch(p, f"{method} {path}") for p in patterns)
    ]
    assert len(found) == 1, f"{method} {path} needs one stated rule, and has {found}"
    return found[0]


def refused(response):
    """By the access check, as opposed to the page finding fault with the made-up request."""
    to_sign_in = response.status_code == 303 and "/sign-in" in response.headers["location"]
    hidden = response.status_code == 404 and re.search(r"no such (study|job|value set|upload)", response.text)
    return bool(to_sign_in or hidden or response.status_code in (401, 403))


def test_every_route_admits_exactly_whom_its_rule_says(admin, client, add_study, database):
    version = add_study(from_template("triplet", slug="test"))
    add_study(from_template("opuf", slug="other"))
    list(simulate(database, version, 2, seed=1))
    with database.write() as transaction:
        jobs.add(transaction, "design", "A job", {}, version.study_id, 1)
        saved_sets.add(transaction, published_value_set("eq-5d-5l/england"), version.study_id, 1)
        uploads.add(transaction, 1, Source("a.csv", b"a,b\n1,2"), "pairs", version.study.instrument)
    participant = Staff(client.app)
    Participant(participant, database, "test").answer()
    visitors = [
        Staff(client.app),
        participant,
        colleague(admin, "a@example.org"),
        colleague(admin, "editor-of-another@example.org", edits=["other"]),
        colleague(admin, "b@example.org", "test"),
        colleague(admin, "reader-here-editor-there@example.org", "test", edits=["other"]),
        colleague(admin, "editor@example.org", edits=["test"]),
        admin,
    ]
    tokens = [visitor.csrf for visitor in visitors]

    for visitor in visitors[2:]:
        visitor.headers.update(bearer(visitor))
    every = sorted(routes(client.app), key=lambda route: ("sign-out" in route[1], "remove" in route[1]))
    assert len(every) > 60
    for method, path in every:
        first, address = (
            ADMITTED[rule_of(method, path)],
            re.sub(r"\{(\w+)\}", lambda name: VALUES.get(name[1], "1"), path),
        )
        for rank, (visitor, csrf) in enumerate(zip(visitors, tokens, strict=True)):
            if rank > first and rank in EDITORS:
                continue  # an editor may do all that a researcher may, and these pages are slow
            if path == "/library/saved/{set_id}/remove" and rank > first:  # the editor has removed the first
                with database.write() as transaction:
                    again = saved_sets.add(
                        transaction, published_value_set("eq-5d-5l/england"), version.study_id, 1
                    )
                address = f"/library/saved/{again}/remove"
            if method == "POST" and first and rank >= first:
                assert visitor.post(address, data={"csrf": "stale"}).status_code == 403, path
            if path == "/studies/{slug}/simulate" and rank >= first:
                continue  # slow; tested elsewhere
            response = visitor.request(
                method, address, data={"csrf": csrf} if method == "POST" else None, follow_redirects=False
            )
            assert response.status_code < 500, path
            assert refused(response) == (rank < first) or (path == "/sign-out" and rank >= first), (
                method,
                path,
                rank,
            )


def test_what_is_not_granted_is_not_listed_or_reached_by_comparing(admin, add_study):
    add_study(from_template("opuf", title="Secret"))
    outsider = colleague(admin, "a@example.org")
    assert all("Secret" not in outsider.get(path).text for path in ("/studies", "/compare", "/library"))
    assert outsider.get("/compare?a=/studies/opuf-demo&b=/studies/opuf-demo").status_code == 404


def test_access_is_changed_and_revoked(admin, add_study):
    add_study()
    member = colleague(admin, "a@example.org", "opuf-demo")
    assert member.get("/studies/opuf-demo").status_code == 200
    admin.submit("/team/2", role="researcher")
    assert member.get("/studies/opuf-demo").status_code == 404
    assert "always be an admin" in admin.submit("/team/1", do="remove").text
    admin.submit("/team/2", do="remove")
    assert member.get("/studies").url.path == "/sign-in"
    assert member.post("/sign-in", data={"email": "a@example.org", "password": PASSWORD}).status_code == 422


@pytest.mark.parametrize("email", [EMAIL, "nobody@example.org"])
def test_guessing_is_throttled(email, admin, client):
    for _ in range(8):
        assert "is wrong" in client.post("/sign-in", data={"email": email, "password": "guess"}).text
    assert "Too many attempts" in client.post("/sign-in", data={"email": email, "password": PASSWORD}).text
